using EdgePump.Bursts.Flow;
using EdgePump.Bursts.Flow.Watching;
using EdgePump.Cli.Output;
using EdgePump.Cli.Output.Charts;
using EdgePump.Tables;
using NodaTime;
using ScottPlot;

namespace EdgePump.Cli.Commands.Flow;

/// <summary>
/// The pictures of <c>flow watch --charts</c>: the whole watched period, the minimum flow of each night, and a
/// close-up of each alarm.
/// </summary>
internal sealed class WatchCharts(WatchRun run, string? unit, DateTimeZone zone)
{
    public const string OverviewFileName = "overview.png";

    // More points than pixels only blur a line, so a longer series is averaged by the hour, and then by the day.
    private const int MaxRawPoints = 800;
    private const int MaxHourlyPoints = 1200;

    // A mean of fewer of its period's readings than this is left as a gap.
    private const double MinShareOfReadings = 0.75;

    public static string FileNameOf(FlowAlarm alarm, DateTimeZone zone) =>
        $"alarm-{TimeZones.At(alarm.StartS, zone):yyyy-MM-dd-HHmm}.png";

    public void Save(string folder, string?[] inputs)
    {
        void SaveAndDispose(string fileName, Plot plot)
        {
            using (plot)
            {
                ChartFile.Save(plot, Path.Combine(folder, fileName), inputs);
            }
        }

        SaveAndDispose(OverviewFileName, DrawOverview());
        SaveAndDispose("night-flow.png", DrawNightFlow());
        foreach (FlowAlarm alarm in run.Alarms)
        {
            SaveAndDispose(FileNameOf(alarm, zone), DrawAlarm(alarm));
        }
    }

    private Plot DrawOverview()
    {
        FlowChart chart = MeasuredAndUsualFlow("Inflow and its alarms", run.Flow.StartS, run.Flow.EndS);
        foreach ((int index, FlowAlarm alarm) in run.Alarms.Index())
        {
            chart.ShadePeriod(alarm.StartS, alarm.EndS, index == 0 ? "Alarm" : "", ChartStyle.Red);
        }

        return chart.Plot;
    }

    private Plot DrawAlarm(FlowAlarm alarm)
    {
        string title = $"Alarm of {TimeZones.At(alarm.StartS, zone):yyyy-MM-dd HH:mm}: "
            + $"{Cell.WithUnit(alarm.Excess, unit)} above the usual flow";
        long dayBeforeS = alarm.OnsetS - FlowSeries.DayS;
        long halfDayAfterS = alarm.EndS + (FlowSeries.DayS / 2);
        FlowChart chart = MeasuredAndUsualFlow(title, dayBeforeS, halfDayAfterS);
        chart.ShadePeriod(alarm.OnsetS, alarm.EndS, "Excess", ChartStyle.Orange);
        chart.Plot.Add.VerticalLine(chart.XOf(alarm.StartS), 2, ChartStyle.Red).LegendText = "Alarm raised";
        return chart.Plot;
    }

    private Plot DrawNightFlow()
    {
        NightFlow nightFlow = run.NightFlow;
        Plot plot = new FlowChart($"Minimum night flow (recent trend: {Cell.Word(nightFlow.Trend)})", unit, zone).Plot;
        double[] dates = [.. nightFlow.Nights.Select(night => night.Date.ToDateTime(TimeOnly.MinValue).ToOADate())];
        double[] flows = [.. nightFlow.Nights.Select(night => night.Flow)];
        plot.Add.ScatterPoints(dates, flows, ChartStyle.Blue).MarkerSize = 6;
        plot.Axes.Margins(horizontal: 0.03, vertical: 0.1);
        return plot;
    }

    private FlowChart MeasuredAndUsualFlow(string title, long fromS, long untilS)
    {
        FlowSeries measured = Downsample(run.Flow.Between(fromS, untilS));
        FlowSeries usual = Downsample(run.Usual.Between(fromS, untilS));
        string averaging = measured.StepS switch
        {
            _ when measured.StepS == run.Flow.StepS => "",
            FlowSeries.HourS => ", hourly mean",
            _ => ", daily mean",
        };
        var chart = new FlowChart(title, unit, zone);
        chart.AddLine(usual, "Usual" + averaging, ChartStyle.Muted, widthPx: 2.5f);
        chart.AddLine(measured, "Measured" + averaging, ChartStyle.Blue);
        return chart;
    }

    private static FlowSeries Downsample(FlowSeries series)
    {
        int steps = StepsPerPoint(series);
        double[] means = [.. series.Values.Chunk(steps).Select(values => MeanOrGap(values, steps))];
        long firstMidpointS = series.StartS + ((steps - 1L) * series.StepS / 2);
        return new FlowSeries(firstMidpointS, series.StepS * steps, means);
    }

    // No period between an hour and a day is used, because it would alias the daily cycle.
    private static int StepsPerPoint(FlowSeries series)
    {
        if (series.Count <= MaxRawPoints)
        {
            return 1;
        }

        int stepsPerHour = FlowSeries.HourS / series.StepS;
        return series.Count / stepsPerHour <= MaxHourlyPoints ? stepsPerHour : 24 * stepsPerHour;
    }

    private static double MeanOrGap(double[] values, int expectedCount)
    {
        double[] readings = [.. values.Where(double.IsFinite)];
        return readings.Length >= MinShareOfReadings * expectedCount ? readings.Average() : double.NaN;
    }
}
