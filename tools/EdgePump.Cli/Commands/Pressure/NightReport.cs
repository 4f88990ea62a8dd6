using EdgePump.Cli.Output;
using EdgePump.Cli.Output.Charts;
using EdgePump.Common;
using EdgePump.Estimation.Pressure;
using ScottPlot;
using static EdgePump.Cli.Commands.Pressure.ResultOptions;

namespace EdgePump.Cli.Commands.Pressure;

internal sealed class NightReport(NightFile file, NightStudy study) : IStudyReport
{
    private int NightEnd => (study.NightHours[^1] + 1) % 24;

    public StudySettings Settings() =>
        study.Schedule is null ? throw new InputException("--settings needs a [valve] in the study's file.")
        : study.Loggers.All(logger => logger.IsExplained) ? study.Schedule.Settings()
        : throw new CannotCompleteException("No schedule is written from a model that does not explain every logger.");

    public object Document() =>
        new
        {
            SurplusM = study.NightHours.Max(hour => study.SurplusM[hour]),
            study.PeakHour,
            NightFromHour = study.NightHours[0],
            NightUntilHour = NightEnd,
            study.SurplusLeakShare,
            SurplusLeakM3PerDay = study.SurplusLeakShare * file.LossM3PerDay,
            study.Loggers,
            study.Resistances,
            Hours = study.FlowsM3h.Select(
                (flow, hour) =>
                    new
                    {
                        Hour = hour,
                        FlowM3h = flow,
                        SurplusM = study.SurplusM[hour],
                    }),
            Valve = study.Schedule is not { } schedule
                ? null
                : new
                {
                    schedule.Curve,
                    Schedule = schedule.Text,
                    schedule.OpeningsPct,
                    schedule.CutsM,
                    LeakShareSaved = study.ScheduleLeakShare,
                    SavedM3PerDay = study.ScheduleLeakShare * file.LossM3PerDay,
                },
            study.Proof,
        };

    public void Print(Terminal terminal)
    {
        terminal.Table(
            ["Logger", "Readings", "Mean error (m)", "R", "t", $"At {study.PeakHour:00}:00 (m)", "Night surplus (m)"],
            study.Loggers.Select(logger =>
                new[]
                {
                    logger.Name,
                    $"{logger.Agreement.Samples}",
                    Cell(logger.Agreement.MeanAbsErrorM, 2),
                    Cell(logger.Agreement.R, 3),
                    Cell(logger.Agreement.T, 1),
                    Cell(logger.PressuresM[study.PeakHour], 1),
                    Cell(logger.SurplusM, 1),
                }));
        terminal.Line(
            $"The surplus from {study.NightHours[0]:00}:00 to {NightEnd:00}:00 causes "
                + $"{Leakage(study.SurplusLeakShare)}.");
        if (study.Schedule is { } schedule)
        {
            terminal.Line(
                $"The valve loses {schedule.Curve.C:G3} x (100 / opening)^{schedule.Curve.N:0.00} m at night.");
            terminal.Table(
                ["Hour", "Flow (m3/h)", "Surplus (m)", "Opening (%)", "Cut (m)"],
                study.NightHours.Select(hour =>
                    new[]
                    {
                        $"{hour:00}:00",
                        Cell(study.FlowsM3h[hour], 0),
                        Cell(study.SurplusM[hour], 1),
                        $"{schedule.OpeningsPct[hour]}",
                        Cell(schedule.CutsM[hour], 1),
                    }));
            terminal.Line($"The schedule \"{schedule.Text}\" would save up to {Leakage(study.ScheduleLeakShare)}.");
        }

        if (study.Proof is { } proof)
        {
            terminal.Line(
                $"Minimum night flow was {proof.BeforeM3h:0.0} m3/h on {proof.DaysBefore} days before, "
                    + $"and {proof.AfterM3h:0.0} on {proof.DaysAfter} after: "
                    + $"a fall of {proof.FallM3h:0.0} ({proof.FallLowM3h:0.0} to {proof.FallHighM3h:0.0}), "
                    + $"p = {proof.PValue:G2}, "
                    + $"{(proof.IsSignificant ? "significant" : "which may be chance")}.");
        }
    }

    public Plot Draw()
    {
        // From noon to noon, so that the night is in one piece.
        int[] hours = [.. Enumerable.Range(12, 25).Select(hour => hour % 24)];
        double[] places = Generate.Consecutive(hours.Length);
        Plot plot = ChartStyle.Create("Estimated pressure over the day", "Time", "Pressure (m)");
        foreach (LoggerResult logger in study.Loggers)
        {
            var line = plot.Add.ScatterLine(places, Array.ConvertAll(hours, hour => logger.PressuresM[hour]));
            line.LegendText = logger.Name;
            line.LineWidth = 2;
            plot.Add.HorizontalLine(logger.PressuresM[study.PeakHour], 1, line.Color, LinePattern.Dotted);
            if (study.Schedule is { } schedule)
            {
                var cut = plot.Add.ScatterLine(
                    places,
                    Array.ConvertAll(hours, hour => logger.PressuresM[hour] - schedule.CutsM[hour]),
                    line.Color);
                cut.LegendText = $"{logger.Name}, with the schedule";
                cut.LinePattern = LinePattern.Dashed;
                cut.LineWidth = 2;
            }
        }

        plot.Legend.FontName = ChartFont.For(string.Concat(study.Loggers.Select(logger => logger.Name)));
        plot.Axes.Bottom.SetTicks(
            [.. places.Where(place => place % 2 == 0)],
            [.. hours.Where(hour => hour % 2 == 0).Select(hour => $"{hour:00}:00")]);
        return plot;
    }

    private string Leakage(double share) =>
        $"{100 * share:0.0} % of the "
        + $"leakage{(file.LossM3PerDay is { } lossM3 ? $", {share * lossM3:0} m3 a day" : "")}";
}
