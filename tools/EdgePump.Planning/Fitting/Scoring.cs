using EdgePump.Planning.Files;
using EdgePump.Planning.Systems;

namespace EdgePump.Planning.Fitting;

/// <summary>Scores how closely days of plans reproduce the operators' record (Adachi, equations 4-4 to 4-8).</summary>
/// <remarks>
/// For each level and flow, over the hourly values of all the days:
/// <code>
///   NSE   = 1 - sum((record - plan)^2) / sum((record - its mean)^2)       the Nash-Sutcliffe efficiency
///   PBIAS = 100 (sum(record) - sum(plan)) / sum(record)                   the percent bias
/// </code>
/// The score of a setting is the mean NSE. The shares of time at high and low levels, and the mean change of the even
/// flows, are reported beside it.
/// </remarks>
/// <param name="series">
/// The levels and flows that are compared. The levels come first, in the reservoirs' order.
/// </param>
/// <param name="trainingRecord">
/// The part of the record whose quantiles give the bands and the high and low levels.
/// </param>
internal sealed class Scoring(WaterSystem system, IReadOnlyList<ScoredSeries> series, OperatingRecord trainingRecord)
{
    private const double LevelToleranceM = 1e-4;

    /// <summary>A record whose squared deviations sum to less than this is constant, and has no NSE.</summary>
    private const double MinTotalSumOfSquares = 1e-9;

    /// <summary>A level is high or low if it is outside this setting's band.</summary>
    private static readonly PlanSetting HighAndLowQuantiles = new(
        UpperQuantile: 0.8, LowerQuantile: 0.2, FlowWeight: 0);

    private readonly Dictionary<PlanSetting, LevelBand[]> _bandsOfSetting = [];

    public static double Nse(double[] recorded, double[] planned)
    {
        double mean = recorded.Average();
        double totalSumOfSquares = recorded.Sum(value => Math.Pow(value - mean, 2));
        double errorSumOfSquares = recorded.Zip(planned, (record, plan) => Math.Pow(record - plan, 2)).Sum();
        return totalSumOfSquares > MinTotalSumOfSquares ? 1 - (errorSumOfSquares / totalSumOfSquares) : double.NaN;
    }

    public static double PbiasPct(double[] recorded, double[] planned) =>
        100 * (recorded.Sum() - planned.Sum()) / recorded.Sum();

    /// <summary>Each reservoir's band under a setting.</summary>
    public LevelBand[] Bands(PlanSetting setting)
    {
        if (!_bandsOfSetting.TryGetValue(setting, out LevelBand[]? bands))
        {
            bands = [.. system.Reservoirs.Select((_, reservoir) => trainingRecord.Band(reservoir, setting))];
            _bandsOfSetting[setting] = bands;
        }

        return bands;
    }

    /// <param name="recordedDays">The recorded values, by day, series and hour.</param>
    /// <param name="plannedDays">The planned values of the same days.</param>
    public SettingScore Score(PlanSetting setting, double[][][] recordedDays, double[][][] plannedDays)
    {
        List<SeriesScore> scores = [];
        for (int index = 0; index < series.Count; index++)
        {
            double[] recorded = AllHours(recordedDays, index);
            double[] planned = AllHours(plannedDays, index);
            scores.Add(new SeriesScore(series[index].Name, Nse(recorded, planned), PbiasPct(recorded, planned)));
        }

        double meanNse = MeanOrNaN(scores.Select(score => score.Nse).Where(double.IsFinite));
        return new SettingScore(
            setting, recordedDays.Length, meanNse, scores, Indices(setting, plannedDays),
            Indices(setting, recordedDays));
    }

    private static double[] AllHours(double[][][] days, int seriesIndex) =>
        [.. days.SelectMany(day => day[seriesIndex])];

    private static double MeanOrNaN(IEnumerable<double> values) => values.DefaultIfEmpty(double.NaN).Average();

    private static bool IsAbove(LevelBand band, double levelM) => levelM - band.HighM > LevelToleranceM;

    private static bool IsBelow(LevelBand band, double levelM) => band.LowM - levelM > LevelToleranceM;

    private static bool IsOutside(LevelBand band, double levelM) => IsAbove(band, levelM) || IsBelow(band, levelM);

    /// <summary>The share of the given reservoirs' hourly levels that meet a test against their bands.</summary>
    private static double ShareOfHours(
        double[][][] days, int[] reservoirs, LevelBand[] bands, Func<LevelBand, double, bool> isCounted)
    {
        IEnumerable<double> Counts(int reservoir) =>
            AllHours(days, reservoir).Select(levelM => isCounted(bands[reservoir], levelM) ? 1.0 : 0);
        return MeanOrNaN(reservoirs.SelectMany(Counts));
    }

    private RunningIndices Indices(PlanSetting setting, double[][][] days)
    {
        // As in the paper, high and low levels are counted in the reservoirs that an even flow leaves, because those
        // levels are the hard ones to hold. If there are none, all reservoirs count.
        int[] all = [.. Enumerable.Range(0, system.Reservoirs.Count)];
        int[] withEvenOutflow = [.. all.Where(HasEvenOutflow)];
        int[] counted = withEvenOutflow.Length > 0 ? withEvenOutflow : all;
        LevelBand[] usualBands = Bands(HighAndLowQuantiles);
        return new RunningIndices(
            HighShare: ShareOfHours(days, counted, usualBands, IsAbove),
            LowShare: ShareOfHours(days, counted, usualBands, IsBelow),
            OutsideBandShare: ShareOfHours(days, all, Bands(setting), IsOutside),
            MeanFlowChangeM3h: MeanOrNaN(EvenFlowChangesM3h(days)));
    }

    private bool HasEvenOutflow(int reservoir) =>
        system.Flows.Any(flow => flow.IsKeptEven && flow.FromReservoir == reservoir);

    /// <summary>The size of each change of an even flow from one hour to the next, within a day.</summary>
    private List<double> EvenFlowChangesM3h(double[][][] days)
    {
        List<double> changesM3h = [];
        foreach ((int index, ScoredSeries each) in series.Index())
        {
            if (each.Flows.Any(flow => system.Flows[flow].IsKeptEven))
            {
                foreach (double[] flowsM3h in days.Select(day => day[index]))
                {
                    changesM3h.AddRange(flowsM3h.Zip(flowsM3h.Skip(1), (before, after) => Math.Abs(after - before)));
                }
            }
        }

        return changesM3h;
    }
}
