using EdgePump.Station.Hardware;

namespace EdgePump.Simulation.Messaging;

/// <summary>
/// A station's link as its host sees it: opened when the board starts, and dropped without a word when power fails.
/// </summary>
public interface IStationLink : IMessageLink
{
    /// <summary>Connects, and reconnects after every failure, until <see cref="Drop"/>.</summary>
    void Open(Message will, Action<Message> receive);

    void Drop();
}
