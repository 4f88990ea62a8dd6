using System.Text.Json.Serialization;
using EdgePump.Common;
using EdgePump.Companion.Messaging;
using EdgePump.Companion.Stations;

namespace EdgePump.Companion.Live;

/// <summary>The companion's half of the two-way clock exchange.</summary>
internal sealed class TimeService : IDisposable
{
    private const int LargestRequestBytes = 512;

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
        if (
            message is { Retained: false, Payload.Length: <= LargestRequestBytes }
            && _topics.StationOf(message) is { } station
            && Json.TryParse<Request>(message.Payload) is { T1Us: { } sentUs } request)
        {
            long? heardUs = request.Boot is { } boot ? _boots.Note(station, boot, receivedUs) : null;
            var reply = new Reply(request.Boot, sentUs, receivedUs, _time.NowUs(), heardUs);
            _bus.Publish(new BusMessage(_topics.Of(station, Topics.TimeReply), Json.Bytes(reply)));
        }
    }

    private sealed record Request(long? Boot, long? T1Us);

    private sealed record Reply(
        long? Boot,
        long T1Us,
        long T2Us,
        long T3Us,
        [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] long? PreviousBootUs);
}
