using System.CommandLine;
using System.Globalization;
using EdgePump.Cli.Output;
using EdgePump.Common;
using EdgePump.Estimation.Calibration;
using EdgePump.Hydraulics;
using static EdgePump.Cli.Commands.Network.NetworkInput;

namespace EdgePump.Cli.Commands.Network;

internal sealed class CalibrateCommand : ICliCommand
{
    private const double NeuralRangeShare = 0.3, NeuralRangeM = 5;

    private readonly Argument<string> _model = ModelArgument();
    private readonly Option<string> _out =
        new("--out") { Description = "The fitted model.", HelpName = "FITTED.inp", Required = true };
    private readonly Option<string> _fit =
        Word("--fit", "WHAT", "roughness (the default), diameter or source-head; several with commas.");
    private readonly Option<string> _groupBy =
        new Option<string>("--group-by") { Description = "Pipes of a group share one value. Default: diameter." }
        .AcceptOnlyFromAmong("diameter", "tag", "pipe", "all");
    private readonly Option<string> _groups =
        Word("--groups", "FILE", "A table of pipe,group instead. Pipes not listed stay as they are.");
    private readonly Option<string> _objective =
        new Option<string>("--objective") { Description = "What to minimise. Default: weighted." }
        .AcceptOnlyFromAmong("weighted", "plain", "residual");
    private readonly Option<string> _method = new Option<string>("--method")
    {
        Description = "Default: pseudo-inverse.",
    }.AcceptOnlyFromAmong("pseudo-inverse", "kalman", "neural");
    private readonly Option<double?> _alpha =
        Number("--alpha", "A", "Weight of the changes. By default it follows the misfit.", 0, 1e9);
    private readonly Option<string> _range =
        Word("--range", "LOW:HIGH", "Bounds of the fitted values, and the neural method's training range.");
    private readonly Option<string[]> _varyDemand = new("--vary-demand")
    {
        Description = "For the neural method: a junction whose demand in m3/h is not known. May be repeated.",
        HelpName = "NODE:LOW:HIGH",
    };

    public CommandGroup? Group => CommandGroup.Network;

    public Command Create(Terminal terminal)
    {
        var command = new Command("calibrate", "Fit roughness, diameters or source heads to measured heads and flows.")
        {
            _model, _out, _fit, _groupBy, _groups, _objective, _method, _alpha, _range, _varyDemand,
        };
        var observations = new ObservationOptions(command);
        command.SetAction((parsed, cancellation) =>
        {
            Run(parsed, observations, terminal, cancellation);
            return Task.CompletedTask;
        });
        return command;
    }

    private static Option<string> Word(string name, string helpName, string description) =>
        new(name) { HelpName = helpName, Description = description };

    private static (double Low, double High) Range(string[] parts, string option) =>
        parts.Length == 2 && double.TryParse(parts[0], NumberStyles.Float, CultureInfo.InvariantCulture, out double low)
        && double.TryParse(parts[1], NumberStyles.Float, CultureInfo.InvariantCulture, out double high)
            && low < high && high - low < 1e6
            ? (low, high)
            : throw new InputException($"{option}: '{string.Join(':', parts)}' is not a rising range such as 80:140.");

    private static VariedDemand Varied(PipeNetwork network, string text)
    {
        string[] parts = text.Split(':');
        (double lowM3h, double highM3h) = Range([.. parts.TakeLast(2)], "--vary-demand");
        return NodeNamed(network, string.Join(':', parts.SkipLast(2)), "--vary-demand") is Junction junction
            ? new VariedDemand(junction, lowM3h / 3600, highM3h / 3600)
            : throw new InputException($"--vary-demand: '{text}' does not name a junction.");
    }

    private void Run(
        ParseResult parsed,
        ObservationOptions observations,
        Terminal terminal,
        CancellationToken cancellation)
    {
        string?[] inputs = [parsed.GetRequiredValue(_model), observations.Path(parsed), parsed.GetValue(_groups)];
        OutputFile.Check(parsed.GetRequiredValue(_out), inputs);
        PipeNetwork network = Read(inputs[0]!, terminal);
        PipeGrouping grouping = inputs[2] is { } list
            ? Unknowns.ByList(list, network, observations.Table.Read(parsed, terminal))
            : Grouping(parsed);
        Fitted[] kinds = Kinds(parsed);
        Unknown[] unknowns =
        [
            .. Unknowns.Of(network, kinds, grouping).Select(unknown => Bounded(parsed, network, unknown)),
        ];
        var test = new FieldTest(network, observations.Read(parsed, network, terminal), unknowns)
        {
            Cancellation = cancellation,
        };
        double[] before = test.Predict(null);
        FitResult fit = parsed.GetValue(_method) == "neural"
            ? Neural(parsed, observations, network, test)
            : GaussNewton.Fit(test, new FitOptions
            {
                Objective = Enum.Parse<Objective>(parsed.GetValue(_objective) ?? "weighted", ignoreCase: true),
                Method = parsed.GetValue(_method) == "kalman" ? StepMethod.Kalman : StepMethod.PseudoInverse,
                Noise = observations.Noise(parsed),
                Alpha = parsed.GetValue(_alpha),
            });
        double[] after = test.Predict([.. fit.Values.Select(value => value.Value)]);
        fit = fit with
        {
            Warnings = [.. fit.Warnings, .. ResidualOutliers.Warnings(test, after, observations.Noise(parsed))],
        };
        var report = new CalibrationReport(network, test, fit, before, after);
        foreach (FittedValue value in fit.Values)
        {
            value.Unknown.Apply(network, value.Value);
        }

        InpFile.Write(network, parsed.GetRequiredValue(_out), inputs);
        report.Print(terminal, parsed.GetValue(CommonOptions.Json), parsed.GetRequiredValue(_out));
    }

    private FitResult Neural(ParseResult parsed, ObservationOptions observations, PipeNetwork network, FieldTest test)
    {
        VariedDemand[] demands = [.. (parsed.GetValue(_varyDemand) ?? []).Select(text => Varied(network, text))];
        return new NeuralFit(test, new NeuralOptions { Demands = demands, Noise = observations.Noise(parsed) })
            .Estimate([.. test.Readings.Select(reading => reading.Value)]);
    }

    private PipeGrouping Grouping(ParseResult parsed) => parsed.GetValue(_groupBy) switch
    {
        "tag" => pipe => pipe.Tag,
        "pipe" => pipe => pipe.Id,
        "all" => _ => "all",
        _ => Unknowns.ByDiameter,
    };

    private Fitted[] Kinds(ParseResult parsed)
    {
        Fitted[] kinds =
        [
            .. (parsed.GetValue(_fit) ?? "roughness")
                .Split(',', StringSplitOptions.TrimEntries)
                .Select(word =>
                    word switch
                    {
                        "roughness" => Fitted.Roughness,
                        "diameter" => Fitted.Diameter,
                        "source-head" => Fitted.SourceHead,
                        _ => throw new InputException($"--fit: '{word}' is not roughness, diameter or source-head."),
                    }),
        ];
        string? clash =
            kinds.Length > 1 && parsed.GetValue(_range) is not null ? "--range needs --fit to name one thing."
            : parsed.GetValue(_groups) is not null && parsed.GetValue(_groupBy) is not null
                ? "Give --groups or --group-by, not both."
            : parsed.GetValue(_varyDemand) is [_, ..] && parsed.GetValue(_method) != "neural"
                ? "--vary-demand needs --method neural."
            : null;
        return clash is null ? kinds : throw new InputException(clash);
    }

    private Unknown Bounded(ParseResult parsed, PipeNetwork network, Unknown unknown)
    {
        double reach = unknown.Kind == Fitted.SourceHead ? NeuralRangeM : NeuralRangeShare * unknown.Start;
        if (parsed.GetValue(_range) is not { } text)
        {
            double least = Math.Max(unknown.Least, unknown.Start - reach);
            double most = Math.Min(unknown.Most, unknown.Start + reach);
            return parsed.GetValue(_method) == "neural" ? unknown with { Least = least, Most = most } : unknown;
        }

        ((double low, double high), double factor) =
            (Range(text.Split(':'), "--range"), CalibrationReport.UnitOf(network, unknown.Kind).Factor);
        return low > 0 || unknown.Kind == Fitted.SourceHead
            ? unknown with
            {
                Least = low / factor,
                Most = high / factor,
                Start = Math.Clamp(unknown.Start, low / factor, high / factor),
            }
            : throw new InputException("--range: a roughness or a diameter must be above zero.");
    }
}
