using System.Net;
using EdgePump.Bursts;
using EdgePump.Companion.Dashboard;
using EdgePump.Companion.Hosting;
using EdgePump.Companion.Sites;
using EdgePump.Simulation;
using EdgePump.Simulation.Demo;
using EdgePump.Simulation.Messaging;
using EdgePump.Simulation.Scenarios;
using Microsoft.Extensions.DependencyInjection;

namespace EdgePump.Cli.Commands.Demo;

/// <summary>The demo in real time: the whole companion, and the district's stations as clients of its broker.</summary>
public sealed class LiveDemo : IDemoControls, IAsyncDisposable
{
    private readonly CancellationTokenSource _stop = new();
    private readonly List<MqttLink> _links = [];
    private volatile Burst? _open;
    private int _bursts;

    private LiveDemo(DemoRun run) => Run = run;

    public CompanionHost Host { get; private set; } = null!;

    public SitePoint? OpenBurst => _open is { } burst ? DemoRun.At(Run.District.PositionOf(burst)) : null;

    internal DemoRun Run { get; }

    /// <summary>It runs on a thread of its own: reach it through <see cref="Simulator.Post"/>.</summary>
    internal Simulator Simulator { get; private set; } = null!;

    /// <summary>Ends only by a fault, or when this is disposed of.</summary>
    internal Task Running { get; private set; } = Task.CompletedTask;

    /// <summary>Starts on loopback, with no pipe burst. Port 0 takes a free one.</summary>
    public static async Task<LiveDemo> StartAsync(string dataFolder, int seed = 1, int webPort = 0, int brokerPort = 0)
    {
        var demo = new LiveDemo(new DemoRun(seed));
        var site = new Site(District.Site)
        {
            Name = "Demo district",
            Bursts = demo.Run.Site,
            Stations =
            [
                .. demo.Run.District.Stations.Select(station => new SiteStation(station.Id) { Name = NameOf(station) }),
            ],
        };
        demo.Host = await CompanionHost.StartAsync(new CompanionOptions(site, dataFolder)
        {
            Urls = [$"http://127.0.0.1:{webPort}"],
            BrokerListen = new IPEndPoint(IPAddress.Loopback, brokerPort),
            ConfigureServices = services => services.AddSingleton<IDemoControls>(demo),
        });
        demo.StartStations();
        return demo;
    }

    /// <summary>Bursts a pipe, unless one is burst already: first at the seed's place, and then at others.</summary>
    public void BurstPipe() => Simulator.Post(() =>
    {
        if (_open is null)
        {
            Run.Burst = _open = Run.District.PickBurst(Run.Seed + _bursts++, Simulator.NowS);
            Simulator.Loads.Bursts.Add(Run.Burst);
        }
    });

    public void RepairPipe() => Simulator.Post(() =>
    {
        if (_open is { } burst)
        {
            Simulator.Loads.Bursts[^1] = District.Repaired(burst, Simulator.NowS);
            _open = null;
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

    private static string NameOf(DistrictStation station) =>
        $"{char.ToUpperInvariant(station.Id[0])}{station.Id[1..]}{(station.HasPumps ? " pumps" : "")}";

    private void StartStations()
    {
        MqttLink Connect(string id)
        {
            _links.Add(new MqttLink(Host.Broker!.ClientOptions(id)));
            return _links[^1];
        }

        // Boot numbers come from the seed, and must not repeat those that the store may hold from an earlier run.
        Scenario scenario = Run.District.Scenario(Random.Shared.Next()) with { HasCompanion = false };
        Simulator = new Simulator(scenario, new SimulatorOptions { RealLink = Connect });
        Running = Simulator.RunInRealTimeAsync(_stop.Token);
    }
}
