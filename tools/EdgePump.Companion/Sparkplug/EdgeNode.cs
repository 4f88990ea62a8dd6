using EdgePump.Companion.Fleet;
using EdgePump.Companion.Messaging;
using EdgePump.Companion.Stations;

namespace EdgePump.Companion.Sparkplug;

/// <summary>
/// One Sparkplug session, from its NBIRTH on: births before data, only what changed, and a sequence without gaps.
/// </summary>
internal sealed class EdgeNode
{
    private const long BackfillAfterMs = 10_000;

    private readonly IMessageBus _bus;
    private readonly SparkplugSettings _settings;
    private readonly TimeProvider _time;
    private readonly Dictionary<string, Metric[]> _devices = [];
    private Metric[] _site;
    private int _nextSeq;

    public EdgeNode(IMessageBus bus, SparkplugSettings settings, TimeProvider time, int birthDeathSeq, Metric[] site)
    {
        _bus = bus;
        _settings = settings;
        _time = time;
        _site = site;
        Send(
            "NBIRTH",
            null,
            [
                SparkplugMetrics.BirthDeathSeq(birthDeathSeq),
                new(SparkplugMetrics.Rebirth, DataType.Boolean, false),
                .. site,
            ]);
    }

    public void Report(Metric[] site)
    {
        SendChanges("NDATA", null, _site, site, null);
        _site = site;
    }

    public void Report(IReadOnlyList<StationState> fleet)
    {
        Dictionary<string, StationState> online = fleet
            .Where(station => station.Link == StationLink.Online)
            .ToDictionary(station => station.Id);
        foreach (string lost in _devices.Keys.Except(online.Keys).ToList())
        {
            _devices.Remove(lost);
            Send("DDEATH", lost, []);
        }

        foreach (StationState station in online.Values)
        {
            Metric[] metrics = SparkplugMetrics.OfStation(station.Telemetry!);
            long? tMs = station.Telemetry!.TMs ?? station.HeardTMs;
            if (_devices.TryGetValue(station.Id, out Metric[]? before))
            {
                SendChanges("DDATA", station.Id, before, metrics, tMs);
            }
            else
            {
                Send("DBIRTH", station.Id, [.. metrics, .. SparkplugMetrics.OfEvent(null)], tMs);
            }

            _devices[station.Id] = metrics;
        }
    }

    /// <summary>False while the station has had no birth.</summary>
    public bool TryReport(StationEvent happened)
    {
        if (!_devices.ContainsKey(happened.Station))
        {
            return false;
        }

        bool isBackfill = _time.NowMs() - happened.TMs > BackfillAfterMs + _settings.Period.TotalMilliseconds;
        Send("DDATA", happened.Station, SparkplugMetrics.OfEvent(happened), happened.TMs, isBackfill);
        return true;
    }

    private void SendChanges(string type, string? device, Metric[] before, Metric[] now, long? tMs)
    {
        if (now.Where((metric, index) => metric != before[index]).ToArray() is { Length: > 0 } changed)
        {
            Send(type, device, changed, tMs);
        }
    }

    private void Send(string type, string? device, Metric[] metrics, long? tMs = null, bool isHistorical = false)
    {
        long nowMs = _time.NowMs();
        _bus.Publish(
            new BusMessage(
                _settings.Topic(type, device),
                SparkplugPayload.Encode(nowMs, _nextSeq, metrics, tMs ?? nowMs, isHistorical)));
        _nextSeq = (_nextSeq + 1) % 256;
    }
}
