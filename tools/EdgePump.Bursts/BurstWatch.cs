using EdgePump.Bursts.Events;
using EdgePump.Bursts.Planning;
using EdgePump.Common;

namespace EdgePump.Bursts;

/// <summary>
/// The entry point of burst location. It groups the pressure drops that sensors report into events, tells bursts from
/// other causes, and locates them.
/// </summary>
/// <remarks>
/// Add reports in any order, however late they come, and call <see cref="Update"/> about once a second. A late report
/// gives a new revision of its event. For a finished record, add everything and call <see cref="Finish"/>.
/// Use one thread at a time. An update that compares waveforms may take seconds.
/// </remarks>
public sealed class BurstWatch
{
    /// <summary>
    /// The limit on arrivals, and on station actions. Beyond it the oldest are forgotten, with their events.
    /// </summary>
    public const int MostReportsKept = 20_000;

    /// <summary>The limit on waveforms. Beyond it the oldest are forgotten.</summary>
    public const int MostWaveformsKept = 1000;

    // An event is answered early once this many sensors have reported, and no other has for a moment.
    private const int ArrivalsForEarlyAnswer = 4;
    private const double PauseForEarlyAnswerS = 0.7;

    // How long a station may take to send an arrival, and a waveform.
    private const double ReportDelayS = 2;
    private const double WaveformDelayS = 25;

    // For this long after one drop, a sensor may not report another.
    private const double SensorHoldOffS = 30;

    // The share of its waveforms that a fit must explain for a strong echo to count as a second burst.
    private const double MinExplainedShareAmongEchoes = 0.85;

    private readonly SiteLocator _locator;
    private readonly ArrivalGrouping _grouping;
    private readonly NonBurstClassifier _classifier;
    private readonly SensorAvailability _availability = new();
    private readonly PumpOutages _outages = new();
    private readonly EventHistory _history = new();
    private readonly SortedSet<Arrival> _arrivals = new(Comparer<Arrival>.Create(CompareByTimeAndSensor));
    private readonly List<StationAction> _actions = [];
    private readonly List<Waveform> _waveforms = [];

    // The longest time from an event's first arrival to its last.
    private readonly double _longestEventS;

    // The earliest time that the next update must look at again; infinite if there is none.
    private double _revisitFromS = double.PositiveInfinity;

    /// <exception cref="InputException">The site contradicts itself, for example a sensor without a place.</exception>
    public BurstWatch(BurstSite site)
    {
        _locator = new SiteLocator(site);
        TravelTimeTable travelTimes = _locator.TravelTimes;
        _grouping = new ArrivalGrouping(travelTimes);
        _classifier = new NonBurstClassifier(travelTimes, _availability);
        _longestEventS = site.Sensors.Max(sensor => travelTimes.LongestFromS(sensor.Id)) + ArrivalGrouping.MaxLatenessS;
    }

    /// <summary>If false, waveforms are ignored. Arrival times alone are faster to use, and less exact.</summary>
    public bool MatchesWaveforms { get; init; } = true;

    /// <summary>The site, with every sensor's position and the assumed values filled in.</summary>
    public BurstSite Site => _locator.Site;

    /// <summary>One sentence for each value that the site did not give.</summary>
    public IReadOnlyList<string> Assumptions => _locator.Assumptions;

    /// <summary>The latest revision of every remembered event, in order of time.</summary>
    public IReadOnlyList<PressureEvent> Events => _history.Events;

    /// <summary>Adds the onset of a pressure drop at one sensor.</summary>
    /// <returns>False, with nothing changed, for a repeat, an unknown sensor, or an invalid time.</returns>
    public bool Add(Arrival edge)
    {
        if (!edge.IsValid || !HasSensor(edge.Sensor) || !_arrivals.Add(edge))
        {
            return false;
        }

        if (_arrivals.Count > MostReportsKept)
        {
            _arrivals.Remove(_arrivals.Min!);
            _history.ForgetBefore(_arrivals.Min!.TimeS);
        }

        Revisit(edge.TimeS);
        return true;
    }

    /// <summary>Adds a whole waveform.</summary>
    /// <returns>False for an unknown sensor, or for samples that are not finite and in order of time.</returns>
    public bool Add(Waveform waveform)
    {
        if (!waveform.IsValid || !HasSensor(waveform.Sensor))
        {
            return false;
        }

        _waveforms.Add(waveform);
        _waveforms.RemoveRange(0, Math.Max(0, _waveforms.Count - MostWaveformsKept));
        Revisit(waveform.TimesS[0]);
        return true;
    }

    /// <summary>Adds something that a station did, so that the drops it causes are not taken for a burst.</summary>
    public void Add(StationAction action)
    {
        if (double.IsFinite(action.TimeS))
        {
            _actions.Insert(_actions.FindLastIndex(other => other.TimeS <= action.TimeS) + 1, action);
            _actions.RemoveRange(0, Math.Max(0, _actions.Count - MostReportsKept));
            Revisit(action.TimeS);
        }
    }

    /// <summary>
    /// Says whether a sensor would report a drop from this time on. Only then does its silence count against the places
    /// near it. Repeating the same state costs little.
    /// </summary>
    public void SetListening(string sensor, double timeS, bool isListening)
    {
        if (double.IsFinite(timeS) && HasSensor(sensor) && _availability.SetListening(sensor, timeS, isListening))
        {
            Revisit(timeS);
        }
    }

    /// <summary>
    /// Says whether the pumps of a sensor's station run. Call it at least once a second. If the calls end while they
    /// run, a wave from that station is put down to a power cut.
    /// </summary>
    public void SetPumping(string sensor, double timeS, bool isPumping)
    {
        if (double.IsFinite(timeS) && HasSensor(sensor))
        {
            _outages.Hear(sensor, timeS, isPumping);
        }
    }

    /// <summary>
    /// Says that a sensor may have missed a drop between two times, as after a gap in its samples. Its silence then
    /// does not count, whatever <see cref="SetListening"/> has said of that time.
    /// </summary>
    public void AddBlindTime(string sensor, double fromS, double toS)
    {
        if (double.IsFinite(fromS) && toS >= fromS && HasSensor(sensor))
        {
            _availability.AddBlindTime(sensor, fromS, toS);
            Revisit(fromS);
        }
    }

    /// <summary>
    /// Says that a sensor failed. A drop at that moment is put down to the fault, and the sensor stops listening.
    /// </summary>
    public void AddFault(string sensor, double timeS)
    {
        if (double.IsFinite(timeS) && HasSensor(sensor))
        {
            _availability.AddFault(sensor, timeS);
            Revisit(timeS);
        }
    }

    /// <summary>
    /// Returns the events that are new, revised or withdrawn since the last call. An event that fewer than four sensors
    /// have detected is held back until every sensor has had time to report it.
    /// </summary>
    public IReadOnlyList<PressureEvent> Update(double nowS)
    {
        _outages.TakeNew(nowS).ForEach(Add);
        if (double.IsPositiveInfinity(_revisitFromS))
        {
            return [];
        }

        List<List<Arrival>> groups = RegroupFrom(_revisitFromS - (2 * _longestEventS));
        _revisitFromS = double.PositiveInfinity;
        foreach ((int index, List<Arrival> group) in groups.Index())
        {
            double ageS = nowS - group[0].TimeS;
            double reportsDueS = _locator.TravelTimes.LongestFromS(group[0].Sensor) + ReportDelayS;
            if (ageS < reportsDueS + WaveformDelayS)
            {
                // Reports may still come, and their absence will also say something.
                Revisit(group[0].TimeS);
            }

            bool isComplete = ageS >= reportsDueS || group.Count == Site.Sensors.Count;
            bool canAnswerEarly =
                group.Count >= ArrivalsForEarlyAnswer && nowS - group[^1].TimeS >= PauseForEarlyAnswerS;
            bool mayBePowerCut = ageS <= PumpOutages.SilentAfterS && _outages.AwaitsWordSince(group[0].TimeS);
            if (((isComplete || canAnswerEarly) && !mayBePowerCut) || _history.OverlapsReopenedEvent(group))
            {
                Classify(Observations(group, reportsDueS, ageS) with { NextEventS = NextEventS(groups, index) });
            }
        }

        return _history.Close();
    }

    /// <summary>For a finished record: classifies everything without waiting, and returns all events.</summary>
    public IReadOnlyList<PressureEvent> Finish()
    {
        Update(double.PositiveInfinity);
        return Events;
    }

    /// <summary>
    /// Estimates the wave speed from events at known places. Returns null if none of them reached two sensors at
    /// different distances.
    /// </summary>
    public WaveSpeedEstimate? EstimateWaveSpeed(IEnumerable<KnownEvent> events) =>
        new WaveSpeedCalibration(Site, _locator.Network).Estimate(events);

    /// <summary>Estimates the wave speed from the remembered events that a station's own action caused.</summary>
    public WaveSpeedEstimate? EstimateWaveSpeed() => EstimateWaveSpeed(
        from each in Events
        where each.Kind == PressureEventKind.StationAction && each.Source == each.Arrivals[0].Sensor
        let station = Site.Sensors.First(sensor => sensor.Id == each.Source)
        select new KnownEvent(station.Position, station.Node, each.Arrivals));

    private static int CompareByTimeAndSensor(Arrival a, Arrival b) =>
        a.TimeS != b.TimeS ? a.TimeS.CompareTo(b.TimeS) : string.CompareOrdinal(a.Sensor, b.Sensor);

    // When a later event begins to disturb the waveforms of this group; infinite if none does.
    private static double NextEventS(List<List<Arrival>> groups, int index)
    {
        List<Arrival> group = groups[index];
        List<Arrival>? next = groups.Skip(index + 1)
            .TakeWhile(later => later[0].TimeS < group[0].TimeS + WaveformDelayS)
            .FirstOrDefault(later => ArrivalGrouping.IsSeparateEvent(later, group));
        return next is null ? double.PositiveInfinity : next[0].TimeS;
    }

    private static PressureEvent EventCausedBy(NonBurstCause cause, EventObservations observed) =>
        new(Id: 0, Revision: 0, cause.Kind, observed.Arrivals, cause.Explanation) { Source = cause.Source };

    private static bool StandsOutFromEchoes(PressureEvent located) =>
        located.Pipes?.ExplainedShare >= MinExplainedShareAmongEchoes;

    private bool HasSensor(string sensor) => _locator.TravelTimes.TimesBySensorS.ContainsKey(sensor);

    private void Revisit(double timeS) => _revisitFromS = Math.Min(_revisitFromS, timeS);

    private SortedSet<Arrival> ArrivalsBetween(double fromS, double toS) =>
        _arrivals.GetViewBetween(new Arrival("", fromS), new Arrival("", toS));

    // An arrival that coincides with its sensor's fault forms a group of its own.
    private List<List<Arrival>> RegroupFrom(double fromS)
    {
        HashSet<Arrival> inEarlierEvents = _history.Reopen(fromS);
        ILookup<bool, Arrival> byFault = ArrivalsBetween(fromS, double.PositiveInfinity)
            .Where(arrival => !inEarlierEvents.Contains(arrival))
            .ToLookup(_availability.CoincidesWithFault);
        IEnumerable<List<Arrival>> faults = byFault[true].Select(arrival => new List<Arrival> { arrival });
        return [.. _grouping.Group(byFault[false]).Concat(faults).OrderBy(group => group[0].TimeS)];
    }

    // Silence counts only once all reports are due, and waveforms once they are all there or overdue.
    private EventObservations Observations(List<Arrival> group, double reportsDueS, double ageS)
    {
        List<string> silent = ageS >= reportsDueS ? SilentSensors(group, reportsDueS) : [];
        List<Waveform> waveforms = MatchesWaveforms && _locator.Network is not null ? WaveformsOf(group) : [];
        bool hasAll = group.TrueForAll(arrival => waveforms.Exists(waveform => waveform.Sensor == arrival.Sensor));
        bool areOverdue = ageS >= reportsDueS + WaveformDelayS;
        return new EventObservations(group, silent, hasAll || areOverdue ? waveforms : []);
    }

    private List<string> SilentSensors(List<Arrival> group, double reportsDueS)
    {
        double firstS = group[0].TimeS;
        IEnumerable<Arrival> recent = ArrivalsBetween(firstS - SensorHoldOffS, firstS + reportsDueS).Concat(group);
        IEnumerable<string> listening = _availability.ListeningThroughout(firstS - ReportDelayS, firstS + reportsDueS);
        return [.. listening.Except(recent.Select(arrival => arrival.Sensor)).Order(StringComparer.Ordinal)];
    }

    // For each sensor, a waveform that covers its own arrival or, if it has none, the event's first.
    private List<Waveform> WaveformsOf(List<Arrival> group)
    {
        double OnsetS(string sensor) => (group.Find(arrival => arrival.Sensor == sensor) ?? group[0]).TimeS;
        return [.. _waveforms.Where(each => each.Covers(OnsetS(each.Sensor))).DistinctBy(each => each.Sensor)];
    }

    private void Classify(EventObservations observed)
    {
        IEnumerable<PressureEvent> earlier = _history.Since(observed.First.TimeS - NonBurstClassifier.AftermathS);
        NonBurstCause? cause = _classifier.FindCause(observed.Arrivals, _actions, earlier);
        if (cause is null)
        {
            _history.Record(observed, cause: null, () => LocatedOrRinging(observed, earlier));
        }
        else if (cause.MayBeSecondBurst && observed.Waveforms.Count > 1)
        {
            _history.Record(observed, cause: null, () => SecondBurstOrEcho(observed, cause));
        }
        else
        {
            _history.Record(observed, cause, () => EventCausedBy(cause, observed));
        }
    }

    // Long pipes ring on after a burst or a pump's stop. Drops in that time are no new burst if their times fit no
    // place on the network. Among larger echoes even a fit may be chance, so the waveforms must show it.
    private PressureEvent LocatedOrRinging(EventObservations observed, IEnumerable<PressureEvent> earlier)
    {
        PressureEvent located = _locator.Locate(observed);
        if (_locator.Network is null || located.Kind != PressureEventKind.Burst)
        {
            return located;
        }

        double dropM = ArrivalGrouping.LargestDropM(observed.Arrivals);
        bool followsWave = earlier.Any(before =>
            before is { Kind: PressureEventKind.Burst, IsLocated: true }
            || NonBurstClassifier.IsWidelyFeltAction(before));
        bool followsLargerEcho = earlier.Any(before =>
            before.Kind == PressureEventKind.Echo && dropM < ArrivalGrouping.LargestDropM(before.Arrivals));
        bool isRinging = followsLargerEcho ? !StandsOutFromEchoes(located) : followsWave && !located.IsLocated;
        var echo = new NonBurstCause(PressureEventKind.Echo, "The pipes still ring from earlier waves.");
        return isRinging ? EventCausedBy(echo, observed) : located;
    }

    private PressureEvent SecondBurstOrEcho(EventObservations observed, NonBurstCause echo)
    {
        PressureEvent located = _locator.Locate(observed);
        return StandsOutFromEchoes(located) ? located : EventCausedBy(echo, observed);
    }
}
