using EdgePump.Companion.Dashboard.Charts;
using EdgePump.Companion.Fleet;
using EdgePump.Companion.History;

namespace EdgePump.Companion.Dashboard.Station;

/// <summary>
/// Holds one station's stored telemetry over one window of time, as points for its charts. The first read takes the
/// whole window, and later reads only the new rows.
/// </summary>
internal sealed class TrendFeed(TelemetryHistory history, string station, TimeWindow window)
{
    private const int MaxPoints = 1200;

    private readonly Dictionary<string, List<TrendPoint>> _points =
        TelemetrySignal.All.ToDictionary(signal => signal.Name, _ => new List<TrendPoint>());
    private long? _lastTMs;

    public TimeWindow Window => window;

    public Resolution Resolution { get; } = history.ResolutionFor(window.FromTMs, window.ToTMs);

    /// <summary>
    /// Min-max decimation. It keeps the lowest and the highest point of each stretch, and a gap if it has one, so that
    /// no spike and no outage is lost.
    /// </summary>
    public static IEnumerable<TrendPoint> Decimate(IReadOnlyList<TrendPoint> points, int maxPoints)
    {
        if (points.Count <= maxPoints)
        {
            return points;
        }

        int stretchLength = (int)Math.Ceiling(2.0 * points.Count / maxPoints);
        return points.Chunk(stretchLength).SelectMany(Extremes);
    }

    /// <summary>False when nothing has come since the last call.</summary>
    public async Task<bool> ReadNewRowsAsync()
    {
        List<TrendRow> rows = await history.ReadAsync(
            station, TelemetrySignal.All, _lastTMs + 1 ?? window.FromTMs, window.ToTMs, Resolution);
        foreach ((int index, TelemetrySignal signal) in TelemetrySignal.All.Index())
        {
            _points[signal.Name].AddRange(Decimate(Points(rows, index), MaxPoints));
        }

        _lastTMs = rows.LastOrDefault()?.TMs ?? _lastTMs;
        return rows.Count > 0;
    }

    /// <summary>The panel's chart, without the lines that have nothing to show.</summary>
    public Trend ToTrend(TrendPanel panel)
    {
        List<TrendSeries> series = [];
        foreach (TrendLine line in panel.Lines)
        {
            List<TrendPoint> points = _points[line.Signal];
            if (points.Exists(point => !double.IsNaN(point.Value) && point.Value != panel.NeutralValue))
            {
                series.Add(
                    new TrendSeries(line.Name, [.. points], line.Ink, line.Stroke) { IsStepped = line.IsStepped });
            }
        }

        return new Trend(panel.Title, panel.Unit, window.FromTMs, window.ToTMs, series) { LeastSpan = panel.LeastSpan };
    }

    private static IEnumerable<TrendPoint> Extremes(TrendPoint[] stretch)
    {
        ILookup<bool, TrendPoint> byIsGap = stretch.ToLookup(point => double.IsNaN(point.Value));
        TrendPoint[] known = [.. byIsGap[false].OrderBy(point => point.Value)];
        List<TrendPoint> kept = [];
        if (known.Length > 0)
        {
            // Both points carry the range of the whole stretch.
            double low = known.Min(point => point.Low);
            double high = known.Max(point => point.High);
            kept.Add(known[0] with { Low = low, High = high });
            kept.Add(known[^1] with { Low = low, High = high });
        }

        return kept.Distinct().Concat(byIsGap[true].Take(1)).OrderBy(point => point.TMs);
    }

    // A line must break where the station sent nothing, and not run straight across.
    private List<TrendPoint> Points(List<TrendRow> rows, int index)
    {
        bool isRaw = Resolution == Resolution.Raw;
        long longestStepMs = isRaw ? StationState.StaleAfterMs : (long)Resolution * 1000;
        long? previousTMs = _lastTMs;
        List<TrendPoint> points = [];
        foreach (TrendRow row in rows)
        {
            if (row.TMs - previousTMs > longestStepMs)
            {
                points.Add(new TrendPoint(row.TMs - 1, double.NaN));
            }

            var point = new TrendPoint(row.TMs, row.Mean[index]);
            points.Add(isRaw ? point : point with { Low = row.Min[index], High = row.Max[index] });
            previousTMs = row.TMs;
        }

        return points;
    }
}
