using EdgePump.Bursts.Planning;
using EdgePump.Cli.Output;

namespace EdgePump.Cli.Commands.Locate;

/// <summary>The result of <c>sensors wave-speed</c>: the mean speed, and the speed between pairs of sensors.</summary>
/// <param name="hasNetwork">True if the distances are along the pipes, and false if they are straight lines.</param>
internal sealed class WaveSpeedReport(WaveSpeedEstimate estimate, int eventCount, bool hasNetwork) : ICommandReport
{
    public object ToJson() => new
    {
        WaveSpeedMs = estimate.SpeedMs,
        StdMs = estimate.DeviationMs,
        estimate.Range.MinMs,
        estimate.Range.MaxMs,
        Events = eventCount,
        estimate.Paths,
    };

    public void Print(Terminal terminal)
    {
        string route = hasNetwork ? "in the pipes" : "in a straight line";
        terminal.Line(
            $"The wave speed {route} is {estimate.SpeedMs:0} m/s, with a standard deviation of "
            + $"{estimate.DeviationMs:0} m/s, measured from {Cell.Count(eventCount, "event")}.");

        // Without a network, the speed depends on each path's detours, so 'locate' needs the whole range.
        terminal.Line(hasNetwork
            ? $"Use --wave-speed {estimate.SpeedMs:0}"
            : $"Use --wave-speed {Math.Floor(estimate.Range.MinMs):0}:{Math.Ceiling(estimate.Range.MaxMs):0}");
        terminal.Table(["From", "To", "Distance (m)", "Delay (s)", "Speed (m/s)", "Used"], estimate.Paths.Select(Row));
    }

    private static string[] Row(TimedPath path) =>
    [
        path.From,
        path.To,
        Cell.Of(path.DistanceM, 0),
        Cell.Of(path.DelayS, 3),
        path.DelayS > 0 ? Cell.Of(path.SpeedMs, 0) : Cell.Missing,
        path.IsUsed ? "yes" : "no",
    ];
}
