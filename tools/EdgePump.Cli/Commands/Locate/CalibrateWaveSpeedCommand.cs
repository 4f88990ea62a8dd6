using System.CommandLine;
using EdgePump.Bursts;
using EdgePump.Bursts.Planning;
using EdgePump.Cli.Output;
using EdgePump.Common;
using EdgePump.Tables;

namespace EdgePump.Cli.Commands.Locate;

internal sealed class CalibrateWaveSpeedCommand : ICliCommand
{
    private readonly Command _command = new("wave-speed", "Measure the wave speed from events at known places.");

    private readonly Option<string[]> _at = new("--at")
    {
        HelpName = "PLACE",
        Description =
            "Where the events happened: a sensor, a node, or X,Y. "
            + "Repeat it to give each event its own place, in order.",
        Required = true,
    };

    private readonly Option<bool> _rise = new("--rise")
    {
        Description = "The events in the log are rises, such as pump starts.",
    };
    private readonly SiteOptions _site;
    private readonly RecordOptions _record;
    private readonly TableOptions _tables;

    public CalibrateWaveSpeedCommand()
    {
        _site = new SiteOptions(_command);
        _record = new RecordOptions(_command);
        _command.Options.Add(_at);
        _command.Options.Add(_rise);
        _tables = new TableOptions(_command);
    }

    public CommandGroup? Group => SensorsGroup.Instance;

    public Command Create(Terminal terminal)
    {
        _command.SetAction(parsed => Run(parsed, terminal));
        return _command;
    }

    private static void Write(WaveSpeedEstimate estimate, int events, bool hasNetwork, Terminal terminal)
    {
        terminal.Line(
            $"Wave speed {(hasNetwork ? "in the pipes" : "as the crow flies")}: {estimate.SpeedMs:0} +- "
            + $"{estimate.DeviationMs:0} m/s. Events: {events}.");
        terminal.Line(hasNetwork
            ? $"Use --wave-speed {estimate.SpeedMs:0}"
            : $"Use --wave-speed {Math.Floor(estimate.Range.MinMs):0}:{Math.Ceiling(estimate.Range.MaxMs):0}");
        terminal.Table(["from", "to", "distance_m", "delay_s", "speed_ms", "used"], estimate.Paths.Select(path => new[]
        {
            path.From, path.To, $"{path.DistanceM:0}", $"{path.DelayS:0.000}", path.DelayS > 0
                ? $"{path.SpeedMs:0}"
                : "-", path.IsUsed ? "yes" : "no",
        }));
    }

    private int Run(ParseResult parsed, Terminal terminal)
    {
        TableReadOptions reading = _tables.Read(parsed, terminal);
        var watch = new BurstWatch(_site.Read(parsed, reading, terminal)) { MatchesWaveforms = false };
        List<KnownEvent> places = [.. parsed.GetRequiredValue(_at).Select(place => ReadPlace(place, watch.Site))];
        _record.Feed(watch, parsed, reading, terminal, parsed.GetValue(_rise));
        List<PressureEvent> events = [.. watch.Finish()
            .Where(each => each.Arrivals.Count > 1 && each.Kind != PressureEventKind.Echo)];
        if (places.Count > 1 && places.Count != events.Count)
        {
            throw new InputException(
                $"--at names {places.Count} places, but the record holds {events.Count} events that two sensors felt.");
        }

        WaveSpeedEstimate estimate = watch.EstimateWaveSpeed(
            events.Select((each, index) => places[index % places.Count] with { Arrivals = each.Arrivals }))
            ?? throw new CannotCompleteException(
                "No event reached a nearer and then a further sensor at a possible speed. Check --at, and say --rise "
                + "for pump starts.");
        if (parsed.GetValue(CommonOptions.Json))
        {
            terminal.Json(new
            {
                WaveSpeedMs = estimate.SpeedMs,
                StdMs = estimate.DeviationMs,
                estimate.Range.MinMs,
                estimate.Range.MaxMs,
                Events = events.Count,
                estimate.Paths,
            });
        }
        else
        {
            Write(estimate, events.Count, watch.Site.Network is not null, terminal);
        }

        return ExitCode.Done;
    }

    private KnownEvent ReadPlace(string text, BurstSite site)
    {
        if (
            site.Sensors.FirstOrDefault(sensor => sensor.Id.Equals(text, StringComparison.OrdinalIgnoreCase)) is
            { } sensor)
        {
            return new KnownEvent(sensor.Position, sensor.Node, []);
        }

        if (site.Network?.FindNode(text) is { } node)
        {
            return new KnownEvent(SitePoint.Unknown, node.Id, []);
        }

        double[] point = NumberList.Parse(text, _at, ',', values => values.Length == 2,
            "a sensor, a node of the network, or X,Y (longitude first)");
        return new KnownEvent(
            site.Projection?.ToMap(point[1], point[0]) ?? new SitePoint(point[0], point[1]), null, []);
    }
}
