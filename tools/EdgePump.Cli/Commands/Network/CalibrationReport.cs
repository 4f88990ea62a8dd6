using EdgePump.Cli.Output;
using EdgePump.Estimation.Calibration;
using EdgePump.Estimation.Readings;
using EdgePump.Hydraulics;
using static EdgePump.Cli.Commands.Network.NetworkInput;

namespace EdgePump.Cli.Commands.Network;

/// <summary>
/// The result of <c>network calibrate</c>: each group's fitted value with its standard error, and the root-mean-square
/// (RMS) difference between the model and the readings, before and after the fit.
/// </summary>
/// <param name="modelledBefore">What the original model gives for each reading, in m or m3/s.</param>
/// <param name="modelledAfter">What the fitted model gives for each.</param>
/// <param name="outPath">Where the fitted model was written.</param>
internal sealed class CalibrationReport(
    PipeNetwork network,
    FieldTest test,
    FitResult fit,
    double[] modelledBefore,
    double[] modelledAfter,
    string outPath) : ICommandReport
{
    private readonly Group[] _groups = [.. fit.Values.Select(fitted => ToGroup(fitted, network))];

    /// <summary>The unit that a parameter is shown in, and the factor from the model's own unit to it.</summary>
    public static (string Name, double Factor) UnitOf(PipeNetwork network, Fitted kind) => kind switch
    {
        Fitted.SourceHead => ("m", 1),
        Fitted.Diameter => ("mm", 1000),
        _ => RoughnessUnit(network.Options.HeadLoss),
    };

    public string[] Warnings()
    {
        IEnumerable<string> boundWarnings = _groups.Where(group => group.AtBound).Select(group =>
            $"The {group.Fit} of {group.Name} ended at its bound. "
            + "Look for a shut valve, or a wrong size, level or demand.");
        return [.. fit.Warnings, .. boundWarnings];
    }

    public object ToJson() => new
    {
        Groups = _groups,
        fit.Iterations,
        Readings = test.Readings.Count,
        HeadRmsBeforeM = RmsError(modelledBefore, Quantity.Head),
        HeadRmsAfterM = RmsError(modelledAfter, Quantity.Head),
        FlowRmsBeforeM3h = SecondsPerHour * RmsError(modelledBefore, Quantity.Flow),
        FlowRmsAfterM3h = SecondsPerHour * RmsError(modelledAfter, Quantity.Flow),
        Files = new[] { outPath },
        Warnings = network.ReadWarnings.Concat(Warnings()),
    };

    public void Print(Terminal terminal)
    {
        terminal.Table(
            ["Group", "Parameter", "Members", "Before", "Fitted", "Standard error", "Note"], _groups.Select(Row));
        PrintRmsError(terminal, Quantity.Head, "heads", "m", 1);
        PrintRmsError(terminal, Quantity.Flow, "flows", "m3/h", SecondsPerHour);
        terminal.Line($"Written: {outPath}");
    }

    private void PrintRmsError(Terminal terminal, Quantity quantity, string name, string unit, double factor)
    {
        double before = factor * RmsError(modelledBefore, quantity);
        double after = factor * RmsError(modelledAfter, quantity);
        if (!double.IsNaN(before))
        {
            terminal.Line(
                $"The RMS error of the {name} was {Cell.UpTo(before)} {unit}, and is now {Cell.UpTo(after)} {unit}.");
        }
    }

    /// <summary>NaN if there is no reading of this quantity.</summary>
    private double RmsError(double[] modelled, Quantity quantity)
    {
        IEnumerable<double> squaredErrors = test.Readings
            .Zip(modelled)
            .Where(pair => pair.First.Sensor.Quantity == quantity)
            .Select(pair => Math.Pow(pair.First.Value - pair.Second, 2));
        return Math.Sqrt(squaredErrors.DefaultIfEmpty(double.NaN).Average());
    }

    private static (string Name, double Factor) RoughnessUnit(HeadLossFormula formula) => formula switch
    {
        HeadLossFormula.DarcyWeisbach => ("mm", 1000),
        HeadLossFormula.ChezyManning => ("n", 1),
        _ => ("C", 1),
    };

    private static Group ToGroup(FittedValue fitted, PipeNetwork network)
    {
        Unknown unknown = fitted.Unknown;
        (string unit, double factor) = UnitOf(network, unknown.Kind);
        string parameter = unknown.Kind switch
        {
            Fitted.Roughness => "roughness",
            Fitted.Diameter => "diameter",
            _ => "source-head",
        };
        return new Group(
            unknown.Name,
            parameter,
            unit,
            unknown.Members.Count,
            Start: factor * unknown.Start,
            Value: factor * fitted.Value,
            Std: factor * fitted.Std,
            fitted.IsDetermined,
            fitted.IsAtBound);
    }

    private static string[] Row(Group group)
    {
        // Manning's n and a roughness height in mm are usually well below 1.
        int decimals = group.Start < 1 ? 5 : 2;
        string note = group switch
        {
            { Determined: false } => "not determined by these readings",
            { AtBound: true } => "at its bound",
            _ => "",
        };
        return
        [
            group.Name,
            Cell.Heading(group.Fit, group.Unit),
            $"{group.Members}",
            Cell.Of(group.Start, decimals),
            Cell.Of(group.Value, decimals),
            Cell.Of(group.Std, decimals),
            note,
        ];
    }

    /// <summary>The pipes, or the reservoir, that share a fitted value. The property names are JSON keys.</summary>
    private sealed record Group(
        string Name,
        string Fit,
        string Unit,
        int Members,
        double Start,
        double Value,
        double Std,
        bool Determined,
        bool AtBound);
}
