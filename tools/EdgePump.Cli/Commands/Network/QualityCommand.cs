using System.CommandLine;
using EdgePump.Cli.Output;
using EdgePump.Common;
using EdgePump.Estimation.Readings;
using EdgePump.Estimation.WaterQuality;
using EdgePump.Hydraulics;
using EdgePump.Hydraulics.Quality;
using static EdgePump.Cli.Commands.Network.NetworkInput;

namespace EdgePump.Cli.Commands.Network;

internal sealed class QualityCommand : ICliCommand
{
    private const double UsualDurationH = 240, UsualMinimumMgL = 0.2, UsualMaximumUgL = 100;
    private const int MainPaths = 5;

    private readonly Argument<string> _model = ModelArgument();
    private readonly Option<string> _out = OutOption("age.csv, chlorine.csv, thm.csv and trace.csv");
    private readonly Option<double?> _durationH =
        Number("--duration-h", "H", "How long to run; the last day is judged. Default: 240.", 0, 100_000);
    private readonly Option<double?> _steadyAtH =
        Number("--steady-at-h", "H", "Instead, take the flow at this hour as lasting for ever.", 0, 100_000);
    private readonly Option<string> _samples = new("--observations")
    {
        Description = "Samples to fit the constants to: time_s,kind,id,value, with kind chlorine (mg/L) or thm (ug/L).",
        HelpName = "FILE",
    };

    private readonly Option<double?> _minimum =
        Number("--min-chlorine", "MGL", "The least that every tap must have. Default: 0.2.", 0.001, 10);
    private readonly Option<double?> _maximum =
        Number("--max-thm", "UGL", "The most trihalomethanes at any tap. Default: 100.", 0, 10_000);
    private readonly Option<string> _trace =
        new("--trace") { Description = "Follow the water that passes this node.", HelpName = "NODE" };
    private readonly Option<string> _paths =
        new("--paths") { Description = "List the main paths to this node, at the last flow.", HelpName = "NODE" };
    private readonly Option<string> _map =
        NetworkMap.MapOption("the lowest chlorine and the highest trihalomethanes, or else the age,");

    public CommandGroup? Group => CommandGroup.Network;

    public Command Create(Terminal terminal)
    {
        var command = new Command(
            "quality",
            "Water age, chlorine and trihalomethanes, and the least dose that is enough.")
        {
            _model,
            _out,
            _durationH,
            _steadyAtH,
            _samples,
            _minimum,
            _maximum,
            _trace,
            _paths,
            _map,
        };
        var chemistry = new QualityOptions(command);
        var table = new TableOptions(command);
        command.SetAction((parsed, cancellation) =>
        {
            Run(parsed, chemistry, table, terminal, cancellation);
            return Task.CompletedTask;
        });
        return command;
    }

    private static string[] Write(QualityStudy study, List<QualityField> fields, string folder, string?[] inputs)
    {
        ResultFile[] files = ResultFile.CreateAll(folder, [.. fields.Select(field => field.Name + ".csv")], inputs);
        try
        {
            foreach ((ResultFile file, QualityField field) in files.Zip(fields))
            {
                field.Write(file, study);
            }

            Array.ForEach(files, file => file.Commit());
            return Array.ConvertAll(files, file => file.Path);
        }
        finally
        {
            Array.ForEach(files, file => file.Dispose());
        }
    }

    private void Run(
        ParseResult parsed,
        QualityOptions chemistry,
        TableOptions table,
        Terminal terminal,
        CancellationToken cancellation)
    {
        string?[] inputs = [parsed.GetRequiredValue(_model), parsed.GetValue(_samples)];
        string? mapPath = parsed.GetValue(_map);
        PipeNetwork network = Read(inputs[0]!, terminal);
        NetworkMap.Check(mapPath, network, inputs[0]!);
        Node? traced = parsed.GetValue(_trace) is { } source ? NodeNamed(network, source, "--trace") : null;
        Node? pathsEnd = parsed.GetValue(_paths) is { } end ? NodeNamed(network, end, "--paths") : null;
        IReadOnlyList<Moment> samples = inputs[1] is { } path
            ? ObservationFile.Read(path, network, table.Read(parsed, terminal))
            : [];
        if (
            samples.Count > 0
            && !QualityOptions.Holds(samples, Quantity.Chlorine)
            && !QualityOptions.Holds(samples, Quantity.Thm))
        {
            throw InputException.InFile(inputs[1]!, "it has no sample of kind chlorine or thm.");
        }

        QualityStudy study = Study(parsed, network, samples, cancellation);
        (QualityModel model, ChlorineDecay? decay) = chemistry.Read(parsed, network, study, samples);
        List<QualityField> fields = Fields(parsed, study, model, traced);
        var report = new QualityReport(study, model, decay, samples, fields)
        {
            Dose = QualityOptions.IsDosed(model)
                ? study.FindLeastDose(model, parsed.GetValue(_minimum) ?? UsualMinimumMgL)
                : null,
            Paths = pathsEnd is null ? [] : SteadyQuality.MainPaths(study.LastField, pathsEnd, MainPaths),
        };
        if (mapPath is not null)
        {
            QualityField.DrawMaps(
                study,
                fields.FindAll(field => field.Limit is not null) is [_, ..] limited ? limited : fields[..1],
                mapPath,
                inputs);
        }

        string[] files = Write(study, fields, parsed.GetRequiredValue(_out), inputs);
        report.Print(terminal, parsed.GetValue(CommonOptions.Json), [.. files.Append(mapPath).OfType<string>()]);
    }

    private QualityStudy Study(
        ParseResult parsed,
        PipeNetwork network,
        IReadOnlyList<Moment> samples,
        CancellationToken cancellation) =>
        (parsed.GetValue(_steadyAtH), parsed.GetValue(_durationH)) switch
        {
            (not null, not null) => throw new InputException("Give --steady-at-h or --duration-h, not both."),
            ({ } atH, _) => new QualityStudy(network, (long)Math.Round(3600 * atH), isSteady: true, cancellation),
            (_, var hours) => new QualityStudy(
                network,
                Math.Max(
                    (long)Math.Round(3600 * (hours ?? UsualDurationH)),
                    samples is [.., var last] ? last.TimeS : 0),
                isSteady: false,
                cancellation),
        };

    private List<QualityField> Fields(ParseResult parsed, QualityStudy study, QualityModel model, Node? traced)
    {
        Water[][] Solve(QualityModel followed) => [.. study.Run(followed, study.JudgedTimesS)];
        List<QualityField> fields = [new("age", "Age", "h", Solve(model.AsAge()), water => water.Value)];
        if (QualityOptions.IsDosed(model))
        {
            Water[][] chemical = Solve(model);
            fields.Add(new("chlorine", "Chlorine", "mg/L", chemical, water => water.Value, parsed.GetValue(_minimum)
                ?? UsualMinimumMgL, IsLowBad: true));
            fields.AddRange(
                model.Thm is null
                    ? []
                    :
                    [
                        new(
                            "thm", "Trihalomethanes", "ug/L", chemical, water => water.ThmUgL,
                            parsed.GetValue(_maximum) ?? UsualMaximumUgL),
                    ]);
        }

        fields.AddRange(traced is null ? [] : [new(
            "trace", $"Water from {traced.Id}", "%", Solve(model.AsTrace(traced)), water => water.Value)]);
        return fields;
    }
}
