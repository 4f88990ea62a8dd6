using EdgePump.Companion.Broker;
using EdgePump.Companion.Stations;

namespace EdgePump.Cli.Tests.Commissioning;

/// <summary>A simulated station called north, in real time on a real broker.</summary>
internal sealed class LiveStation : IAsyncDisposable
{
    private EmbeddedBroker _broker;
    private ChildProcess _station;
    private IDisposable _watch;

    public TempFolder Folder { get; } = new();

    public Telemetry Now { get; private set; }

    public static async Task<LiveStation> StartAsync(params string[] options)
    {
        var live = new LiveStation { _broker = await EmbeddedBroker.StartOnLoopbackAsync(0) };
        live._watch = new StationClient(live._broker, "demo", "north").WatchTelemetry(reading => live.Now = reading);
        live._station = CliRun.Start([
            "station", "run", "--simulated", "--broker", live.Url, "--site", "demo", "--id", "north", "--state",
            live.Folder.PathOf("flash"), .. options,
        ]);
        await Wait.UntilAsync(() => live.Now is { TMs: not null, UptimeMs: > 4000 }, "the station's telemetry");
        return live;
    }

    public string Url => _broker.Address.ToString();

    public Task<CliRun> RunAsync(params string[] args) =>
        CliRun.RunAsync(["station", .. args, "--broker", Url, "--site", "demo", "--timeout-s", "60"]);

    public void Kill() => _station.Dispose();

    public async ValueTask DisposeAsync()
    {
        Kill();
        _watch.Dispose();
        await _broker.DisposeAsync();
        Folder.Dispose();
    }
}
