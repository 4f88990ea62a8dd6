using System.CommandLine;
using EdgePump.Cli.Output;
using EdgePump.Hydraulics;

namespace EdgePump.Cli.Commands.Network;

/// <summary>What <c>solve</c> and <c>transient</c> say when they are done.</summary>
internal static class RunReport
{
    public static void Print(
        Terminal terminal,
        ParseResult parsed,
        PipeNetwork network,
        RunSummary run,
        PressureRange range,
        string?[] paths,
        Func<double, string> time)
    {
        string[] files = [.. paths.OfType<string>()];
        NetworkInput.Warn(terminal, run.Warnings);
        if (parsed.GetValue(CommonOptions.Json))
        {
            terminal.Json(new
            {
                SolveMs = Math.Round(run.SolveMs, 3),
                SimulatedS = Math.Round(run.SimulatedS, 6),
                run.Steps,
                LowestPressure = range.Lowest,
                HighestPressure = range.Highest,
                Files = files,
                Warnings = network.ReadWarnings.Concat(run.Warnings),
            });
            return;
        }

        string work =
            $"{time(run.SimulatedS)} in {run.Steps} step{(run.Steps == 1 ? "" : "s")}, "
            + $"{NetworkInput.Text(run.SolveMs, "0.0")} ms";
        terminal.Table(["Solved", work], [.. range.Rows(time), .. files.Select(file => new[] { "Written", file })]);
    }
}
