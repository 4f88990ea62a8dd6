using System.CommandLine;
using EdgePump.Bursts;
using EdgePump.Bursts.Planning;
using EdgePump.Cli.Output;
using EdgePump.Common;
using EdgePump.Tables;

namespace EdgePump.Cli.Commands.Locate;

/// <summary>
/// <c>sensors wave-speed</c>: measures the speed of pressure waves from the times at which the sensors detected events
/// at known places, such as hydrant tests or pump starts.
/// </summary>
internal sealed class WaveSpeedCommand : ICliCommand
{
    private readonly Command _command = new("wave-speed", "Measure the wave speed from events at known places.");

    private readonly Option<string[]> _at = new("--at")
    {
        HelpName = "PLACE",
        Description = "Where the events happened: a sensor, a node, or X,Y. "
            + "Repeat it to give each event its own place, in order.",
        Required = true,
    };

    private readonly Option<bool> _rise =
        new("--rise") { Description = "The events in the log are pressure rises, such as pump starts." };

    private readonly SiteOptions _site;
    private readonly RecordingOptions _recording;
    private readonly TableOptions _tables;

    public WaveSpeedCommand()
    {
        _site = new SiteOptions(_command);
        _recording = new RecordingOptions(_command);
        _command.AddOptions(_at, _rise);
        _tables = new TableOptions(_command);
    }

    public CommandGroup? Group => CommandGroup.Sensors;

    public Command Create(Terminal terminal)
    {
        _command.SetAction(parsed => Run(parsed, terminal));
        return _command;
    }

    private void Run(ParseResult parsed, Terminal terminal)
    {
        TableReadOptions readOptions = _tables.Read(parsed, terminal);
        var watch = new BurstWatch(_site.Read(parsed, readOptions, terminal)) { MatchesWaveforms = false };
        KnownEvent[] places = [.. parsed.GetRequiredValue(_at).Select(text => ReadPlace(text, watch.Site))];
        _recording.Replay(watch, parsed, readOptions, terminal, eventsAreRises: parsed.GetValue(_rise));
        PressureEvent[] events = [.. watch.Finish().Where(CanBeTimed)];
        if (places.Length > 1 && places.Length != events.Length)
        {
            throw new InputException(
                $"--at names {places.Length} places, but the record holds {events.Length} events "
                + "that two sensors detected.");
        }

        // A single place stands for all events.
        IEnumerable<KnownEvent> knownEvents =
            events.Select((each, index) => places[index % places.Length] with { Arrivals = each.Arrivals });
        WaveSpeedEstimate estimate = watch.EstimateWaveSpeed(knownEvents) ?? throw new CannotCompleteException(
            "No event reached a nearer and then a further sensor at a possible speed. "
            + "Check --at, and add --rise for pump starts.");
        terminal.Show(new WaveSpeedReport(estimate, events.Length, watch.Site.Network is not null), parsed);
    }

    private static bool CanBeTimed(PressureEvent pressureEvent) =>
        pressureEvent.Arrivals.Count > 1 && pressureEvent.Kind != PressureEventKind.Echo;

    private static KnownEvent ReadPlace(string text, BurstSite site)
    {
        Sensor? sensor = site.Sensors.FirstOrDefault(each => each.Id.Equals(text, StringComparison.OrdinalIgnoreCase));
        if (sensor is not null)
        {
            return new KnownEvent(sensor.Position, sensor.Node, Arrivals: []);
        }

        if (site.Network?.FindNode(text) is { } node)
        {
            return new KnownEvent(SitePoint.Unknown, node.Id, Arrivals: []);
        }

        double[] coordinates = Array.ConvertAll(NumberListOption.Split(text), NumberRange.ParseFinite);
        if (coordinates is not [var x, var y] || double.IsNaN(x) || double.IsNaN(y))
        {
            throw new InputException(
                $"--at must be a sensor, a node of the network, or X,Y (longitude first), not '{text}'.");
        }

        return new KnownEvent(SiteOptions.ToSitePoint(x, y, site.Projection), Node: null, Arrivals: []);
    }
}
