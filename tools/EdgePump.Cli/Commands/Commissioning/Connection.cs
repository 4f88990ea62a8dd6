using EdgePump.Common;
using EdgePump.Companion.Messaging;
using EdgePump.Companion.Stations;

namespace EdgePump.Cli.Commands.Commissioning;

/// <summary>A technician's session with one site's broker.</summary>
internal sealed record Connection(MqttBus Bus, string Site, string By, TimeSpan Timeout) : IAsyncDisposable
{
    public StationClient Station(string id) => new(Bus, Site, id) { Timeout = Timeout };

    /// <summary>Sends a command. A refusal is a <see cref="StationRefusal"/> with the station's reason.</summary>
    public async Task<CommandResult> CommandAsync(
        StationClient station, string name, Dictionary<string, object>? arguments, CancellationToken cancellation)
    {
        await RequireOnlineAsync(station, cancellation);
        CommandResult result = await station.CommandAsync(name, By, arguments, cancellation);
        return result.Ok ? result : throw new StationRefusal(station.Station, [new SettingError(null, result.Reason)]);
    }

    public static async Task RequireOnlineAsync(StationClient station, CancellationToken cancellation)
    {
        if (!(await station.ReadStatusAsync(cancellation)).Online)
        {
            throw new CannotCompleteException($"Station {station.Station} is offline, so nothing was sent.");
        }
    }

    public ValueTask DisposeAsync() => Bus.DisposeAsync();
}

internal sealed class StationRefusal(string station, IReadOnlyList<SettingError> errors) : Exception(
    $"Station {station} refused: {string.Join("; ", errors.Select(error => $"{error.Name} {error.Reason}".Trim()))}.")
{
    public IReadOnlyList<SettingError> Errors { get; } = errors;
}
