using System.Net;
using EdgePump.Bursts;
using EdgePump.Companion.Dashboard;
using EdgePump.Companion.Hosting;
using EdgePump.Rehearsal.Bursts;
using EdgePump.Simulation;
using EdgePump.Simulation.Messaging;
using EdgePump.Simulation.Scenarios;
using Microsoft.Extensions.DependencyInjection;

namespace EdgePump.Cli.Commands.Demo;

/// <summary>
/// The demo in real time: the whole companion with its dashboard, and the simulated district's stations as clients of
/// its broker. The dashboard's buttons burst and repair a pipe through this class.
/// </summary>
public sealed class LiveDemo : IDemoControls, IAsyncDisposable
{
    private readonly CancellationTokenSource _stop = new();
    private readonly List<MqttLink> _links = [];
    private readonly DemoBurstLog _bursts = new();
    private volatile Burst? _openBurst;
    private int _burstCount;

    private LiveDemo(DemoRun run) => Run = run;

    /// <summary>The running companion.</summary>
    public CompanionHost Host { get; private set; } = null!;

    /// <summary>Where a pipe is burst now, or null.</summary>
    public SitePoint? OpenBurst => _openBurst is { } burst ? Run.Bursts.PositionOf(burst) : null;

    internal DemoRun Run { get; }

    /// <summary>
    /// The district. It runs on a thread of its own, so reach it through <see cref="Simulator.Post"/>.
    /// </summary>
    internal Simulator Simulator { get; private set; } = null!;

    /// <summary>The simulator's run. It ends only by a failure, or when this is disposed of.</summary>
    internal Task Running { get; private set; } = Task.CompletedTask;

    /// <summary>Starts on loopback, with no pipe burst. Port 0 takes a free one.</summary>
    public static async Task<LiveDemo> StartAsync(string dataFolder, int seed = 1, int webPort = 0, int brokerPort = 0)
    {
        var demo = new LiveDemo(DistrictDemo.NewRun(seed));
        demo.Host = await CompanionHost.StartAsync(new CompanionOptions(demo.Run.Site, dataFolder)
        {
            Urls = [$"http://127.0.0.1:{webPort}"],
            BrokerListen = new IPEndPoint(IPAddress.Loopback, brokerPort),
            ConfigureServices = services =>
                services.AddSingleton<IDemoControls>(demo).AddSingleton<IDemoBursts>(demo._bursts),
        });
        demo.StartStations();
        return demo;
    }

    /// <summary>Bursts a pipe, unless one is burst already: first at the seed's place, and then at others.</summary>
    public void BurstPipe() => Simulator.Post(() =>
    {
        if (_openBurst is null)
        {
            Run.Burst = Run.Bursts.Pick(Run.Seed + _burstCount, Simulator.NowS);
            _burstCount++;
            _openBurst = Run.Burst;
            _bursts.Add(DateTimeOffset.UtcNow.ToUnixTimeMilliseconds(), OpenBurst!.Value);
            Simulator.Loads.Bursts.Add(Run.Burst);
        }
    });

    /// <summary>Closes the open burst, if there is one.</summary>
    public void RepairPipe() => Simulator.Post(() =>
    {
        if (_openBurst is { } burst)
        {
            Simulator.Loads.Bursts[^1] = PipeBursts.Repaired(burst, Simulator.NowS);
            _openBurst = null;
        }
    });

    public async ValueTask DisposeAsync()
    {
        await _stop.CancelAsync();
        await Running.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _links.ForEach(link => link.Dispose());
        await Host.DisposeAsync();
        _stop.Dispose();
    }

    private MqttLink NewLink(string stationId)
    {
        var link = new MqttLink(Host.Broker!.ClientOptions(stationId));
        _links.Add(link);
        return link;
    }

    private void StartStations()
    {
        // Boot numbers come from the seed, and must not repeat those that the store may hold from an earlier run.
        Scenario scenario = Run.Scenario with { Seed = Random.Shared.Next(), Bursts = [], HasCompanion = false };
        Simulator = new Simulator(scenario, new SimulatorOptions { RealLink = NewLink });
        Running = Simulator.RunInRealTimeAsync(_stop.Token);
    }
}
