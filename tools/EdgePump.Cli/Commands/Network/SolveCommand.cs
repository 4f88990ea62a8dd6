using System.CommandLine;
using EdgePump.Cli.Output;
using EdgePump.Common;
using EdgePump.Hydraulics;
using EdgePump.Hydraulics.Quality;
using static EdgePump.Cli.Commands.Network.NetworkInput;

namespace EdgePump.Cli.Commands.Network;

/// <summary>
/// <c>network solve</c>: runs an extended-period simulation of an EPANET model, and writes the heads, pressures and
/// flows at the chosen times.
/// </summary>
internal sealed class SolveCommand : ICliCommand
{
    private const string HeadFile = "head.csv";
    private const string PressureFile = "pressure.csv";
    private const string FlowFile = "flow.csv";
    private const string QualityFile = "quality.csv";

    private readonly Argument<string> _model = ModelArgument();
    private readonly Option<string> _out = OutFolderOption($"{HeadFile}, {PressureFile} and {FlowFile}");
    private readonly Option<string> _map = MapOption("each junction's lowest pressure among the hours written");

    // The real upper limit is the model's duration, which is checked once the model is read.
    private readonly NumberListOption _atHours = new(
        "--at-h",
        "H,H,...",
        "The hours to write, such as 0,1,6.5. The run ends at the last. Default: the model's report times.",
        new(0, 1e9));

    private readonly NumberOption _durationH =
        new("--duration-h", "H", "Run this long instead of the model's duration.", HoursRange);

    private readonly Option<bool> _quality = new("--quality")
    {
        Description = $"Also write {QualityFile}: the age, trace or chemical that the model asks for.",
    };

    public CommandGroup? Group => CommandGroup.Network;

    public Command Create(Terminal terminal)
    {
        var command = new Command("solve", "Solve heads and flows over the model's duration.")
        {
            _model, _out, _atHours, _durationH, _quality, _map,
        };
        command.SetCancellableAction((parsed, cancellation) => Run(parsed, terminal, cancellation));
        return command;
    }

    private void Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        // The solver is compiled on another thread while this one reads the model.
        _ = WarmUp.ExtendedPeriodAsync();
        string modelPath = parsed.GetRequiredValue(_model);
        string? mapPath = parsed.GetValue(_map);
        PipeNetwork network = ReadModel(modelPath, terminal);
        ApplyDuration(parsed, network.Times);
        long[] timesS = TimesToWrite(parsed, network);
        JunctionMap.Check(mapPath, network, modelPath);

        bool wantsQuality = parsed.GetValue(_quality);
        string[] fileNames =
            wantsQuality ? [HeadFile, PressureFile, FlowFile, QualityFile] : [HeadFile, PressureFile, FlowFile];
        using var results = new ResultFolder(parsed.GetRequiredValue(_out), fileNames, modelPath);
        QualityModel? quality = wantsQuality ? ReadQualityModel(network, terminal) : null;

        var extremes = new PressureExtremes(network);
        var progress = new RunProgress(terminal, timesS[^1], cancellation);
        var run = new ReportedRun(network) { Progress = progress.Reached };
        RunSummary summary = run.Run(timesS, frame => WriteHydraulics(network, frame, results, extremes));
        if (quality is not null)
        {
            WriteQuality(quality, timesS, results[QualityFile], cancellation);
        }

        if (mapPath is not null)
        {
            string title = timesS.Length == 1
                ? $"Pressure at {HoursText(timesS[0])}"
                : $"Lowest pressure from {HoursText(timesS[0])} to {HoursText(timesS[^1])}";
            JunctionMap.SavePressures(network, extremes.LowestByNodeM, title, mapPath, modelPath);
        }

        string[] files = results.Commit(mapPath);
        ShowWarnings(terminal, summary.Warnings);
        terminal.Show(new SolveReport(network, summary, extremes, files, HoursText), parsed);
    }

    private void ApplyDuration(ParseResult parsed, TimeOptions times)
    {
        if (parsed.GetValue(_durationH) is { } hours)
        {
            times.DurationS = ToWholeSeconds(hours);
            times.ReportStartS = Math.Min(times.ReportStartS, times.DurationS);
        }
    }

    private long[] TimesToWrite(ParseResult parsed, PipeNetwork network)
    {
        const string Remedy = "Choose fewer times with --at-h.";
        TimeOptions times = network.Times;
        double rowsPerTime = Math.Max(network.Nodes.Count, network.Links.Count);
        if (_atHours.Values(parsed) is not { } hours)
        {
            long reportCount = ((times.DurationS - times.ReportStartS) / times.ReportStepS) + 1;
            ResultFile.RefuseTooManyRows(reportCount * rowsPerTime, Remedy);
            return [.. ReportedRun.ReportTimesS(times)];
        }

        long[] chosenS = [.. hours.Select(ToWholeSeconds).Distinct().Order()];
        if (chosenS[^1] > times.DurationS)
        {
            throw new InputException(
                $"--at-h: {hours.Max()} h is after the model's end at {HoursText(times.DurationS)}. "
                + "--duration-h makes the run longer.");
        }

        ResultFile.RefuseTooManyRows(chosenS.Length * rowsPerTime, Remedy);
        return chosenS;
    }

    private static QualityModel ReadQualityModel(PipeNetwork network, Terminal terminal)
    {
        var model = QualityModel.Read(network);
        if (model.Kind == QualityKind.None)
        {
            terminal.Warn($"The model's [OPTIONS] name no Quality, so {QualityFile} has the water's age in hours.");
            return model.AsAge();
        }

        terminal.Note($"{QualityFile} is in {model.Unit}.");
        return model;
    }

    private static void WriteHydraulics(
        PipeNetwork network, ResultFrame frame, ResultFolder results, PressureExtremes extremes)
    {
        ResultFile heads = results[HeadFile];
        ResultFile pressures = results[PressureFile];
        ResultFile flows = results[FlowFile];
        foreach (Node node in network.Nodes)
        {
            double headM = frame.HeadsM[node.Index];
            double pressureM = node is Reservoir ? 0 : headM - node.ElevationM;
            heads.Add(frame.TimeS, node.Id, headM);
            pressures.Add(frame.TimeS, node.Id, pressureM);
            extremes.Add(frame.TimeS, node, pressureM);
        }

        foreach (Link link in network.Links)
        {
            flows.Add(frame.TimeS, link.Id, frame.FlowsM3s[link.Index] * SecondsPerHour);
        }
    }

    // Transport needs the flows of every hydraulic step, not only of the times written, so it has a run of its own.
    private static void WriteQuality(QualityModel model, long[] timesS, ResultFile file, CancellationToken cancellation)
    {
        var hydraulics = new ExtendedPeriodRun(model.Network) { EndS = timesS[^1] };
        using var run = new QualityRun(model, FlowField.Of(hydraulics));
        foreach (long timeS in timesS)
        {
            run.AdvanceTo(timeS, cancellation);
            foreach (Node node in model.Network.Nodes)
            {
                file.Add(timeS, node.Id, run.Water[node.Index].Value);
            }
        }
    }

    private static string HoursText(double timeS) => $"{Cell.UpTo(timeS / SecondsPerHour)} h";
}
