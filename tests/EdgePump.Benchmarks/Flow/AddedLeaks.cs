using EdgePump.Bursts.Flow;
using EdgePump.Bursts.Flow.Watching;

namespace EdgePump.Benchmarks.Flow;

/// <summary>What the watch made of one added leak.</summary>
/// <param name="Eighteenths">The leak's size, in eighteenths of the mean flow.</param>
/// <param name="DelayH">From the leak's half-way point to its alarm; infinite for a miss.</param>
/// <param name="IsInEarlierAlarm">
/// For a miss: whether an alarm that the record raised by itself is open after the 24 h.
/// </param>
internal readonly record struct LeakResult(int Eighteenths, double GrowthH, double DelayH, bool IsInEarlierAlarm);

/// <summary>Adachi's test: six weeks of training, four of watching, and S-shaped leaks added one at a time.</summary>
internal sealed class AddedLeaks
{
    public const int TrainingDays = 42;
    public const int WatchedDays = 28;

    public static readonly int[] Sizes = [1, 2, 3, 6, 9, 12, 17];
    public static readonly double[] GrowthsH = [0.1, 1.5, 3, 6, 12];

    private readonly FlowSeries _watched;
    private readonly InflowWatch _trained;
    private readonly InflowWatch _clean;
    private readonly double _meanFlow;

    public AddedLeaks(FlowSeries record, long watchFromS, DemandCalendar calendar, WatchOptions options)
    {
        long fromS = watchFromS - (TrainingDays * FlowSeries.DayS);
        long untilS = watchFromS + (WatchedDays * FlowSeries.DayS);
        record = FlowRecords.WithoutStuck(record.Between(fromS, untilS), watchFromS);
        _watched = record.Between(watchFromS, record.EndS);
        _meanFlow = GapStatistics.Mean(record.Before(watchFromS).Values);
        _trained = InflowWatch.Train(record.Before(watchFromS), calendar, options);

        // Retraining leaves out the last two days, and so every added leak: the clean run's models serve all.
        Dictionary<long, WatchModel> models = [];
        _trained.Retrainer = trainer =>
        {
            if (!models.TryGetValue(trainer.UntilS, out WatchModel? model))
            {
                model = trainer.Train(options, _trained.Model);
                models[trainer.UntilS] = model;
            }

            return model;
        };
        _clean = _trained.Copy();
        Array.ForEach(_watched.Values, flow => _clean.Add(flow));
    }

    public IReadOnlyList<FlowAlarm> FalseAlarms => _clean.Alarms;

    /// <summary>
    /// Each size and growth at this many times, spread evenly over a week that starts a day into the watch.
    /// </summary>
    public List<LeakResult> Run(int times)
    {
        InflowWatch clean = _trained.Copy();
        var leaks = from time in Enumerable.Range(0, times)
                    from growthH in GrowthsH
                    let halfS = _watched.StartS + ((1 + (7.0 * time / times)) * FlowSeries.DayS)
                    let beginS = halfS - (growthH * FlowSeries.HourS)
                    orderby beginS
                    select (halfS, growthH, beginS);
        List<LeakResult> results = [];
        foreach ((double halfS, double growthH, double beginS) in leaks)
        {
            while (clean.NextS < beginS)
            {
                clean.Add(_watched.Values[_watched.IndexAt(clean.NextS)]);
            }

            results.AddRange(Sizes.Select(size => Add(clean.Copy(), size, growthH, halfS)));
        }

        return results;
    }

    // Only a new alarm counts, and not one that the record raises at that very step without the leak.
    private LeakResult Add(InflowWatch watch, int eighteenths, double growthH, double halfS)
    {
        while (watch.NextS <= halfS + FlowSeries.DayS)
        {
            long nowS = watch.NextS;
            double hours = (nowS - halfS) / FlowSeries.HourS;
            double leak = _meanFlow * eighteenths / 18 / (1 + Math.Exp(-6 * hours / growthH));
            watch.Add(_watched.Values[_watched.IndexAt(nowS)] + leak);
            bool isRaisedNow = watch.Alarms is [.., var last] && last.StartS == nowS;
            if (isRaisedNow && !FalseAlarms.Any(alarm => alarm.StartS == nowS))
            {
                return new LeakResult(eighteenths, growthH, hours, false);
            }
        }

        return new LeakResult(
            eighteenths, growthH, double.PositiveInfinity, watch.Alarms is [.., { State: AlarmState.Open }]);
    }
}
