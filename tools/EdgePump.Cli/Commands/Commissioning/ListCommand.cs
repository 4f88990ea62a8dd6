using System.CommandLine;
using EdgePump.Cli.Output;
using EdgePump.Client;
using EdgePump.Companion.Stations;

namespace EdgePump.Cli.Commands.Commissioning;

/// <summary><c>edgepump station list</c>: shows every station that has used the broker.</summary>
internal sealed class ListCommand : ICliCommand
{
    private static readonly string[] Headings =
        ["station", "state", "mode", "discharge_m", "end_m", "setpoint_m", "pumps", "clock_ms", "alarms"];

    private readonly ConnectionOptions _connection = new();

    public CommandGroup? Group => CommandGroup.Station;

    public Command Create(Terminal terminal)
    {
        var command = new Command("list", "List a site's stations, with their state and pressures.");
        _connection.AddTo(command);
        command.SetAction((parsed, cancellation) => RunAsync(parsed, terminal, cancellation));
        return command;
    }

    private static object ToJson(StationSummary station)
    {
        Telemetry now = station.Telemetry ?? new Telemetry();
        return new
        {
            station.Id,
            station.Status.Online,
            station.Status.Firmware,
            now.State,
            now.Mode,
            now.DischargeM,
            now.EndM,
            now.SetpointM,
            now.Pumps,
            now.ClockUncertaintyMs,
            Alarms = now.Alarms ?? [],
        };
    }

    private static string[] ToRow(StationSummary station)
    {
        Telemetry now = station.Telemetry ?? new Telemetry();
        return
        [
            station.Id,
            station.Status.Online ? now.State ?? "silent" : "OFFLINE",
            now.Mode ?? Cell.Missing,
            Cell.Of(now.DischargeM, 1),
            Cell.Of(now.EndM, 1),
            Cell.Of(now.SetpointM, 1),
            Cell.Of(now.Pumps, 0),
            Cell.Of(now.ClockUncertaintyMs, 0),
            string.Join(", ", now.Alarms ?? []),
        ];
    }

    private async Task RunAsync(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        await using SiteClient site = await _connection.ConnectAsync(parsed, cancellation);
        IReadOnlyList<StationSummary> stations = await site.ListStationsAsync(cancellation);
        if (parsed.GetValue(CommonOptions.Json))
        {
            terminal.Json(new { site.Site, Stations = stations.Select(ToJson) });
        }
        else if (stations.Count == 0)
        {
            terminal.Line($"No station of site {site.Site} has used this broker. Is --site right?");
        }
        else
        {
            terminal.Table(Headings, stations.Select(ToRow));
        }
    }
}
