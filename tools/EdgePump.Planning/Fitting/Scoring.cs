using EdgePump.Planning.Files;
using EdgePump.Planning.Systems;

namespace EdgePump.Planning.Fitting;

/// <summary>How one level or flow was reproduced. Both are NaN for one that the record holds constant.</summary>
/// <param name="Nse">Nash-Sutcliffe efficiency: 1 is a perfect match, 0 is no better than the record's mean.</param>
/// <param name="PbiasPct">Positive where the plans run lower than the record.</param>
public sealed record SeriesScore(string Name, double Nse, double PbiasPct);

/// <summary>How a system was run, hour by hour. High and low are past the record's 0.8 and 0.2 quantiles.</summary>
public sealed record RunningIndices(
    double HighShare,
    double LowShare,
    double OutsideBandShare,
    double MeanFlowChangeM3h);

public sealed record SettingScore(
    PlanSetting Setting,
    int Days,
    double MeanNse,
    IReadOnlyList<SeriesScore> Series,
    RunningIndices Plans,
    RunningIndices Record);

/// <summary>Compares days of plans with the record (Adachi, equations 4-4 to 4-8).</summary>
/// <param name="learned">The part of the record that bands and thresholds come from.</param>
internal sealed class Scoring(WaterSystem system, IReadOnlyList<Series> series, OperatingRecord learned)
{
    private const double ToleranceM = 1e-4;

    private readonly Dictionary<PlanSetting, LevelBand[]> _bands = [];

    public static double Nse(double[] recorded, double[] planned)
    {
        double mean = recorded.Average();
        double spread = recorded.Sum(value => Math.Pow(value - mean, 2));
        return spread > 1e-9
            ? 1 - (recorded.Zip(planned, (was, plan) => Math.Pow(was - plan, 2)).Sum() / spread)
            : double.NaN;
    }

    public static double PbiasPct(double[] recorded, double[] planned) =>
        100 * (recorded.Sum() - planned.Sum()) / recorded.Sum();

    public LevelBand[] Bands(PlanSetting setting) => _bands.TryGetValue(setting, out LevelBand[]? known)
        ? known
        : _bands[setting] = [.. system.Reservoirs.Select((_, reservoir) => learned.Band(reservoir, setting))];

    /// <param name="days">Each day's series, as recorded and as planned.</param>
    public SettingScore Score(PlanSetting setting, IReadOnlyList<(double[][] Recorded, double[][] Planned)> days)
    {
        SeriesScore Compare(Series one, int index)
        {
            double[] recorded = [.. days.SelectMany(day => day.Recorded[index])];
            double[] planned = [.. days.SelectMany(day => day.Planned[index])];
            return new SeriesScore(one.Name, Nse(recorded, planned), PbiasPct(recorded, planned));
        }

        SeriesScore[] scores = [.. series.Select(Compare)];
        return new SettingScore(
            setting,
            days.Count,
            MeanOf(scores.Select(score => score.Nse).Where(double.IsFinite)),
            scores,
            Indices(setting, [.. days.Select(day => day.Planned)]),
            Indices(setting, [.. days.Select(day => day.Recorded)]));
    }

    private static double MeanOf(IEnumerable<double> values) => values.DefaultIfEmpty(double.NaN).Average();

    // As in the paper, high and low are counted where an even flow leaves, since those levels are the hard ones to
    // hold.
    private RunningIndices Indices(PlanSetting setting, double[][][] days)
    {
        int[] all = [.. Enumerable.Range(0, system.Reservoirs.Count)];
        int[] hard = all.Where(reservoir =>
                system.Flows.Any(flow => flow.IsKeptEven && flow.FromReservoir == reservoir))
            .ToArray()
            is { Length: > 0 } some
            ? some
            : all;
        LevelBand[] usual = Bands(new PlanSetting(0.8, 0.2, 0));
        LevelBand[] bands = Bands(setting);
        double Share(int[] reservoirs, Func<int, double, double> excessM) =>
            MeanOf(
                reservoirs.SelectMany(reservoir =>
                    days.SelectMany(day => day[reservoir])
                        .Select(levelM => excessM(reservoir, levelM) > ToleranceM ? 1.0 : 0)));
        IEnumerable<double[]> evenFlows = series
            .Index()
            .Where(one => one.Item.Flows.Any(flow => system.Flows[flow].IsKeptEven))
            .SelectMany(one => days.Select(day => day[one.Index]));
        return new RunningIndices(
            Share(hard, (reservoir, levelM) => levelM - usual[reservoir].HighM),
            Share(hard, (reservoir, levelM) => usual[reservoir].LowM - levelM),
            Share(all, (reservoir, levelM) =>
                Math.Max(levelM - bands[reservoir].HighM, bands[reservoir].LowM - levelM)),
            MeanOf(evenFlows.SelectMany(flows => flows.Zip(flows.Skip(1), (before, after) => Math.Abs(after - before))))
        );
    }
}
