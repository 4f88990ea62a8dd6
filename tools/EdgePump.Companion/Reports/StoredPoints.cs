using EdgePump.Companion.Dashboard.Charts;
using EdgePump.Companion.History;
using EdgePump.Companion.Stations;

namespace EdgePump.Companion.Reports;

/// <summary>Turns stored rows and settings into the points of a chart.</summary>
internal static class StoredPoints
{
    /// <summary>
    /// A line that breaks where rows are missing, and on both sides of a minute or an hour with an outage in it.
    /// Minutes and hours also give the band from their lowest to their highest reading.
    /// </summary>
    /// <param name="maxGapMs">The longest time between two rows that a line may bridge.</param>
    public static List<TrendPoint> Of(IEnumerable<TrendRow> rows, int column, long maxGapMs)
    {
        List<TrendPoint> points = [];
        TrendRow? previous = null;
        foreach (TrendRow row in rows)
        {
            bool isJoined = previous is { IsComplete: true } && row.IsComplete && row.TMs - previous.EndTMs <= maxGapMs;
            if (previous is not null && !isJoined)
            {
                points.Add(new TrendPoint(row.TMs, double.NaN));
            }

            var point = new TrendPoint(row.MiddleTMs, row.Mean[column]);
            bool isSample = row.Resolution == Resolution.Raw;
            points.Add(isSample ? point : point with { Low = row.Min[column], High = row.Max[column] });
            previous = row;
        }

        return points;
    }

    /// <summary>A limit as it changed with the settings, with a gap wherever there was none.</summary>
    public static List<TrendPoint> OfLimit(List<SettingsFrom> settings, long toTMs, Func<StationConfig, double?> limit)
    {
        List<TrendPoint> points = [];
        foreach ((int index, SettingsFrom period) in settings.Index())
        {
            double value = limit(period.Config) ?? double.NaN;
            points.Add(new TrendPoint(period.TMs, value));
            points.Add(new TrendPoint(settings.ElementAtOrDefault(index + 1)?.TMs ?? toTMs, value));
        }

        return points;
    }

    public static bool HasValues(TrendSeries series) => series.Points.Any(point => double.IsFinite(point.Value));
}
