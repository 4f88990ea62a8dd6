using System.CommandLine;
using EdgePump.Cli.Output;
using EdgePump.Cli.Output.Charts;
using EdgePump.Common;
using EdgePump.Estimation.Readings;
using EdgePump.Estimation.WaterQuality;
using EdgePump.Hydraulics;
using EdgePump.Hydraulics.Quality;
using static EdgePump.Cli.Commands.Network.NetworkInput;

namespace EdgePump.Cli.Commands.Network;

/// <summary>
/// <c>network quality</c>: simulates the water's age, its chlorine and its trihalomethanes (THM, a by-product of
/// chlorine) at every node, checks them against limits, and finds the least dose that keeps enough chlorine everywhere.
/// </summary>
internal sealed class QualityCommand : ICliCommand
{
    private const double DefaultDurationH = 240;
    private const int PathsListed = 5;

    private readonly Argument<string> _model = ModelArgument();
    private readonly Option<string> _out = OutFolderOption("age.csv, chlorine.csv, thm.csv and trace.csv");

    private readonly Option<string> _map =
        MapOption("the lowest chlorine and the highest trihalomethanes, or else the age,");

    private readonly NumberOption _durationH = new(
        "--duration-h", "H", $"How long to run; only the last day counts. Default: {DefaultDurationH}.", HoursRange);

    private readonly NumberOption _steadyAtH =
        new("--steady-at-h", "H", "Instead, solve the steady state with the flows of this hour.", HoursRange);

    private readonly Option<string> _samples = new("--observations")
    {
        Description = "Samples to fit the constants to: time_s,kind,id,value, with kind chlorine (mg/L) or thm (ug/L).",
        HelpName = "FILE",
    };

    private readonly NumberOption _minChlorineMgL =
        new("--min-chlorine", "MGL", "The least chlorine that every tap must have.", new(0.001, 10), 0.2);

    private readonly NumberOption _maxThmUgL =
        new("--max-thm", "UGL", "The most trihalomethanes that any tap may have.", new(0, 10_000), 100);

    private readonly Option<string> _trace =
        new("--trace") { Description = "Follow the water that passes this node.", HelpName = "NODE" };

    private readonly Option<string> _paths =
        new("--paths") { Description = "List the main paths to this node, at the end of the run.", HelpName = "NODE" };

    public CommandGroup? Group => CommandGroup.Network;

    public Command Create(Terminal terminal)
    {
        var command = new Command(
            "quality", "Simulate water age, chlorine and trihalomethanes, and find the least dose that is enough.")
        {
            _model, _out, _durationH, _steadyAtH, _samples, _minChlorineMgL, _maxThmUgL, _trace, _paths, _map,
        };
        var chemistry = new ChemistryOptions(command);
        var tables = new TableOptions(command);
        command.SetCancellableAction((parsed, cancellation) => Run(parsed, chemistry, tables, terminal, cancellation));
        return command;
    }

    private void Run(
        ParseResult parsed,
        ChemistryOptions chemistry,
        TableOptions tables,
        Terminal terminal,
        CancellationToken cancellation)
    {
        string modelPath = parsed.GetRequiredValue(_model);
        string?[] inputs = [modelPath, parsed.GetValue(_samples)];
        string? mapPath = parsed.GetValue(_map);
        PipeNetwork network = ReadModel(modelPath, terminal);
        JunctionMap.Check(mapPath, network, modelPath);
        Node? tracedNode = NodeOf(parsed, _trace, network);
        Node? pathsEnd = NodeOf(parsed, _paths, network);
        IReadOnlyList<Moment> samples = ReadSamples(parsed, network, tables, terminal);

        QualityStudy study = CreateStudy(parsed, network, samples, cancellation);
        (QualityModel model, ChlorineDecay? decay) = chemistry.Read(parsed, network, study, samples);
        List<QualityResult> results = Simulate(parsed, study, model, tracedNode);
        LeastDose? dose =
            ChemistryOptions.HasChlorine(model) ? study.FindLeastDose(model, _minChlorineMgL.Value(parsed)) : null;
        IReadOnlyList<WaterPath> paths =
            pathsEnd is null ? [] : SteadyQuality.MainPaths(study.LastField, pathsEnd, PathsListed);

        if (mapPath is not null)
        {
            SaveMaps(results, mapPath, inputs);
        }

        string[] fileNames = [.. results.Select(result => result.FileName)];
        using var folder = new ResultFolder(parsed.GetRequiredValue(_out), fileNames, inputs);
        foreach (QualityResult result in results)
        {
            result.Write(folder[result.FileName]);
        }

        string[] files = folder.Commit(mapPath);
        var report = new QualityReport(study, model, decay, samples, results, files) { Dose = dose, Paths = paths };
        ShowWarnings(terminal, report.Warnings());
        terminal.Show(report, parsed);
    }

    private static Node? NodeOf(ParseResult parsed, Option<string> option, PipeNetwork network) =>
        parsed.GetValue(option) is { } id ? RequireNode(network, id, option.Name) : null;

    private IReadOnlyList<Moment> ReadSamples(
        ParseResult parsed, PipeNetwork network, TableOptions tables, Terminal terminal)
    {
        if (parsed.GetValue(_samples) is not { } path)
        {
            return [];
        }

        IReadOnlyList<Moment> samples = ObservationFile.Read(path, network, tables.Read(parsed, terminal));
        bool hasQualitySamples = ChemistryOptions.HasSamplesOf(Quantity.Chlorine, samples)
            || ChemistryOptions.HasSamplesOf(Quantity.Thm, samples);
        if (samples.Count > 0 && !hasQualitySamples)
        {
            throw InputException.InFile(path, "it has no sample of kind chlorine or thm.");
        }

        return samples;
    }

    private QualityStudy CreateStudy(
        ParseResult parsed, PipeNetwork network, IReadOnlyList<Moment> samples, CancellationToken cancellation)
    {
        double? durationH = parsed.GetValue(_durationH);
        if (parsed.GetValue(_steadyAtH) is { } steadyAtH)
        {
            return durationH is null
                ? new QualityStudy(network, ToWholeSeconds(steadyAtH), isSteady: true, cancellation)
                : throw new InputException("Give --steady-at-h or --duration-h, not both.");
        }

        long lastSampleS = samples.Count > 0 ? samples[^1].TimeS : 0;
        long endS = Math.Max(ToWholeSeconds(durationH ?? DefaultDurationH), lastSampleS);
        return new QualityStudy(network, endS, isSteady: false, cancellation);
    }

    /// <summary>The age comes first, and is always there.</summary>
    private List<QualityResult> Simulate(ParseResult parsed, QualityStudy study, QualityModel model, Node? tracedNode)
    {
        Water[][] Solve(QualityModel variant) => [.. study.Run(variant, study.JudgedTimesS)];

        List<QualityResult> results = [new(study, "age", "Age", "h", Solve(model.AsAge()), water => water.Value)];
        if (ChemistryOptions.HasChlorine(model))
        {
            // One run carries both the chlorine and the trihalomethanes that it forms.
            Water[][] chemistry = Solve(model);
            results.Add(new(study, "chlorine", "Chlorine", "mg/L", chemistry, water => water.Value)
            {
                Limit = _minChlorineMgL.Value(parsed),
                IsLowerWorse = true,
            });
            if (model.Thm is not null)
            {
                results.Add(new(study, "thm", "Trihalomethanes", "ug/L", chemistry, water => water.ThmUgL)
                {
                    Limit = _maxThmUgL.Value(parsed),
                });
            }
        }

        if (tracedNode is not null)
        {
            Water[][] trace = Solve(model.AsTrace(tracedNode));
            results.Add(new(study, "trace", $"Water from {tracedNode.Id}", "%", trace, water => water.Value));
        }

        return results;
    }

    // Each result that has a limit gets a map. If none has, the age is drawn.
    private static void SaveMaps(List<QualityResult> results, string path, string?[] inputs)
    {
        List<QualityResult> withLimits = results.FindAll(result => result.Limit is not null);
        List<QualityResult> drawn = withLimits.Count > 0 ? withLimits : [results[0]];
        List<MapChart> maps = drawn.ConvertAll(result => result.DrawMap());
        try
        {
            MapChart.SaveStack(maps, path, inputs);
        }
        finally
        {
            maps.ForEach(map => map.Dispose());
        }
    }
}
