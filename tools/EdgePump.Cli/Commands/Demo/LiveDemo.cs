using System.Net;
using EdgePump.Bursts;
using EdgePump.Common;
using EdgePump.Companion.Dashboard;
using EdgePump.Companion.Hosting;
using EdgePump.Hydraulics;
using EdgePump.Rehearsal.Design;
using EdgePump.Simulation;
using EdgePump.Simulation.Scenarios;
using Microsoft.Extensions.DependencyInjection;

namespace EdgePump.Cli.Commands.Demo;

/// <summary>
/// The live demo: the whole companion with its dashboard, and a simulated network whose stations reach its broker by a
/// <see cref="BrokerBridge"/>. Both follow one simulated clock. The dashboard disturbs the plant through this class.
/// </summary>
public sealed class LiveDemo : IDemoControls, IRehearsal, IAsyncDisposable
{
    private readonly CancellationTokenSource _stop = new();
    private readonly DemoBurstLog _bursts = new();
    private readonly SimulatedClock _clock;
    private readonly BrokerBridge _bridge;
    private readonly Pacer _pacer;
    private readonly Disturbances _disturbances;
    private int _burstCount;

    private LiveDemo(DemoRun run, int noiseSeed)
    {
        Run = run;

        // The stand-in for the control room tells the time, and does all a companion's work during the run-in.
        Scenario scenario = run.Scenario with { Seed = noiseSeed, Bursts = [], HasCompanion = true };
        Simulator = new Simulator(scenario);
        _clock = new SimulatedClock(scenario.Start);
        _bridge = new BrokerBridge(Simulator);
        _pacer = new Pacer(Simulator, _clock, _bridge);
        _disturbances = new Disturbances(Simulator, run, _bursts);
    }

    /// <summary>The running companion.</summary>
    public CompanionHost Host { get; private set; } = null!;

    /// <summary>Where a pipe is burst now, or null.</summary>
    public SitePoint? OpenBurst => _disturbances.OpenBurst?.Place;

    PipeNetwork IRehearsal.Network => Run.Network;

    IReadOnlyList<string> IRehearsal.Sensors => _disturbances.Sensors;

    double IRehearsal.ModelErrorPct => Run.Design.Network!.ModelErrorPct;

    double IRehearsal.Speed
    {
        get => _pacer.Speed;
        set => _pacer.Speed = value;
    }

    double IRehearsal.ReachedSpeed => Running.IsCompleted ? 0 : _pacer.ReachedSpeed;

    string? IRehearsal.Failure => Running.Exception?.InnerException?.Message;

    IReadOnlyList<ActiveDisturbance> IRehearsal.InForce => _disturbances.InForce;

    internal DemoRun Run { get; }

    internal IRehearsal Plant => this;

    /// <summary>
    /// The network. It runs on a thread of its own, so reach it through <see cref="Simulator.Post"/>.
    /// </summary>
    internal Simulator Simulator { get; }

    /// <summary>The simulator's run. It ends only by a failure, or when this is disposed of.</summary>
    internal Task Running { get; private set; } = Task.CompletedTask;

    /// <summary>Starts the built-in district on loopback, with no pipe burst. Port 0 takes a free one.</summary>
    public static Task<LiveDemo> StartAsync(string dataFolder, int seed = 1, int webPort = 0, int brokerPort = 0)
    {
        SiteDesign district = DemoSite.OfDistrict(seed, DateTimeOffset.UtcNow);
        DemoRun run = DemoSite.NewRun(district, seed, Path.Combine(dataFolder, "site"), out _);

        // Boot numbers come from the noise's seed, and must not repeat those that the folder holds from an earlier run.
        var demo = new LiveDemo(run, Random.Shared.Next());
        return demo.StartOrDisposeAsync(dataFolder, webPort, brokerPort, CancellationToken.None);
    }

    /// <summary>Bursts a pipe, unless one is burst already: first at the seed's place, and then at others.</summary>
    public void BurstPipe() => Simulator.Post(BurstPipeNow);

    /// <summary>Closes the oldest open burst, if there is one.</summary>
    public void RepairPipe() => Simulator.Post(() =>
    {
        if (_disturbances.OpenBurst is { } burst)
        {
            _disturbances.End(burst.Id);
        }
    });

    Task<ActiveDisturbance> IRehearsal.DisturbAsync(Disturbance disturbance) =>
        AskAsync(() => _disturbances.Begin(disturbance));

    Task<bool> IRehearsal.UndoAsync(int id) => AskAsync(() => _disturbances.End(id));

    public async ValueTask DisposeAsync()
    {
        await _stop.CancelAsync();
        await Running.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _bridge.Dispose();
        if (Host is not null)
        {
            await Host.DisposeAsync();
        }

        _stop.Dispose();
    }

    /// <summary>Starts any design on loopback, at real time and with no pipe burst.</summary>
    /// <param name="dataFolder">A folder that no earlier run has used.</param>
    internal static Task<LiveDemo> StartAsync(
        DemoRun run,
        string dataFolder,
        int webPort = 0,
        int brokerPort = 0,
        CancellationToken cancellation = default) =>
        new LiveDemo(run, run.Seed).StartOrDisposeAsync(dataFolder, webPort, brokerPort, cancellation);

    /// <summary>As <see cref="BurstPipe"/>, for a caller on the simulator's thread.</summary>
    internal void BurstPipeNow()
    {
        if (_disturbances.OpenBurst is null)
        {
            _disturbances.Begin(Run.Bursts.Pick(Run.Seed + _burstCount, Simulator.NowS));
            _burstCount++;
        }
    }

    /// <summary>Runs a function on the simulator's thread. A refusal goes to the caller, and the run goes on.</summary>
    internal async Task<T> AskAsync<T>(Func<T> ask)
    {
        var answer = new TaskCompletionSource<T>(TaskCreationOptions.RunContinuationsAsynchronously);
        Simulator.Post(() =>
        {
            try
            {
                answer.SetResult(ask());
            }
            catch (InputException refusal)
            {
                answer.SetException(refusal);
            }
        });
        await Task.WhenAny(answer.Task, Running);
        return answer.Task.IsCompleted
            ? await answer.Task
            : throw new CannotCompleteException("The simulation has stopped.");
    }

    private static Task OnOwnThread(Action work, CancellationToken cancellation) =>
        Task.Factory.StartNew(work, cancellation, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    private async Task<LiveDemo> StartOrDisposeAsync(
        string dataFolder, int webPort, int brokerPort, CancellationToken cancellation)
    {
        var options = new CompanionOptions(Run.Site, dataFolder)
        {
            Urls = [$"http://127.0.0.1:{webPort}"],
            BrokerListen = new IPEndPoint(IPAddress.Loopback, brokerPort),
            Time = _clock,
            ConfigureServices = services => services
                .AddSingleton<IDemoControls>(this)
                .AddSingleton<IRehearsal>(this)
                .AddSingleton<IDemoBursts>(_bursts),
        };
        try
        {
            // The run-in and the companion's start each take seconds, so they run side by side.
            Running = OnOwnThread(() => Simulator.RunUntil(0, _stop.Token), _stop.Token);
            Host = await CompanionHost.StartAsync(options, cancellation);
            await Running.WaitAsync(cancellation);
            Simulator.Scada.AcknowledgesEvents = false;
            await _bridge.ConnectAsync(Host.Broker!, cancellation);
            Running = OnOwnThread(() => _pacer.Run(_stop.Token), _stop.Token);
            return this;
        }
        catch
        {
            await DisposeAsync();
            throw;
        }
    }
}
