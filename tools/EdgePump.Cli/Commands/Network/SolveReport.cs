using EdgePump.Cli.Output;
using EdgePump.Hydraulics;

namespace EdgePump.Cli.Commands.Network;

/// <summary>
/// The summary that <c>network solve</c> and <c>network transient</c> print: the solver's work, the extreme pressures,
/// and the files written.
/// </summary>
/// <param name="formatTime">Writes a time of the simulation, given in seconds, in the command's own unit.</param>
internal sealed class SolveReport(
    PipeNetwork network, RunSummary run, PressureExtremes extremes, string[] files, Func<double, string> formatTime)
    : ICommandReport
{
    public object ToJson() => new
    {
        SolveMs = Math.Round(run.SolveMs, 3),
        SimulatedS = Math.Round(run.SimulatedS, 6),
        run.Steps,
        LowestPressure = extremes.Lowest,
        HighestPressure = extremes.Highest,
        Files = files,
        Warnings = network.ReadWarnings.Concat(run.Warnings),
    };

    public void Print(Terminal terminal)
    {
        List<string[]> rows = [];
        if (extremes is { Lowest: { } lowest, Highest: { } highest })
        {
            rows.Add(["Lowest pressure", Describe(lowest)]);
            rows.Add(["Highest pressure", Describe(highest)]);
        }

        foreach (string file in files)
        {
            rows.Add(["Written", file]);
        }

        string work = $"{formatTime(run.SimulatedS)} in {Cell.Count(run.Steps, "step")}, {Cell.Of(run.SolveMs, 1)} ms";
        terminal.Table(["Solved", work], rows);
    }

    private string Describe(PressureExtreme extreme) =>
        $"{Cell.UpTo(extreme.PressureM)} m at {extreme.Node}, {formatTime(extreme.TimeS)}";
}
