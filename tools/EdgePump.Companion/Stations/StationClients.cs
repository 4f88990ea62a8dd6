using EdgePump.Companion.Messaging;
using EdgePump.Companion.Sites;

namespace EdgePump.Companion.Stations;

/// <summary>
/// For the companion's own services. What a person asks for goes through the control actions, which checks their role.
/// </summary>
internal sealed class StationClients(IMessageBus bus, Site site, TimeProvider time)
{
    public StationClient For(string station) => new(bus, site.Id, station, time);
}
