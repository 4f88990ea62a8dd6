using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using EdgePump.Bursts;
using EdgePump.Bursts.Files;
using EdgePump.Companion.Alarms;
using EdgePump.Companion.History;
using EdgePump.Companion.Live;
using EdgePump.Companion.Stations;
using EdgePump.Companion.Storage;

namespace EdgePump.Companion.Located;

/// <summary>
/// Keeps the bursts among the pressure events, under ids that last across restarts, and raises an alarm for each.
/// </summary>
internal sealed class BurstLog
{
    public const string AlarmKind = "burst";

    private static readonly string[] KeysOfTheBurstItself =
    [
        "id", "revision", "kind", "time_s", "explanation", "arrivals",
    ];

    private readonly string _site;
    private readonly EventLog _events;
    private readonly AlarmManager _alarms;
    private readonly TimeProvider _time;
    private readonly Dictionary<int, Burst> _byWatchId = [];
    private readonly List<Burst> _fromEarlierRuns;
    private long _lastId;

    public BurstLog(Store store, EventLog events, AlarmManager alarms, TimeProvider time)
    {
        _site = store.Site;
        _events = events;
        _alarms = alarms;
        _time = time;
        Table = new ReportTable<Burst>(store, "bursts");
        _lastId = Table.LastId();
        _fromEarlierRuns = Table.ChangedBetween(
            time.NowMs() - (long)BurstLocationService.Replayed.TotalMilliseconds * 2,
            long.MaxValue);
    }

    public event Action<Burst>? Changed;

    public ReportTable<Burst> Table { get; }

    public static AlarmKey AlarmKeyOf(long burstId) =>
        new(AlarmKind, Subject: burstId.ToString(CultureInfo.InvariantCulture));

    /// <summary>For the one thread that locates.</summary>
    public void Record(PressureEvent happened, BurstReportQueue source)
    {
        Burst fresh = Describe(happened, source);
        Burst? known = _byWatchId.GetValueOrDefault(happened.Id) ?? ClaimEarlier(fresh);
        if (known is null && happened.Kind != PressureEventKind.Burst)
        {
            return;
        }

        // What is replayed after a restart has lost the other sensors' silence, so only more evidence may replace the
        // answer.
        if (known is not null && !_byWatchId.ContainsKey(happened.Id) && !AddsEvidence(fresh, known))
        {
            _byWatchId[happened.Id] = known;
            return;
        }

        Burst burst = _byWatchId[happened.Id] = fresh with
        {
            Id = known?.Id ?? ++_lastId,
            Revision = (known?.Revision ?? 0) + 1,
        };

        // The alarm is written first: after a crash between the two, the replay makes the same id again.
        UpdateAlarm(burst, isNews: known?.Kind != PressureEventKind.Burst);
        _events.KeepWaveforms([.. burst.Arrivals.Select(arrival => arrival.Key).OfType<EventKey>()]);
        Table.Save(burst, burst.Arrivals[0].Station, isOpen: burst.Kind == PressureEventKind.Burst);
        Changed?.Invoke(burst);
    }

    private static bool AddsEvidence(Burst fresh, Burst known) => fresh.Arrivals.Except(known.Arrivals).Any()
        || (fresh.Location?.TextAt("method") == "waveforms" && known.Location?.TextAt("method") != "waveforms");

    private Burst? ClaimEarlier(Burst fresh)
    {
        Burst? earlier = _fromEarlierRuns
            .Where(burst => burst.Arrivals.Intersect(fresh.Arrivals).Any())
            .MaxBy(burst => burst.Kind == fresh.Kind);
        _fromEarlierRuns.Remove(earlier!);
        return earlier;
    }

    private void UpdateAlarm(Burst burst, bool isNews)
    {
        AlarmKey key = AlarmKeyOf(burst.Id);
        if (burst.Kind != PressureEventKind.Burst)
        {
            _alarms.Clear(key);
        }
        else if (isNews || _alarms.FindOpen(key) is not null)
        {
            _alarms.Raise(
                key, AlarmSeverity.Critical, $"Burst {burst.Id}: {Where(burst)}", burst.TMs,
                clearsOnAcknowledge: true);
        }
    }

    private static string Where(Burst burst) =>
        burst.Location?.Member("best") switch
        {
            { } best when best.TextAt("link") is { } link =>
                $"most likely on pipe {link}, {best.NumberAt("offset_m"):0} m from its start.",
            { } best when best.NumberAt("lat") is { } latitude =>
                $"most likely near {latitude:0.00000}, {best.NumberAt("lon"):0.00000}.",
            { } best => $"most likely near x {best.NumberAt("x_m"):0} m, y {best.NumberAt("y_m"):0} m.",
            null => $"not located. {burst.Explanation}",
        };

    private Burst Describe(PressureEvent happened, BurstReportQueue source)
    {
        JsonObject location = new EventReport(source.Site).ToJson(happened);
        Array.ForEach(KeysOfTheBurstItself, key => location.Remove(key));
        List<BurstArrival> arrivals = [.. happened.Arrivals.Select(drop => Describe(drop, source.KeyOf(drop)))];
        return new Burst(
            0, _site, 0, happened.Kind, arrivals[0].TMs, _time.NowMs(), happened.Explanation, arrivals,
            happened.IsLocated ? JsonSerializer.SerializeToElement(location) : null, source.Assumptions);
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
