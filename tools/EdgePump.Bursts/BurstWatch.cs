using EdgePump.Bursts.Events;
using EdgePump.Bursts.Planning;
using EdgePump.Common;

namespace EdgePump.Bursts;

/// <summary>
/// Turns what the stations report into classified, located events. Add reports in any order and as late as they come,
/// and call <see cref="Update"/> about once a second. One thread at a time; an update that matches waveforms may take
/// seconds.
/// </summary>
public sealed class BurstWatch
{
    /// <summary>
    /// Of drops, and of actions. Beyond it the oldest are forgotten, and their events are no longer revised.
    /// </summary>
    public const int MostReportsKept = 20_000;
    public const int MostWaveformsKept = 1000;

    private const int LeastForEarlyAnswer = 4;
    private const double LullS = 0.7;
    private const double ReportDelayS = 2;
    private const double WaveformDelayS = 25;
    private const double LeastExplainedAmidRinging = 0.85;

    private readonly SiteLocator _locator;
    private readonly EdgeGrouping _grouping;
    private readonly OrdinaryCauses _causes;
    private readonly SensorHealth _health = new();
    private readonly EventLedger _ledger = new();
    private readonly SortedSet<Arrival> _edges = new(Comparer<Arrival>.Create(CompareEdges));
    private readonly List<StationAction> _actions = [];
    private readonly List<Waveform> _waveforms = [];
    private readonly double _longestReachS;
    private double _changedFromS = double.PositiveInfinity;

    /// <exception cref="InputException">The site contradicts itself, for example a sensor without a place.</exception>
    public BurstWatch(BurstSite site)
    {
        _locator = new SiteLocator(site);
        _grouping = new EdgeGrouping(_locator.Travel);
        _causes = new OrdinaryCauses(_locator.Travel, _health);
        _longestReachS = site.Sensors.Max(sensor => _locator.Travel.ReachS(sensor.Id)) + EdgeGrouping.LatenessS;
    }

    /// <summary>
    /// Off, a site with a network is located from arrival times alone, which is faster and less exact.
    /// </summary>
    public bool MatchesWaveforms { get; init; } = true;

    /// <summary>The site, with every sensor's position and the assumed values filled in.</summary>
    public BurstSite Site => _locator.Site;

    /// <summary>One sentence for each value that the site did not give.</summary>
    public IReadOnlyList<string> Assumptions => _locator.Assumptions;

    /// <summary>The latest revision of every remembered event, in order of time.</summary>
    public IReadOnlyList<PressureEvent> Events => _ledger.Events;

    /// <summary>
    /// False, and nothing changes, for a repeat, a sensor that the site lacks, or a time that is no number.
    /// </summary>
    public bool Add(Arrival edge)
    {
        bool isSound =
            double.IsFinite(edge.TimeS + edge.DeviationS)
            && edge is { OnsetUncertaintyS: >= 0, ClockUncertaintyS: >= 0 };
        if (!isSound || !Knows(edge.Sensor) || !_edges.Add(edge))
        {
            return false;
        }

        if (_edges.Count > MostReportsKept)
        {
            _edges.Remove(_edges.Min!);
            _ledger.ForgetBefore(_edges.Min!.TimeS);
        }

        Touch(edge.TimeS);
        return true;
    }

    /// <summary>
    /// Takes a whole waveform. False for a sensor that the site lacks, or samples that are not finite and in order.
    /// </summary>
    public bool Add(Waveform waveform)
    {
        bool isSound = waveform.TimesS.Count >= 2 && waveform.TimesS.Count == waveform.PressuresM.Count
            && waveform.TimesS.Concat(waveform.PressuresM).Append(waveform.ClockUncertaintyS).All(double.IsFinite)
            && waveform.TimesS.Zip(waveform.TimesS.Skip(1)).All(pair => pair.First < pair.Second);
        if (!isSound || !Knows(waveform.Sensor))
        {
            return false;
        }

        _waveforms.Add(waveform);
        _waveforms.RemoveRange(0, Math.Max(0, _waveforms.Count - MostWaveformsKept));
        Touch(waveform.TimesS[0]);
        return true;
    }

    public void Add(StationAction action)
    {
        if (double.IsFinite(action.TimeS))
        {
            _actions.Insert(_actions.FindLastIndex(other => other.TimeS <= action.TimeS) + 1, action);
            _actions.RemoveRange(0, Math.Max(0, _actions.Count - MostReportsKept));
            Touch(action.TimeS);
        }
    }

    /// <summary>
    /// Says whether a sensor would report a drop from this time on. Only then does its silence count. Repeats are
    /// cheap.
    /// </summary>
    public void SetListening(string sensor, double timeS, bool isListening)
    {
        if (double.IsFinite(timeS) && Knows(sensor) && _health.SetListening(sensor, timeS, isListening))
        {
            Touch(timeS);
        }
    }

    /// <summary>
    /// A sensor failed: its drop of that moment is no evidence, and it is not listening until told otherwise.
    /// </summary>
    public void AddFault(string sensor, double timeS)
    {
        if (double.IsFinite(timeS) && Knows(sensor))
        {
            _health.AddFault(sensor, timeS);
            Touch(timeS);
        }
    }

    /// <summary>
    /// The events that are new or revised. One that under four sensors felt waits until all could have.
    /// </summary>
    public IReadOnlyList<PressureEvent> Update(double nowS)
    {
        if (double.IsPositiveInfinity(_changedFromS))
        {
            return [];
        }

        double fromS = _changedFromS - (2 * _longestReachS);
        _changedFromS = double.PositiveInfinity;
        List<List<Arrival>> groups = [.. GroupsSince(fromS)];
        foreach ((int index, List<Arrival> group) in groups.Index())
        {
            double ageS = nowS - group[0].TimeS;
            double reachS = _locator.Travel.ReachS(group[0].Sensor) + ReportDelayS;
            if (ageS < reachS + WaveformDelayS)
            {
                Touch(group[0].TimeS);
            }

            bool isClear = group.Count >= LeastForEarlyAnswer && nowS - group[^1].TimeS >= LullS;
            if (ageS >= reachS || group.Count == Site.Sensors.Count || isClear || _ledger.HasReopened(group))
            {
                List<Arrival>? next = groups
                    .Skip(index + 1)
                    .TakeWhile(later => later[0].TimeS < group[0].TimeS + WaveformDelayS)
                    .FirstOrDefault(later => EdgeGrouping.StandsOut(later, group));
                Evidence evidence = Gather(group, reachS, ageS);
                Judge(evidence with { UntilS = next?[0].TimeS ?? double.PositiveInfinity });
            }
        }

        return _ledger.Close();
    }

    /// <summary>For a finished record: judges everything without waiting, and gives all events.</summary>
    public IReadOnlyList<PressureEvent> Finish()
    {
        Update(double.PositiveInfinity);
        return Events;
    }

    /// <summary>
    /// The wave speed that events at known places show, or null if none reached two sensors at different distances.
    /// </summary>
    public WaveSpeedEstimate? EstimateWaveSpeed(IEnumerable<KnownEvent> events) =>
        new WaveSpeedCalibration(_locator).Estimate(events);

    /// <summary>The same from the remembered events that spread from a station's own action.</summary>
    public WaveSpeedEstimate? EstimateWaveSpeed() => EstimateWaveSpeed(
        from happening in Events
        where happening.Kind == PressureEventKind.StationAction && happening.Source == happening.Arrivals[0].Sensor
        let station = Site.Sensors.First(sensor => sensor.Id == happening.Source)
        select new KnownEvent(station.Position, station.Node, happening.Arrivals));

    private static int CompareEdges(Arrival a, Arrival b) =>
        a.TimeS != b.TimeS ? a.TimeS.CompareTo(b.TimeS) : string.CompareOrdinal(a.Sensor, b.Sensor);

    private static PressureEvent Blame(Cause cause, Evidence evidence) =>
        new(0, 0, cause.Kind, evidence.Arrivals, cause.Explanation) { Source = cause.Source };

    private bool Knows(string sensor) => _locator.Travel.TravelS.ContainsKey(sensor);

    private void Touch(double timeS) => _changedFromS = Math.Min(_changedFromS, timeS);

    private IEnumerable<List<Arrival>> GroupsSince(double fromS)
    {
        HashSet<Arrival> settled = _ledger.Reopen(fromS);
        ILookup<bool, Arrival> byFault = _edges
            .GetViewBetween(new Arrival("", fromS), new Arrival("", double.PositiveInfinity))
            .Where(edge => !settled.Contains(edge))
            .ToLookup(_health.IsFaulty);
        return _grouping.Group(byFault[false]).Concat(byFault[true].Select(edge => new List<Arrival> { edge }))
            .OrderBy(group => group[0].TimeS);
    }

    private Evidence Gather(List<Arrival> group, double reachS, double ageS)
    {
        double firstS = group[0].TimeS;

        // A sensor that has just reported another drop is not listening for this one.
        HashSet<string> busy = [.. _edges.GetViewBetween(new Arrival("", firstS - 30), new Arrival("", firstS + reachS))
            .Concat(group).Select(edge => edge.Sensor)];
        List<string> silent = [.. _health.ListeningThroughout(firstS - ReportDelayS, firstS + reachS).Except(busy)
            .Order(StringComparer.Ordinal)];

        double OnsetS(string sensor) => group.Find(edge => edge.Sensor == sensor)?.TimeS ?? firstS;
        List<Waveform> waveforms =
            MatchesWaveforms && _locator.Network is not null
                ?
                [
                    .. _waveforms
                        .Where(waveform => waveform.Covers(OnsetS(waveform.Sensor)))
                        .DistinctBy(waveform => waveform.Sensor),
                ]
                : [];
        bool isComplete = group.TrueForAll(edge => waveforms.Exists(waveform => waveform.Sensor == edge.Sensor));
        return new Evidence(
            group, ageS >= reachS ? silent : [], isComplete || ageS >= reachS + WaveformDelayS ? waveforms : []);
    }

    private void Judge(Evidence evidence)
    {
        Cause? cause = _causes.Find(
            evidence.Arrivals, _actions, _ledger.Before(evidence.First.TimeS, OrdinaryCauses.AftermathS));
        if (cause is { IsDoubtful: true } && evidence.Waveforms.Count > 1)
        {
            _ledger.Record(evidence, null, () =>
                _locator.Locate(evidence) is { Pipes.Explained: >= LeastExplainedAmidRinging } own
                    ? own
                    : Blame(cause, evidence));
        }
        else
        {
            _ledger.Record(evidence, cause, () => cause is null ? _locator.Locate(evidence) : Blame(cause, evidence));
        }
    }
}
