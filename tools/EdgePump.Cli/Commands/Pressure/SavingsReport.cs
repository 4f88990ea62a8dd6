using EdgePump.Cli.Output;
using EdgePump.Cli.Output.Charts;
using EdgePump.Estimation.Pressure;
using ScottPlot;
using static EdgePump.Cli.Commands.Pressure.ResultOptions;

namespace EdgePump.Cli.Commands.Pressure;

/// <param name="asked">The zone at the least discharge for <paramref name="ratio"/>.</param>
internal sealed class SavingsReport(
    SavingsStudy study,
    SavingsInputs inputs,
    double ratio,
    ZoneState asked,
    double? groundM) : IStudyReport
{
    public StudySettings Settings() => StudySettings.For(study.FitCurve(), inputs.MinPressureM);

    public object Document() => new
    {
        asked.DischargeM,
        asked.LeakM3h,
        asked.FlowM3h,
        asked.EndNode,
        SourceHeadM = groundM + asked.DischargeM,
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
        terminal.Line(
            $"At a demand ratio of {ratio}, {asked.DischargeM:0.00} m of discharge keeps {inputs.MinPressureM} m "
                + $"{(asked.EndNode is null ? "at the end" : $"at junction {asked.EndNode}")}, "
                + $"and {asked.LeakM3h:0.0} m3/h leak.");
        List<string[]> rows =
        [
            Row("Leakage (m3)", totals => totals.LeakM3),
            Row("Energy (kWh)", totals => totals.EnergyKwh),
        ];
        if (study.Fixed.Cost > 0)
        {
            rows.Add(Row("Cost", totals => totals.Cost));
        }

        terminal.Table(
            [
                "", $"A day at {study.FixedDischargeM:0.0} m", "A day under control", "Saved a day", "Saved a year",
                "Saved (%)",
            ],
            rows);
        if (study.Leak.Coefficient > 0 && study.FitPlane() is var plane)
        {
            terminal.Line(
                $"Leak coefficient {study.Leak.Coefficient:0.###e0}. Leakage in m3/h is {plane.A1:0.###} x discharge "
                    + $"{plane.A2:+ 0.##;- 0.##} x ratio {plane.A3:+ 0.##;- 0.##}, within {plane.MaxErrorM3h:0.#}.");
        }
    }

    public Plot Draw()
    {
        Plot plot = ChartStyle.Create(
            $"End-pressure control would save {study.SavedPerDay.LeakM3:0} m³ and "
                + $"{study.SavedPerDay.EnergyKwh:0} kWh a day",
            "Hour",
            "Pressure (m)");
        Add(plot, "Discharge, fixed", hour => hour.Fixed.DischargeM, ChartStyle.Orange, LinePattern.Solid);
        Add(plot, "End, fixed", hour => hour.Fixed.EndM, ChartStyle.Orange, LinePattern.Dashed);
        Add(plot, "Discharge, controlled", hour => hour.Controlled.DischargeM, ChartStyle.Blue, LinePattern.Solid);
        Add(plot, "End, controlled", hour => hour.Controlled.EndM, ChartStyle.Blue, LinePattern.Dashed);
        plot.Axes.Bottom.TickGenerator = new ScottPlot.TickGenerators.NumericFixedInterval(2);
        return plot;
    }

    private void Add(Plot plot, string label, Func<HourSavings, double> pressureM, Color color, LinePattern pattern)
    {
        var line = plot.Add.ScatterLine(
            Generate.Consecutive(study.Hours.Count), study.Hours.Select(pressureM).ToArray(), color);
        line.LegendText = label;
        line.LinePattern = pattern;
        line.LineWidth = 2;
    }

    private string[] Row(string label, Func<Totals, double> part) =>
    [
        label, Cell(part(study.Fixed), 0), Cell(part(study.Controlled), 0), Cell(part(study.SavedPerDay), 0),
        Cell(part(study.SavedPerYear), 0),
        Cell(100 * part(study.SavedPerDay) / part(study.Fixed), 1),
    ];
}
