using System.CommandLine;
using System.Globalization;
using EdgePump.Cli.Output;
using EdgePump.Cli.Output.Charts;
using EdgePump.Common;
using EdgePump.Hydraulics;
using EdgePump.Hydraulics.Quality;
using static EdgePump.Cli.Commands.Network.NetworkInput;

namespace EdgePump.Cli.Commands.Network;

internal sealed class SolveCommand : ICliCommand
{
    private readonly Argument<string> _model = ModelArgument();
    private readonly Option<string> _out = OutOption("head.csv, pressure.csv and flow.csv");
    private readonly Option<string> _atHours = new("--at-h")
    {
        Description =
            "The hours to write, such as 0,1,6.5. The run ends at the last. Default: the model's report times.",
        HelpName = "H,H,...",
    };

    private readonly Option<double?> _durationH =
        Number("--duration-h", "H", "Run this long instead of the model's duration.", 0, 100_000);
    private readonly Option<string> _map = NetworkMap.MapOption(
        "each junction's lowest pressure among the hours written");
    private readonly Option<bool> _quality = new("--quality")
    {
        Description = "Also write quality.csv: the age, trace or chemical that the model asks for.",
    };

    public CommandGroup? Group => CommandGroup.Network;

    public Command Create(Terminal terminal)
    {
        var command = new Command("solve", "Solve heads and flows over the model's duration.")
        {
            _model, _out, _atHours, _durationH, _quality, _map,
        };
        command.SetAction((parsed, cancellation) =>
        {
            _ = WarmUp.ExtendedPeriodAsync();
            Run(parsed, terminal, cancellation);
            return Task.CompletedTask;
        });
        return command;
    }

    private void Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        string path = parsed.GetRequiredValue(_model);
        string folder = parsed.GetRequiredValue(_out);
        string? mapPath = parsed.GetValue(_map);
        PipeNetwork network = Read(path, terminal);
        long[] timesS = TimesToWrite(parsed, network);
        NetworkMap.Check(mapPath, network, path);
        using var heads = new ResultFile(folder, "head.csv", path);
        using var pressures = new ResultFile(folder, "pressure.csv", path);
        using var flows = new ResultFile(folder, "flow.csv", path);
        using ResultFile? qualities = parsed.GetValue(_quality) ? new ResultFile(folder, "quality.csv", path) : null;
        QualityModel? quality = qualities is null ? null : ReadQuality(network, terminal);
        var range = new PressureRange(network);
        var run = new ReportedRun(network) { Progress = new RunProgress(terminal, timesS[^1], cancellation).Reached };
        RunSummary summary = run.Run(timesS, frame => Write(network, frame, heads, pressures, flows, range));
        if (quality is not null)
        {
            WriteQuality(quality, timesS, qualities!, cancellation);
        }

        if (mapPath is not null)
        {
            string when = timesS.Length == 1
                ? $"Pressure at {Hours(timesS[0])}"
                : $"Lowest pressure from {Hours(timesS[0])} to {Hours(timesS[^1])}";
            using ScottPlot.Plot map = NetworkMap.Draw(network, range.LowestM, when, "Pressure (m)");
            ChartFile.SaveMap(map, mapPath, path);
        }

        ResultFile[] files = qualities is null ? [heads, pressures, flows] : [heads, pressures, flows, qualities];
        Array.ForEach(files, file => file.Commit());
        RunReport.Print(
            terminal, parsed, network, summary, range, [.. files.Select(file => file.Path), mapPath], Hours);
    }

    private static QualityModel ReadQuality(PipeNetwork network, Terminal terminal)
    {
        var model = QualityModel.Read(network);
        if (model.Kind != QualityKind.None)
        {
            terminal.Note($"quality.csv is in {model.Unit}.");
            return model;
        }

        terminal.Warn("The model's [OPTIONS] name no Quality, so quality.csv has the water's age in hours.");
        return model.AsAge();
    }

    private static void WriteQuality(QualityModel model, long[] timesS, ResultFile file, CancellationToken cancellation)
    {
        using var run = new QualityRun(model, FlowField.Of(new ExtendedPeriodRun(model.Network) { EndS = timesS[^1] }));
        foreach (long timeS in timesS)
        {
            run.AdvanceTo(timeS, cancellation);
            foreach (Node node in model.Network.Nodes)
            {
                file.Add(timeS, node.Id, run.Water[node.Index].Value);
            }
        }
    }

    private static string Hours(double timeS) => $"{Text(timeS / 3600)} h";

    private static void Write(
        PipeNetwork network,
        ResultFrame frame,
        ResultFile heads,
        ResultFile pressures,
        ResultFile flows,
        PressureRange range)
    {
        foreach (Node node in network.Nodes)
        {
            double pressureM = node is Reservoir ? 0 : frame.HeadsM[node.Index] - node.ElevationM;
            heads.Add(frame.TimeS, node.Id, frame.HeadsM[node.Index]);
            pressures.Add(frame.TimeS, node.Id, pressureM);
            range.Add(frame.TimeS, node, pressureM);
        }

        foreach (Link link in network.Links)
        {
            flows.Add(frame.TimeS, link.Id, frame.FlowsM3s[link.Index] * 3600);
        }
    }

    private long[] TimesToWrite(ParseResult parsed, PipeNetwork network)
    {
        TimeOptions times = network.Times;
        if (parsed.GetValue(_durationH) is { } hours)
        {
            times.DurationS = (long)Math.Round(hours * 3600);
            times.ReportStartS = Math.Min(times.ReportStartS, times.DurationS);
        }

        // Between semicolons, a comma is a decimal mark.
        string? list = parsed.GetValue(_atHours);
        long[]? chosen = list?.Split(list.Contains(';') ? ';' : ',', StringSplitOptions.TrimEntries)
            .Select(text => TimeS(text.Replace(',', '.'), times)).Distinct().Order().ToArray();
        double count = chosen?.Length ?? ((times.DurationS - times.ReportStartS) / times.ReportStepS) + 1;
        ResultFile.RefuseTooManyRows(
            count * Math.Max(network.Nodes.Count, network.Links.Count),
            "Choose fewer times with --at-h.");
        return chosen ?? [.. ReportedRun.ReportTimesS(times)];
    }

    private static long TimeS(string text, TimeOptions times)
    {
        if (!double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double hours) || !(hours >= 0))
        {
            throw new InputException($"--at-h: '{text}' is not a number of hours. Write them as 0,1,6.5.");
        }

        return Math.Round(hours * 3600) <= times.DurationS
            ? (long)Math.Round(hours * 3600)
            : throw new InputException(
                $"--at-h: {text} h is after the model's end at {Hours(times.DurationS)}. "
                    + $"--duration-h makes the run longer.");
    }
}
