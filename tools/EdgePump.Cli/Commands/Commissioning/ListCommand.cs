using System.Collections.Concurrent;
using System.CommandLine;
using EdgePump.Cli.Output;
using EdgePump.Companion;
using EdgePump.Companion.Messaging;
using EdgePump.Companion.Stations;
using EdgePump.Protocol;

namespace EdgePump.Cli.Commands.Commissioning;

internal sealed class ListCommand : ICliCommand
{
    // Two of the slowest telemetry periods.
    private static readonly TimeSpan ListenFor = TimeSpan.FromSeconds(1.8);

    private readonly BrokerOptions _broker = new();

    public CommandGroup? Group => CommandGroup.Station;

    public Command Create(Terminal terminal)
    {
        var command = new Command("list", "List a site's stations, with their state and pressures.");
        _broker.AddTo(command);
        command.SetAction((parsed, cancellation) => RunAsync(parsed, terminal, cancellation));
        return command;
    }

    private static IDisposable Collect<T>(
        Connection connection,
        string leaf,
        Func<ReadOnlyMemory<byte>, T?> parse,
        ConcurrentDictionary<string, T> into)
    {
        var topics = new SiteTopics(connection.Site);
        return connection.Bus.Listen(topics.OfEveryStation(leaf), message =>
        {
            if (topics.StationOf(message) is { } id && parse(message.Payload) is { } value)
            {
                into[id] = value;
            }
        });
    }

    private async Task RunAsync(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        ConcurrentDictionary<string, StationStatus> statuses = [];
        ConcurrentDictionary<string, Telemetry> readings = [];
        await using Connection connection = await _broker.ConnectAsync(parsed, cancellation);
        using (Collect(connection, Topics.Status, Json.TryParse<StationStatus>, statuses))
        using (Collect(connection, Topics.Telemetry, Telemetry.TryParse, readings))
        {
            await Task.Delay(ListenFor, cancellation);
        }

        var stations = statuses
            .OrderBy(entry => entry.Key, StringComparer.Ordinal)
            .Select(entry =>
                (Id: entry.Key, Status: entry.Value, Now: readings.GetValueOrDefault(entry.Key) ?? new Telemetry()))
            .Select(s => new
            {
                s.Id,
                s.Status.Online,
                s.Status.Firmware,
                s.Now.State,
                s.Now.Mode,
                s.Now.DischargeM,
                s.Now.EndM,
                s.Now.SetpointM,
                s.Now.Pumps,
                s.Now.ClockUncertaintyMs,
                Alarms = s.Now.Alarms ?? [],
            })
            .ToList();
        if (parsed.GetValue(CommonOptions.Json))
        {
            terminal.Json(new { connection.Site, Stations = stations });
        }
        else if (stations.Count == 0)
        {
            terminal.Line($"No station of site {connection.Site} has used this broker. Is --site right?");
        }
        else
        {
            terminal.Table(
                ["station", "state", "mode", "discharge_m", "end_m", "setpoint_m", "pumps", "clock_ms", "alarms"],
                stations.Select(s =>
                    (string[])
                        [
                            s.Id,
                            s.Online ? s.State ?? "silent" : "OFFLINE",
                            s.Mode ?? "-",
                            Cell.Of(s.DischargeM, 1),
                            Cell.Of(s.EndM, 1),
                            Cell.Of(s.SetpointM, 1),
                            Cell.Of(s.Pumps, 0),
                            Cell.Of(s.ClockUncertaintyMs, 0),
                            string.Join(", ", s.Alarms),
                        ]));
        }
    }
}
