using EdgePump.Bursts;
using EdgePump.Companion.Messaging;
using EdgePump.Companion.Stations;

namespace EdgePump.Companion.Live;

/// <summary>
/// The least that stations need of a companion: it answers their clock requests, acknowledges their events, and locates
/// bursts. It has no thread or timer of its own, so on an <see cref="InMemoryBus"/> it runs in virtual time, the same
/// way every time.
/// </summary>
public sealed class CoreServices : IDisposable
{
    private readonly TimeService _timeService;

    /// <summary>Starts the services without a store: events are acknowledged at once.</summary>
    /// <param name="bus">The bus that carries the stations' messages.</param>
    /// <param name="site">The site's id.</param>
    /// <param name="bursts">The sensors, named as <see cref="SensorIds"/> does. With null, nothing is located.</param>
    /// <param name="time">The clock that the stations are set by.</param>
    public CoreServices(IMessageBus bus, string site, BurstSite? bursts, TimeProvider time)
        : this(bus, site, bursts, time, _ => true, _ => Task.CompletedTask)
    {
    }

    internal CoreServices(
        IMessageBus bus,
        string site,
        BurstSite? bursts,
        TimeProvider time,
        Func<string, bool> admits,
        Func<StationEvent, Task> store)
    {
        Bursts = bursts is null ? null : new BurstReportQueue(bursts, time);
        Events = new EventIntake(bus, site, admits, store);
        Feed = new StationFeed(bus, site, admits);
        _timeService = new TimeService(bus, site, time);
        if (Bursts is not null)
        {
            Events.Received += Bursts.Add;
            Feed.TelemetryReceived += Bursts.Add;
            Feed.WaveformReceived += Bursts.Add;
        }
    }

    /// <summary>One sentence for each value that burst location needed and the site did not give.</summary>
    public IReadOnlyList<string> Assumptions => Bursts?.Assumptions ?? [];

    internal EventIntake Events { get; }

    internal StationFeed Feed { get; }

    internal BurstReportQueue? Bursts { get; }

    /// <summary>
    /// Call it at least once a second, from one thread. Returns the pressure events that are new or revised.
    /// </summary>
    public IReadOnlyList<PressureEvent> Update() => Bursts?.Update() ?? [];

    public void Dispose()
    {
        _timeService.Dispose();
        Events.Dispose();
        Feed.Dispose();
    }
}
