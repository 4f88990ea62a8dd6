using System.Globalization;
using System.Text.Json.Nodes;
using EdgePump.Bursts;
using EdgePump.Bursts.Files;
using EdgePump.Cli.Output;
using EdgePump.Cli.Output.Charts;
using EdgePump.Tables;
using NodaTime;

namespace EdgePump.Cli.Commands.Locate;

/// <summary>
/// The result of <c>locate</c> as text, JSON, GeoJSON and a map. With a network, a burst is given as its "90 % set":
/// the likeliest pipes, which together hold it with that probability. Without one, it is given as a region.
/// </summary>
/// <param name="bursts">The bursts that were located.</param>
/// <param name="others">Every other pressure drop, with the bursts that could not be located.</param>
/// <param name="zone">The time zone of the record, or null if its times are plain seconds.</param>
internal sealed class LocateReport(
    BurstSite site,
    IReadOnlyList<PressureEvent> bursts,
    IReadOnlyList<PressureEvent> others,
    IEnumerable<string> assumptions,
    DateTimeZone? zone) : ICommandReport
{
    private const int MaxPipesListed = 12;

    private readonly EventReport _json = new(site);

    public object ToJson() => new
    {
        Events = bursts.Select(EventJson),
        OtherEvents = others.Select(EventJson),
        Assumptions = assumptions,
    };

    public void Print(Terminal terminal)
    {
        if (bursts.Count == 0)
        {
            bool mayHaveBurst =
                others.Any(other => other.Kind is PressureEventKind.Burst or PressureEventKind.Unconfirmed);
            terminal.Line(mayHaveBurst ? "No burst could be located." : "No burst.");
        }

        foreach ((int index, PressureEvent burst) in bursts.Index())
        {
            terminal.Line($"Burst {index + 1} at {TimeText(burst.TimeS)}. {burst.Explanation}");
            PrintPipes(terminal, burst);
            PrintRegion(terminal, burst);
            PrintArrivals(terminal, burst);
        }

        if (others.Count > 0)
        {
            terminal.Line("Other pressure drops:");
            terminal.Table(["Time", "Kind", "Sensors", "Reason"], others.Select(OtherEventRow));
        }
    }

    public void WriteGeoJson(TextWriter writer) => writer.WriteLine(_json.ToGeoJson(bursts).ToJsonString());

    public MapChart DrawMap()
    {
        string title = bursts.Count switch
        {
            0 => "No burst",
            1 => "One burst",
            _ => $"{bursts.Count} bursts",
        };
        MapChart map = BurstMap.Create(title, site.Network);
        if (site.Network is null)
        {
            map.AddServiceArea(site.Bounds!);
        }

        foreach ((int index, PressureEvent burst) in bursts.Index())
        {
            map.AddEvent(burst, bursts.Count > 1 ? $"Burst {index + 1}" : "");
        }

        map.AddSensors(site.Sensors, bursts is [var only] ? only : null);
        return map;
    }

    private JsonObject EventJson(PressureEvent pressureEvent)
    {
        JsonObject json = _json.ToJson(pressureEvent);
        if (zone is not null)
        {
            json.Insert(json.IndexOf("time_s"), "time", TimeText(pressureEvent.TimeS));
        }

        return json;
    }

    private void PrintPipes(Terminal terminal, PressureEvent burst)
    {
        if (burst.Pipes is not { } pipes)
        {
            return;
        }

        string position = PositionText(pipes.Best.Position, ", at ");
        string pipeCount = Cell.Count(pipes.Candidates.Count, "pipe");
        terminal.Line($"  Best point  pipe {pipes.Best.Link}, {pipes.Best.OffsetM:0} m from its start node{position}");
        terminal.Line($"  90 % set    {pipeCount}, {pipes.CandidateLengthM:0} m in all");
        if (double.IsFinite(pipes.FlowM3h))
        {
            terminal.Line($"  Flow        about {pipes.FlowM3h:0} m3/h");
        }

        terminal.Line($"  Wave speed  {pipes.WaveSpeedFactor:0.00} times the assumed speed");
        if (pipes.IgnoredSensors.Count > 0)
        {
            terminal.Line($"  Ignored     the arrival time at {string.Join(", ", pipes.IgnoredSensors)}");
        }

        if (burst.Region is { } region)
        {
            terminal.Line($"  Without the network: {region.AreaKm2:0.000} km2{PositionText(region.Best, " around ")}");
        }

        IEnumerable<string[]> rows = pipes.Candidates.Take(MaxPipesListed).Select(pipe => new[]
        {
            pipe.Link,
            Cell.Of(100 * pipe.Probability, 1),
            Cell.Of(pipe.LengthM, 0),
            Cell.Of(pipe.FromM, 0),
            Cell.Of(pipe.ToM, 0),
        });
        terminal.Table(["Pipe", "Probability (%)", "Length (m)", "Search from (m)", "Search to (m)"], rows);
        if (pipes.Candidates.Count > MaxPipesListed)
        {
            terminal.Line($"  and {pipes.Candidates.Count - MaxPipesListed} more; --json lists them all.");
        }
    }

    // A burst that was located on the pipes has its region printed with them.
    private void PrintRegion(Terminal terminal, PressureEvent burst)
    {
        if (burst is not { Pipes: null, Region: { } region })
        {
            return;
        }

        terminal.Line($"  Best point  {PositionText(region.Best)}");
        terminal.Line($"  Region      {region.AreaKm2:0.000} km2");
        if (region.DroppedPairs.Count > 0)
        {
            IEnumerable<string> pairs = region.DroppedPairs.Select(pair => $"{pair.First}-{pair.Second}");
            terminal.Line($"  Ignored     the sensor pairs {string.Join(", ", pairs)}");
        }
    }

    private static void PrintArrivals(Terminal terminal, PressureEvent burst)
    {
        string[] Row(Arrival arrival) =>
            [arrival.Sensor, Cell.Of(arrival.TimeS - burst.TimeS, 3), Cell.Of(arrival.DropM, 2)];

        terminal.Table(["Sensor", "After the first (s)", "Drop (m)"], burst.Arrivals.Select(Row));
    }

    private string[] OtherEventRow(PressureEvent other) =>
    [
        TimeText(other.TimeS),
        EventReport.KindName(other.Kind),
        string.Join(' ', other.Arrivals.Select(arrival => arrival.Sensor)),
        other.Explanation,
    ];

    /// <summary>A position in the sensors' own coordinates, after a prefix. Empty if it is unknown.</summary>
    private string PositionText(SitePoint point, string prefix = "")
    {
        if (!point.IsKnown)
        {
            return "";
        }

        if (site.Projection is null)
        {
            return $"{prefix}x {point.XM:0}, y {point.YM:0}";
        }

        (double latitude, double longitude) = site.Projection.ToDegrees(point);
        return $"{prefix}lat {latitude:0.00000}, lon {longitude:0.00000}";
    }

    private string TimeText(double timeS) => zone is null
        ? $"{timeS:0.000} s"
        : TimeZones.At(timeS, zone).ToString("yyyy-MM-dd'T'HH:mm:ss.fffzzz", CultureInfo.InvariantCulture);
}
