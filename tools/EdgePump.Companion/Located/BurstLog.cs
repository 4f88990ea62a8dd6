using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using EdgePump.Bursts;
using EdgePump.Bursts.Files;
using EdgePump.Companion.Alarms;
using EdgePump.Companion.Dashboard.Bursts;
using EdgePump.Companion.History;
using EdgePump.Companion.Live;
using EdgePump.Companion.Stations;
using EdgePump.Companion.Storage;

namespace EdgePump.Companion.Located;

/// <summary>
/// Stores the pressure events that are bursts, with each later revision, and raises an alarm for each. The locator
/// numbers its events anew at each start, so bursts get ids of their own here. A burst that is located again after a
/// restart is recognised by its arrivals, and keeps its id.
/// </summary>
internal sealed class BurstLog
{
    public const string AlarmKind = "burst";

    private static readonly string[] NonLocationKeys =
    [
        "id", "revision", "kind", "time_s", "explanation", "arrivals",
    ];

    private readonly string _site;
    private readonly EventLog _events;
    private readonly AlarmManager _alarms;
    private readonly TimeProvider _time;
    private readonly Dictionary<int, Burst> _byEventId = [];
    private readonly List<Burst> _fromEarlierRuns;

    public BurstLog(
        Store store, EventLog events, AlarmManager alarms, ReservedFile<SavedAlarms> file, TimeProvider time)
    {
        _site = store.Site;
        _events = events;
        _alarms = alarms;
        _time = time;
        Table = new ReportTable<Burst>(store, "bursts");
        IReadOnlyList<Burst> unstored = file.Loaded?.UnstoredBursts ?? [];
        long lastKnownId = store.IsAbsent ? file.Loaded?.LastBurstId ?? 0 : Table.LastId();
        LastId = unstored.Select(burst => burst.Id).Append(lastKnownId).Max();
        foreach (Burst burst in unstored)
        {
            Restore(burst, stored: store.IsAbsent ? null : Table.Find(burst.Id));
        }

        _fromEarlierRuns =
            Table.ChangedSince(time.NowMs() - ((long)BurstLocationService.ReplayPeriod.TotalMilliseconds * 2));
    }

    public event Action<Burst>? Changed;

    public ReportTable<Burst> Table { get; }

    public long LastId { get; private set; }

    public static AlarmKey AlarmKeyOf(long burstId) =>
        new(AlarmKind, Subject: burstId.ToString(CultureInfo.InvariantCulture));

    /// <summary>Takes a new or revised pressure event. Call it only from the thread that locates.</summary>
    public void Record(PressureEvent pressureEvent, BurstReportQueue source)
    {
        Burst fresh = Describe(pressureEvent, source);
        Burst? known = _byEventId.GetValueOrDefault(pressureEvent.Id) ?? TakeMatchFromEarlierRun(fresh);
        if (known is null && pressureEvent.Kind != PressureEventKind.Burst)
        {
            return;
        }

        // A replay after a restart does not know which sensors were listening and stayed silent. It is therefore
        // less accurate than the stored answer, which only new evidence may replace.
        bool isReplay = known is not null && !_byEventId.ContainsKey(pressureEvent.Id);
        if (isReplay && !AddsEvidence(fresh, known!))
        {
            _byEventId[pressureEvent.Id] = known!;
            return;
        }

        Burst burst = fresh with { Id = known?.Id ?? NextId(), Revision = (known?.Revision ?? 0) + 1 };
        _byEventId[pressureEvent.Id] = burst;

        // The alarm is written first: after a crash between the two, the replay makes the same id again.
        UpdateAlarm(burst, isNew: known?.Kind != PressureEventKind.Burst);
        Save(burst);
        Changed?.Invoke(burst);
    }

    private static bool AddsEvidence(Burst fresh, Burst known) =>
        fresh.Arrivals.Except(known.Arrivals).Any() || (UsesWaveforms(fresh) && !UsesWaveforms(known));

    private static bool UsesWaveforms(Burst burst) => burst.Location?.TextAt("method") == "waveforms";

    private long NextId()
    {
        LastId++;
        return LastId;
    }

    private void Save(Burst burst)
    {
        _events.KeepWaveforms([.. burst.Arrivals.Select(arrival => arrival.Key).OfType<EventKey>()]);
        Table.Save(burst, burst.Arrivals[0].Station, isOpen: burst.Kind == PressureEventKind.Burst);
    }

    private void Restore(Burst unstored, Burst? stored)
    {
        if (stored is not null && !stored.Arrivals.Intersect(unstored.Arrivals).Any())
        {
            // It was numbered without the database, which had already given that id to another burst.
            Save(unstored with { Id = NextId() });
        }
        else if (unstored.Revision > (stored?.Revision ?? 0))
        {
            Save(unstored);
        }
    }

    private Burst? TakeMatchFromEarlierRun(Burst fresh)
    {
        Burst? earlier = _fromEarlierRuns
            .Where(burst => burst.Arrivals.Intersect(fresh.Arrivals).Any())
            .MaxBy(burst => burst.Kind == fresh.Kind);
        _fromEarlierRuns.Remove(earlier!);
        return earlier;
    }

    private void UpdateAlarm(Burst burst, bool isNew)
    {
        AlarmKey key = AlarmKeyOf(burst.Id);
        if (burst.Kind != PressureEventKind.Burst)
        {
            _alarms.Clear(key);
        }
        else if (isNew || _alarms.FindOpen(key) is not null)
        {
            _alarms.Raise(
                key, AlarmSeverity.Critical, $"Burst {burst.Id}: {LocationText(burst)}", burst.TMs,
                clearsOnAcknowledge: true);
        }
    }

    private static string LocationText(Burst burst) =>
        burst.Location?.Member("best") switch
        {
            not null when BurstPlace.Of(burst, site: null)?.LikelierPipe is { } pipe =>
                $"most likely on pipe {pipe.Link}, {pipe.FromM:0} to {pipe.ToM:0} m from its start.",
            { } best when best.TextAt("link") is { } link =>
                $"most likely on pipe {link}, {best.NumberAt("offset_m"):0} m from its start.",
            { } best when best.NumberAt("lat") is { } latitude =>
                $"most likely near {latitude:0.00000}, {best.NumberAt("lon"):0.00000}.",
            { } best => $"most likely near x {best.NumberAt("x_m"):0} m, y {best.NumberAt("y_m"):0} m.",
            null => $"not located. {burst.Explanation}",
        };

    private Burst Describe(PressureEvent pressureEvent, BurstReportQueue source)
    {
        JsonObject location = new EventReport(source.Site).ToJson(pressureEvent);
        Array.ForEach(NonLocationKeys, key => location.Remove(key));
        List<BurstArrival> arrivals = [.. pressureEvent.Arrivals.Select(drop => Describe(drop, source.KeyOf(drop)))];
        return new Burst(
            Id: 0,
            _site,
            Revision: 0,
            pressureEvent.Kind,
            TMs: arrivals[0].TMs,
            ChangedTMs: _time.NowMs(),
            pressureEvent.Explanation,
            arrivals,
            pressureEvent.IsLocated ? JsonSerializer.SerializeToElement(location) : null,
            source.Assumptions);
    }

    private static BurstArrival Describe(Arrival drop, EventKey? key)
    {
        (string station, string sensor) = SensorIds.Split(drop.Sensor);
        return new BurstArrival(
            station,
            sensor,
            (long)Math.Round(drop.TimeS * 1000),
            double.IsFinite(drop.DropM) ? drop.DropM : null,
            key?.Boot,
            key?.Seq);
    }
}
