using EdgePump.Bursts.Flow;
using EdgePump.Bursts.Flow.Watching;
using EdgePump.Cli.Output.Charts;
using EdgePump.Tables;
using NodaTime;

namespace EdgePump.Cli.Commands.Flow;

/// <summary>The pictures of <c>flow watch --charts</c>.</summary>
internal sealed class WatchCharts(WatchRun run, string? unit, DateTimeZone zone)
{
    public const string OverviewName = "overview.png";

    private const int MostPoints = 800;

    public static string NameOf(FlowAlarm alarm, DateTimeZone zone) =>
        $"alarm-{TimeZones.At(alarm.StartS, zone):yyyy-MM-dd-HHmm}.png";

    public void Save(string folder, string?[] inputs)
    {
        void Draw(string name, FlowPlot chart)
        {
            using (chart)
            {
                ChartFile.Save(chart.Plot, Path.Combine(folder, name), inputs);
            }
        }

        Draw(OverviewName, Overview());
        Draw("night-flow.png", Nights());
        foreach (FlowAlarm alarm in run.Alarms)
        {
            Draw(NameOf(alarm, zone), Around(alarm));
        }
    }

    // More points than pixels only blur the line. Beyond hourly means, the daily rhythm would alias.
    private static FlowSeries Thinned(FlowSeries series)
    {
        int perHour = FlowSeries.HourS / series.StepS;
        int steps =
            series.Count <= MostPoints ? 1
            : series.Count / perHour <= MostPoints * 1.5 ? perHour
            : 24 * perHour;
        double[] means =
        [
            .. series
                .Values.Chunk(steps)
                .Select(chunk =>
                    chunk.Count(double.IsFinite) * 4 >= steps * 3 ? chunk.Where(double.IsFinite).Average() : double.NaN
                ),
        ];
        return new FlowSeries(series.StartS + ((steps - 1L) * series.StepS / 2), series.StepS * steps, means);
    }

    private FlowPlot FlowAgainstUsual(string title, long fromS, long untilS)
    {
        var chart = new FlowPlot(title, unit, zone);
        FlowSeries flow = Thinned(run.Flow.Between(fromS, untilS));
        string means =
            flow.StepS == run.Flow.StepS ? ""
            : flow.StepS == FlowSeries.HourS ? ", hourly mean"
            : ", daily mean";
        chart.Line(Thinned(run.Usual.Between(fromS, untilS)), "Usual" + means, ChartStyle.Muted, width: 2.5f);
        chart.Line(flow, "Measured" + means, ChartStyle.Blue);
        return chart;
    }

    private FlowPlot Overview()
    {
        FlowPlot chart = FlowAgainstUsual("Inflow and its alarms", run.Flow.StartS, run.Flow.EndS);
        foreach ((int index, FlowAlarm alarm) in run.Alarms.Index())
        {
            chart.Span(alarm.StartS, alarm.EndS, index == 0 ? "Alarm" : "", ChartStyle.Red);
        }

        return chart;
    }

    private FlowPlot Around(FlowAlarm alarm)
    {
        FlowPlot chart = FlowAgainstUsual(
            $"Alarm of {TimeZones.At(alarm.StartS, zone):yyyy-MM-dd HH:mm}: "
                + $"{FlowText.WithUnit(alarm.Excess, unit)} above the usual",
            alarm.OnsetS - FlowSeries.DayS,
            alarm.EndS + (FlowSeries.DayS / 2));
        chart.Span(alarm.OnsetS, alarm.EndS, "Excess", ChartStyle.Orange);
        chart.Plot.Add.VerticalLine(chart.X(alarm.StartS), 2, ChartStyle.Red).LegendText = "Alarm raised";
        return chart;
    }

    private FlowPlot Nights()
    {
        NightFlow night = run.NightFlow;
        var chart = new FlowPlot($"Minimum night flow, lately {FlowText.Word(night.Trend)}", unit, zone);
        double[] days = [.. night.Nights.Select(each => each.Date.ToDateTime(TimeOnly.MinValue).ToOADate())];
        chart
            .Plot.Add.ScatterPoints(days, night.Nights.Select(each => each.Flow).ToArray(), ChartStyle.Blue)
            .MarkerSize = 6;
        chart.Plot.Axes.Margins(horizontal: 0.03, vertical: 0.1);
        return chart;
    }
}
