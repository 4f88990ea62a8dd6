using EdgePump.Cli.Output;
using EdgePump.Estimation.Calibration;
using EdgePump.Estimation.Readings;
using EdgePump.Hydraulics;
using static EdgePump.Cli.Commands.Network.NetworkInput;

namespace EdgePump.Cli.Commands.Network;

/// <param name="before">The model's counterpart of each reading, as it was.</param>
/// <param name="after">The same, as fitted.</param>
internal sealed class CalibrationReport(
    PipeNetwork network,
    FieldTest test,
    FitResult fit,
    double[] before,
    double[] after)
{
    /// <summary>The unit that a value is shown in, and how many of it make the model's own.</summary>
    public static (string Name, double Factor) UnitOf(PipeNetwork network, Fitted kind) =>
        (kind, network.Options.HeadLoss) switch
        {
            (Fitted.SourceHead, _) => ("m", 1),
            (Fitted.Diameter, _) or (_, HeadLossFormula.DarcyWeisbach) => ("mm", 1000),
            (_, HeadLossFormula.ChezyManning) => ("n", 1),
            _ => ("C", 1),
        };

    public void Print(Terminal terminal, bool asJson, string path)
    {
        Group[] groups = [.. fit.Values.Select(Describe)];
        string[] warnings =
        [
            .. fit.Warnings,
            .. groups
                .Where(group => group.AtBound)
                .Select(group =>
                    $"The {group.Fit} of {group.Name} ended at its bound. Look for a shut valve, "
                    + $"or a wrong size, level or demand."),
        ];
        Warn(terminal, warnings);
        if (asJson)
        {
            terminal.Json(new
            {
                Groups = groups,
                fit.Iterations,
                Readings = test.Readings.Count,
                HeadRmsBeforeM = Rms(before, Quantity.Head),
                HeadRmsAfterM = Rms(after, Quantity.Head),
                FlowRmsBeforeM3h = 3600 * Rms(before, Quantity.Flow),
                FlowRmsAfterM3h = 3600 * Rms(after, Quantity.Flow),
                Files = new[] { path },
                Warnings = network.ReadWarnings.Concat(warnings),
            });
            return;
        }

        terminal.Table(
            ["Group", "Fit", "Members", "Was", "Fitted", "Standard error", "Note"],
            groups.Select(group => group.Cells()));
        PrintMisfit(terminal, Quantity.Head, "Heads", "m", 1);
        PrintMisfit(terminal, Quantity.Flow, "Flows", "m3/h", 3600);
        terminal.Line($"Written: {path}");
    }

    private void PrintMisfit(Terminal terminal, Quantity quantity, string name, string unit, double factor)
    {
        if (Rms(before, quantity) is >= 0 and double was)
        {
            terminal.Line(
                $"{name} were off by {Text(factor * was)} {unit} RMS, "
                    + $"and now by {Text(factor * Rms(after, quantity))} {unit}.");
        }
    }

    private double Rms(double[] modelled, Quantity quantity) =>
        Math.Sqrt(
            test.Readings.Zip(modelled)
                .Where(pair => pair.First.Sensor.Quantity == quantity)
                .Select(pair => Math.Pow(pair.First.Value - pair.Second, 2))
                .DefaultIfEmpty(double.NaN)
                .Average());

    private Group Describe(FittedValue value)
    {
        (Unknown unknown, (string unit, double factor)) = (value.Unknown, UnitOf(network, value.Unknown.Kind));
        string what = unknown.Kind switch
        {
            Fitted.Roughness => "roughness",
            Fitted.Diameter => "diameter",
            _ => "source-head",
        };
        return new Group(
            unknown.Name, what, unit, unknown.Members.Count, factor * unknown.Start,
            factor * value.Value, factor * value.Std, value.IsDetermined, value.IsAtBound);
    }

    private sealed record Group(
        string Name,
        string Fit,
        string Unit,
        int Members,
        double Start,
        double Value,
        double Std,
        bool Determined,
        bool AtBound)
    {
        public string[] Cells() =>
        [
            Name, $"{Fit} ({Unit})", $"{Members}", Digits(Start), Digits(Value), Digits(Std),
            !Determined ? "not determined by these readings" : AtBound ? "at its bound" : "",
        ];

        private string Digits(double value) => Text(value, Start < 1 ? "0.00000" : "0.00");
    }
}
