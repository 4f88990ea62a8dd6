using System.CommandLine;
using EdgePump.Cli.Output;
using EdgePump.Common;
using EdgePump.Estimation.Calibration;
using EdgePump.Estimation.Readings;
using EdgePump.Hydraulics;
using static EdgePump.Cli.Commands.Network.NetworkInput;

namespace EdgePump.Cli.Commands.Network;

/// <summary>
/// <c>network calibrate</c>: adjusts a model's roughnesses, diameters or source heads until its heads and flows match
/// field readings, by Gauss-Newton iteration or by a neural network, and writes the fitted model.
/// </summary>
internal sealed class CalibrateCommand : ICliCommand
{
    private readonly Command _command =
        new("calibrate", "Fit roughness, diameters or source heads to measured heads and flows.");

    private readonly Argument<string> _model = ModelArgument();

    private readonly Option<string> _out =
        new("--out") { Description = "The fitted model.", HelpName = "FITTED.inp", Required = true };

    private readonly Option<string> _objective =
        new Option<string>("--objective") { Description = "What to minimise. Default: weighted." }
            .AcceptOnlyFromAmong("weighted", "plain", "residual");

    private readonly Option<string> _method =
        new Option<string>("--method") { Description = "How to fit. Default: pseudo-inverse." }
            .AcceptOnlyFromAmong("pseudo-inverse", "kalman", "neural");

    private readonly NumberOption _alpha = new(
        "--alpha",
        "A",
        "The regularisation weight, which penalises changes. By default it follows the misfit.",
        new(0, 1e9));

    private readonly Option<string[]> _varyDemand = new("--vary-demand")
    {
        Description = "For the neural method: a junction whose demand in m3/h is not known. May be repeated.",
        HelpName = "NODE:LOW:HIGH",
    };

    private readonly FittedParameterOptions _parameters;
    private readonly ObservationOptions _observations;

    public CalibrateCommand()
    {
        _command.Arguments.Add(_model);
        _command.AddOptions(_out);
        _parameters = new FittedParameterOptions(_command);
        _command.AddOptions(_objective, _method, _alpha, _varyDemand);
        _observations = new ObservationOptions(_command);
    }

    public CommandGroup? Group => CommandGroup.Network;

    public Command Create(Terminal terminal)
    {
        _command.SetCancellableAction((parsed, cancellation) => Run(parsed, terminal, cancellation));
        return _command;
    }

    private void Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        string modelPath = parsed.GetRequiredValue(_model);
        string outPath = parsed.GetRequiredValue(_out);
        string?[] inputs = [modelPath, _observations.Path(parsed), _parameters.GroupsPath(parsed)];
        OutputFile.Check(outPath, inputs);
        bool isNeural = parsed.GetValue(_method) == "neural";
        if (!isNeural && parsed.GetValue(_varyDemand) is { Length: > 0 })
        {
            throw new InputException("--vary-demand needs --method neural.");
        }

        PipeNetwork network = ReadModel(modelPath, terminal);
        Unknown[] unknowns = _parameters.Read(parsed, network, isNeural, _observations.Tables, terminal);
        IReadOnlyList<Moment> readings = _observations.Read(parsed, network, terminal);
        SensorNoise noise = _observations.Noise(parsed);
        var test = new FieldTest(network, readings, unknowns) { Cancellation = cancellation };

        double[] modelledBefore = test.Predict(null);
        FitResult fit =
            isNeural ? FitByNeuralNetwork(parsed, network, test, noise) : FitByGaussNewton(parsed, test, noise);
        double[] modelledAfter = test.Predict([.. fit.Values.Select(fitted => fitted.Value)]);
        fit = fit with { Warnings = [.. fit.Warnings, .. ResidualOutliers.Warnings(test, modelledAfter, noise)] };

        foreach (FittedValue fitted in fit.Values)
        {
            fitted.Unknown.Apply(network, fitted.Value);
        }

        InpFile.Write(network, outPath, inputs);
        var report = new CalibrationReport(network, test, fit, modelledBefore, modelledAfter, outPath);
        ShowWarnings(terminal, report.Warnings());
        terminal.Show(report, parsed);
    }

    private FitResult FitByGaussNewton(ParseResult parsed, FieldTest test, SensorNoise noise)
    {
        var options = new FitOptions
        {
            Objective = Enum.Parse<Objective>(parsed.GetValue(_objective) ?? "weighted", ignoreCase: true),
            Method = parsed.GetValue(_method) == "kalman" ? StepMethod.Kalman : StepMethod.PseudoInverse,
            Noise = noise,
            Alpha = parsed.GetValue(_alpha),
        };
        return GaussNewton.Fit(test, options);
    }

    private FitResult FitByNeuralNetwork(ParseResult parsed, PipeNetwork network, FieldTest test, SensorNoise noise)
    {
        VariedDemand[] demands =
            Array.ConvertAll(parsed.GetValue(_varyDemand) ?? [], text => ReadVariedDemand(text, network));
        var neuralFit = new NeuralFit(test, new NeuralOptions { Demands = demands, Noise = noise });
        return neuralFit.Estimate([.. test.Readings.Select(reading => reading.Value)]);
    }

    // The text is NODE:LOW:HIGH. It is read from its end, because a node's id may itself hold colons.
    private VariedDemand ReadVariedDemand(string text, PipeNetwork network)
    {
        string[] parts = text.Split(':');
        double[] numbers = [.. parts.TakeLast(2).Select(NumberRange.ParseFinite)];
        (double lowM3h, double highM3h) = FittedParameterOptions.RequireRisingRange(numbers, _varyDemand.Name, text);
        string nodeId = string.Join(':', parts.SkipLast(2));
        return RequireNode(network, nodeId, _varyDemand.Name) is Junction junction
            ? new VariedDemand(junction, lowM3h / SecondsPerHour, highM3h / SecondsPerHour)
            : throw new InputException($"--vary-demand: '{text}' does not name a junction.");
    }
}
