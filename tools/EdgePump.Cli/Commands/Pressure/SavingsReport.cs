using EdgePump.Cli.Output;
using EdgePump.Estimation.Pressure;
using ScottPlot;

namespace EdgePump.Cli.Commands.Pressure;

/// <summary>
/// The result of <c>pressure savings</c>: a day at a fixed discharge pressure beside a day under end-pressure control.
/// </summary>
/// <param name="demandRatio">The demand that the user asked about, as a multiple of the base demand.</param>
/// <param name="atDemandRatio">The zone at that demand, and the least discharge pressure that serves it.</param>
/// <param name="sourceElevationM">What the discharge pressure is measured from; null without a network.</param>
internal sealed class SavingsReport(
    SavingsStudy study,
    SavingsInputs inputs,
    double demandRatio,
    ZoneState atDemandRatio,
    double? sourceElevationM) : IStudyReport
{
    public StudySettings Settings() => StudySettings.For(study.FitCurve(), inputs.MinPressureM);

    public object ToJson() => new
    {
        atDemandRatio.DischargeM,
        atDemandRatio.LeakM3h,
        atDemandRatio.FlowM3h,
        atDemandRatio.EndNode,
        SourceHeadM = sourceElevationM + atDemandRatio.DischargeM,
        LeakCoefficient = study.Leak.Coefficient,
        study.FixedDischargeM,
        study.Fixed,
        study.Controlled,
        study.SavedPerDay,
        study.SavedPerYear,
        LeakPlane = study.FitPlane(),
        study.Hours,
    };

    public void Print(Terminal terminal)
    {
        string place = atDemandRatio.EndNode is { } node ? $"junction {node}" : "the end";
        terminal.Line(
            $"At a demand ratio of {demandRatio}, a discharge pressure of {atDemandRatio.DischargeM:0.00} m keeps "
            + $"{inputs.MinPressureM} m at {place}, and the leakage is {atDemandRatio.LeakM3h:0.0} m3/h.");

        string fixedDay = $"A day at {study.FixedDischargeM:0.0} m";
        List<string[]> rows = [Row("Leakage (m3)", day => day.LeakM3)];
        if (inputs.IsPumped)
        {
            rows.Add(Row("Energy (kWh)", day => day.EnergyKwh));
        }

        if (study.Fixed.Cost > 0)
        {
            rows.Add(Row("Cost", day => day.Cost));
        }

        terminal.Table(["", fixedDay, "A day under control", "Saved a day", "Saved a year", "Saved (%)"], rows);
        if (study.Leak.Coefficient > 0)
        {
            LeakPlane plane = study.FitPlane();
            terminal.Line($"The leak coefficient is {study.Leak.Coefficient:0.###e0}.");
            terminal.Line(
                $"To within {plane.MaxErrorM3h:0.#} m3/h, the leakage is {plane.A1:0.###} x discharge pressure "
                + $"{Term(plane.A2)} x demand ratio {Term(plane.A3)}.");
        }
    }

    public Plot Draw()
    {
        Totals saved = study.SavedPerDay;
        string energy = inputs.IsPumped ? $" and {saved.EnergyKwh:0} kWh" : "";
        string title = $"End-pressure control would save {saved.LeakM3:0} m³{energy} a day";
        Plot plot = ChartStyle.Create(title, "Hour", "Pressure (m)");
        AddLine(plot, "Discharge, fixed", hour => hour.Fixed.DischargeM, ChartStyle.Orange, LinePattern.Solid);
        AddLine(plot, "End, fixed", hour => hour.Fixed.EndM, ChartStyle.Orange, LinePattern.Dashed);
        AddLine(plot, "Discharge, controlled", hour => hour.Controlled.DischargeM, ChartStyle.Blue, LinePattern.Solid);
        AddLine(plot, "End, controlled", hour => hour.Controlled.EndM, ChartStyle.Blue, LinePattern.Dashed);
        plot.Axes.Bottom.TickGenerator = new ScottPlot.TickGenerators.NumericFixedInterval(2);
        return plot;
    }

    private static string Term(double value) => $"{(value < 0 ? '-' : '+')} {Math.Abs(value):0.##}";

    private void AddLine(
        Plot plot, string legend, Func<HourSavings, double> pressureM, Color colour, LinePattern pattern)
    {
        double[] hours = Generate.Consecutive(study.Hours.Count);
        double[] pressuresM = [.. study.Hours.Select(pressureM)];
        ScottPlot.Plottables.Scatter line = plot.Add.ScatterLine(hours, pressuresM, colour);
        line.LegendText = legend;
        line.LinePattern = pattern;
        line.LineWidth = 2;
    }

    private string[] Row(string label, Func<Totals, double> quantity) =>
    [
        label,
        Cell.Of(quantity(study.Fixed), 0),
        Cell.Of(quantity(study.Controlled), 0),
        Cell.Of(quantity(study.SavedPerDay), 0),
        Cell.Of(quantity(study.SavedPerYear), 0),
        Cell.Of(100 * quantity(study.SavedPerDay) / quantity(study.Fixed), 1),
    ];
}
