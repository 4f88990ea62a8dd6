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
    /// Listens to one more topic of every admitted station. An empty payload only clears a retained message.
    /// </summary>
    public void On<T>(string leaf, Func<ReadOnlyMemory<byte>, T?> parse, Action<string, T> listener)
        where T : class
    {
        _subscriptions.Add(_bus.Listen(_topics.OfEveryStation(leaf), Receive));

        void Receive(BusMessage message)
        {
            if (message.Payload.IsEmpty || _topics.StationOf(message) is not { } station || !_admits(station))
            {
                return;
            }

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
}
