using System.Collections.Concurrent;
using EdgePump.Companion.Messaging;
using EdgePump.Companion.Stations;

namespace EdgePump.Companion.Live;

/// <summary>
/// Parses the stations' telemetry and waveforms once, and raises an event for each, for all the services that want
/// them. Messages from a station that the site does not admit are ignored.
/// </summary>
internal sealed class StationFeed : IDisposable
{
    private readonly IMessageBus _bus;
    private readonly SiteTopics _topics;
    private readonly Func<string, bool> _admits;
    private readonly List<IDisposable> _subscriptions = [];
    private readonly ConcurrentDictionary<string, OrderedDictionary<string, Action>> _putOff = new();

    public StationFeed(IMessageBus bus, string site, Func<string, bool> admits)
    {
        _bus = bus;
        _topics = new SiteTopics(site);
        _admits = admits;
        On(Topics.Telemetry, Telemetry.TryParse, (station, telemetry) => TelemetryReceived?.Invoke(station, telemetry));
        On(Topics.Waveform, WaveformPiece.TryParse, (station, piece) => WaveformReceived?.Invoke(station, piece));
    }

    public event Action<string, Telemetry>? TelemetryReceived;

    public event Action<string, WaveformPiece>? WaveformReceived;

    public event Action<BusMessage>? Malformed;

    /// <summary>
    /// A broker retains a station's messages for good, and they must not bring back one that was forgotten. They are
    /// put off until the station sends something new.
    /// </summary>
    public Func<string, bool> IsForgotten { get; set; } = _ => false;

    /// <summary>
    /// Listens to one more topic of every admitted station. An empty payload only clears a retained message.
    /// </summary>
    public void On<T>(string leaf, Func<ReadOnlyMemory<byte>, T?> parse, Action<string, T> listener)
        where T : class
    {
        _subscriptions.Add(_bus.Listen(_topics.OfEveryStation(leaf), Receive));

        void Receive(BusMessage message)
        {
            if (message.Payload.IsEmpty || _topics.StationOf(message) is not { } station)
            {
                return;
            }

            if (message.Retained && IsForgotten(station))
            {
                PutOff(station, leaf, () => Pass(station, message));
            }
            else if (_admits(station))
            {
                PassPutOff(station);
                Pass(station, message);
            }
        }

        void Pass(string station, BusMessage message)
        {
            if (parse(message.Payload) is { } parsed)
            {
                listener(station, parsed);
            }
            else
            {
                Malformed?.Invoke(message);
            }
        }
    }

    public void Dispose() => _subscriptions.ForEach(subscription => subscription.Dispose());

    private void PutOff(string station, string leaf, Action pass) =>
        _putOff[station] = new(_putOff.GetValueOrDefault(station) ?? []) { [leaf] = pass };

    private void PassPutOff(string station)
    {
        if (_putOff.TryRemove(station, out OrderedDictionary<string, Action>? passes))
        {
            passes.Values.ToList().ForEach(pass => pass());
        }
    }
}
