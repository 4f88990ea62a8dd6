using EdgePump.Companion.Dashboard.Charts;
using EdgePump.Companion.Dashboard.Frame;
using NodaTime;
using ScottPlot;
using Plot = ScottPlot.Plot;

namespace EdgePump.Companion.Reports.Printing;

/// <summary>
/// Draws a <see cref="Trend"/> as SVG, in the site's pressure unit. The horizontal axis counts true seconds and is
/// labelled in local time, so a line does not double back when the clocks change.
/// </summary>
internal sealed class TrendPicture(Trend trend, Display display)
{
    private const int MaxTicks = 9;
    private const double MarginShare = 0.1;

    private static readonly int[] TickStepsS = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21_600];

    private readonly double _scale = trend.Unit == Trend.PressureM ? display.PressurePerM : 1;

    public string Svg(int heightPx)
    {
        using Plot plot = ChartFrame.Create();
        foreach (TrendSeries series in trend.Series)
        {
            AddBand(plot, series);
            AddLine(plot, series);
        }

        foreach (TrendMark mark in trend.Marks)
        {
            plot.Add.VerticalLine(X(mark.TMs), 1.2f, ChartFrame.ColourOf(mark.Ink));
        }

        (long TMs, string Label)[] ticks = [.. Ticks()];
        plot.Axes.Bottom.SetTicks([.. ticks.Select(tick => X(tick.TMs))], [.. ticks.Select(tick => tick.Label)]);
        (double low, double high) = ValueRange();
        plot.Axes.SetLimitsX(0, X(trend.ToTMs));
        ChartFrame.SetValueAxis(plot, low * _scale, high * _scale, heightPx);
        return ChartFrame.Svg(plot, heightPx);
    }

    private double X(long tMs) => (tMs - trend.FromTMs) / 1000.0;

    private double[] Xs(List<TrendPoint> run) => [.. run.Select(point => X(point.TMs))];

    private double[] Ys(List<TrendPoint> run, Func<TrendPoint, double> value) =>
        [.. run.Select(point => value(point) * _scale)];

    private void AddLine(Plot plot, TrendSeries series)
    {
        foreach (List<TrendPoint> run in series.Runs(point => double.IsFinite(point.Value)))
        {
            var line = plot.Add.Scatter(Xs(run), Ys(run, point => point.Value), ChartFrame.ColourOf(series.Ink));
            line.LineWidth = series.Stroke == Stroke.Solid ? 1.5f : 1.2f;
            line.MarkerSize = run.Count == 1 ? 3 : 0;
            line.ConnectStyle = series.IsStepped ? ConnectStyle.StepHorizontal : ConnectStyle.Straight;
            line.LinePattern = series.Stroke switch
            {
                Stroke.Solid => LinePattern.Solid,
                Stroke.Dot => LinePattern.Dotted,
                _ => LinePattern.DenselyDashed,
            };
        }
    }

    private void AddBand(Plot plot, TrendSeries series)
    {
        foreach (List<TrendPoint> run in series.Runs(point => double.IsFinite(point.Low + point.High)))
        {
            var band = plot.Add.FillY(Xs(run), Ys(run, point => point.Low), Ys(run, point => point.High));
            band.FillColor = ChartFrame.ColourOf(series.Ink).WithAlpha(0.22);

            // The band of a lone period has no width, so only its outline can show the extremes.
            band.LineColor = ChartFrame.ColourOf(series.Ink).WithAlpha(0.4);
            band.LineWidth = run.Count == 1 ? 1 : 0;
        }
    }

    private (double Low, double High) ValueRange()
    {
        double[] values =
        [
            .. trend.Series.SelectMany(series => series.Points)
                .SelectMany(point => new[] { point.Value, point.Low, point.High })
                .Where(double.IsFinite)
                .DefaultIfEmpty(),
        ];
        double middle = (values.Min() + values.Max()) / 2;
        double span = Math.Max(values.Max() - values.Min(), Math.Max(trend.LeastSpan, 0.1));
        double low = values.Min() >= 0 ? Math.Max(middle - (span / 2), 0) : middle - (span / 2);
        return (low - (MarginShare * span), low + span + (MarginShare * span));
    }

    private IEnumerable<(long TMs, string Label)> Ticks()
    {
        long spanMs = trend.ToTMs - trend.FromTMs;
        long stepMs = 1000L * TickStepsS.FirstOrDefault(stepS => spanMs / (1000L * stepS) < MaxTicks);
        if (stepMs == 0)
        {
            return DayTicks((int)(spanMs / NodaConstants.MillisecondsPerDay / MaxTicks) + 1);
        }

        long offsetMs = (long)display.Local(trend.FromTMs).Offset.TotalMilliseconds;
        long firstTMs = ((trend.FromTMs + offsetMs + stepMs - 1) / stepMs * stepMs) - offsetMs;
        string pattern = stepMs < NodaConstants.MillisecondsPerMinute ? "HH:mm:ss" : "HH:mm";
        return Enumerable.Range(0, MaxTicks)
            .Select(step => firstTMs + (step * stepMs))
            .Where(tMs => tMs <= trend.ToTMs)
            .Select(tMs => (tMs, display.Written(tMs, pattern)));
    }

    private IEnumerable<(long TMs, string Label)> DayTicks(int stepDays)
    {
        LocalDate first = display.LocalTime(trend.FromTMs).Date;
        return Enumerable.Range(0, MaxTicks + 1)
            .Select(step => display.StartOf(first.PlusDays(step * stepDays)))
            .Where(tMs => tMs >= trend.FromTMs && tMs < trend.ToTMs)
            .Select(tMs => (tMs, display.Written(tMs, "d MMM")));
    }
}
