using EdgePump.Companion.Dashboard.Charts;
using EdgePump.Companion.Fleet;
using EdgePump.Companion.History;

namespace EdgePump.Companion.Dashboard.Station;

/// <summary>One station's stored telemetry over one window of time, read in once and then kept up with.</summary>
internal sealed class TrendFeed(TelemetryHistory history, string station, TimeWindow window)
{
    private const int MaxPoints = 1200;

    private readonly Dictionary<string, List<TrendPoint>> _points =
        Signal.All.ToDictionary(signal => signal.Name, _ => new List<TrendPoint>());
    private long? _lastTMs;

    public TimeWindow Window => window;

    public Resolution Resolution { get; } = history.ResolutionFor(window.FromTMs, window.ToTMs);

    /// <summary>
    /// Keeps the lowest and the highest of each stretch, and every gap, so that no spike and no outage is lost.
    /// </summary>
    public static IEnumerable<TrendPoint> Thin(IReadOnlyList<TrendPoint> points, int most) =>
        points.Count <= most ? points : points.Chunk((int)Math.Ceiling(2.0 * points.Count / most)).SelectMany(Outline);

    /// <summary>False when nothing has come since the last call.</summary>
    public async Task<bool> ReadOnAsync()
    {
        List<TrendRow> rows = await history.ReadAsync(
            station, Signal.All, _lastTMs + 1 ?? window.FromTMs, window.ToTMs, Resolution);
        foreach ((int index, Signal signal) in Signal.All.Index())
        {
            _points[signal.Name].AddRange(Thin(Points(rows, index), MaxPoints));
        }

        _lastTMs = rows.Count > 0 ? rows[^1].TMs : _lastTMs;
        return rows.Count > 0;
    }

    /// <summary>Without the lines that have nothing to show.</summary>
    public Trend Show(TrendPanel panel) => new(panel.Title, panel.Unit, window.FromTMs, window.ToTMs,
    [
        .. from line in panel.Lines
           let points = _points[line.Signal]
           where points.Exists(point => !double.IsNaN(point.Value) && point.Value != panel.Resting)
           select new TrendSeries(line.Name, [.. points], line.Ink, line.Stroke) { IsStepped = line.IsStepped },
    ])
    {
        LeastSpan = panel.LeastSpan,
    };

    private static IEnumerable<TrendPoint> Outline(TrendPoint[] stretch)
    {
        ILookup<bool, TrendPoint> byIsGap = stretch.ToLookup(point => double.IsNaN(point.Value));
        IEnumerable<TrendPoint> known = byIsGap[false];
        (double low, double high) = known.Any()
            ? (known.Min(point => point.Low), known.Max(point => point.High))
            : (double.NaN, double.NaN);
        TrendPoint[] sorted =
        [
            .. known.OrderBy(point => point.Value).Select(point => point with { Low = low, High = high }),
        ];
        return sorted.Take(1).Union(sorted.TakeLast(1)).Concat(byIsGap[true].Take(1)).OrderBy(point => point.TMs);
    }

    // A line must break where the station was not heard, and not run straight across.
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
