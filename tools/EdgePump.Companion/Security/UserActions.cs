using System.Security.Claims;
using EdgePump.Companion.Alarms;
using EdgePump.Companion.Audit;
using EdgePump.Companion.Fleet;
using EdgePump.Companion.Sites;
using EdgePump.Companion.Stations;
using EdgePump.Companion.Storage;

namespace EdgePump.Companion.Security;

internal sealed class NotAllowedException(string message) : Exception(message);

/// <summary>
/// Everything a person can change, from a page or the API. Each method checks their role, and throws and records a
/// <see cref="NotAllowedException"/> when it is not enough. Their account's name goes into the audit trail.
/// </summary>
internal sealed class UserActions(
    Site site,
    WebUsers users,
    StationClients stations,
    FleetState fleet,
    AlarmManager alarms,
    StationAlarms stationAlarms,
    AuditTrail audit,
    Store store,
    TimeProvider time)
{
    public Task<ConfigResult> ChangeSettingsAsync(
        ClaimsPrincipal user, string station, IReadOnlyDictionary<string, object> values, long? ifRevision = null,
        CancellationToken cancellation = default)
    {
        string by = Require(user, Role.Technician, "change settings", station);
        return stations.For(station).SetAsync(values, by, ifRevision, cancellation);
    }

    public Task<CommandResult> CommandAsync(
        ClaimsPrincipal user, string station, string name, IReadOnlyDictionary<string, object>? arguments = null,
        CancellationToken cancellation = default)
    {
        string by = Require(user, Role.Technician, "send commands", station);
        return stations.For(station).CommandAsync(name, by, arguments, cancellation);
    }

    /// <summary>Done once it is stored. Null when there is no such alarm.</summary>
    public async Task<Alarm?> AcknowledgeAsync(ClaimsPrincipal user, long alarmId, string? note = null)
    {
        Alarm? alarm = alarms.Acknowledge(alarmId, Require(user, Role.Operator, "acknowledge alarms", null), note);

        // With a failed store it is still written later, and the alarm about that failure can be acknowledged too.
        await store.FlushAsync().ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return alarm ?? alarms.Table.Find(alarmId);
    }

    /// <summary>
    /// Takes a station that has gone for good off the fleet, and clears its alarms. Its history stays.
    /// </summary>
    public void Forget(ClaimsPrincipal user, string station)
    {
        string by = Require(user, Role.Technician, "forget stations", station);
        if (site.Stations.Any(listed => listed.Id == station))
        {
            throw new InputException($"Station {station} is listed in the site file. Take it out there first.");
        }

        fleet.Forget(station);
        stationAlarms.Forget(station);
        alarms.Open.Where(alarm => alarm.Station == station).ToList().ForEach(alarm => alarms.Clear(alarm.Key));
        audit.Add(new AuditEntry(time.NowMs(), by, "forget", station));
    }

    /// <summary>Gives the user's name.</summary>
    public string Require(ClaimsPrincipal user, Role needed, string doing, string? station)
    {
        string name = user.Identity?.Name ?? "anonymous";
        if (users.HasRole(user, needed))
        {
            return name;
        }

        string reason = $"The role {needed.Name()} is needed to {doing}.";
        audit.Add(new AuditEntry(time.NowMs(), name, "refused", station, Detail: reason));
        throw new NotAllowedException(reason);
    }
}
