using System.Text.Json.Serialization;
using EdgePump.Companion.Messaging;

namespace EdgePump.Companion.Live;

/// <summary>
/// Answers the stations' clock requests, in a two-way exchange like NTP's. A request carries t1, the station's time of
/// sending. The reply repeats t1 and adds t2 and t3, the companion's times of receiving and answering, in Unix
/// microseconds. With t4, its own time of receiving, the station finds its clock's offset and the round-trip delay.
/// </summary>
internal sealed class TimeService : IDisposable
{
    private const int MaxRequestBytes = 512;

    private readonly BootWatch _boots = new();
    private readonly IMessageBus _bus;
    private readonly SiteTopics _topics;
    private readonly TimeProvider _time;
    private readonly IDisposable _subscription;

    public TimeService(IMessageBus bus, string site, TimeProvider time)
    {
        _bus = bus;
        _topics = new SiteTopics(site);
        _time = time;
        _subscription = bus.Listen(_topics.OfEveryStation(Topics.TimeRequest), Answer);
    }

    public void Dispose() => _subscription.Dispose();

    private void Answer(BusMessage message)
    {
        long receivedUs = _time.NowUs();
        if (message.Retained || message.Payload.Length > MaxRequestBytes)
        {
            return;
        }

        if (_topics.StationOf(message) is not { } station
            || Json.TryParse<Request>(message.Payload) is not { T1Us: { } sentUs } request)
        {
            return;
        }

        // A station that has restarted learns when it was last heard before that, and so how long it was off.
        long? previousBootUs = request.Boot is { } boot ? _boots.Note(station, boot, receivedUs) : null;
        var reply = new Reply(request.Boot, sentUs, receivedUs, _time.NowUs(), previousBootUs);
        _bus.Publish(new BusMessage(_topics.Of(station, Topics.TimeReply), Json.Bytes(reply)));
    }

    private sealed record Request(long? Boot, long? T1Us);

    private sealed record Reply(
        long? Boot,
        long T1Us,
        long T2Us,
        long T3Us,
        [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] long? PreviousBootUs);
}
