using EdgePump.Bursts;
using EdgePump.Cli.Output;
using EdgePump.Common;
using EdgePump.Companion.Stations;
using EdgePump.Simulation;

namespace EdgePump.Cli.Commands.Demo;

/// <summary>
/// What the live demo does by itself, and prints meanwhile. It lists the pressures as they arrive by MQTT, bursts a
/// pipe at the set time, and reports when the companion has located it by the waveforms, or should have. While it
/// serves on, it prints only the bursts that are located. Everything but the subscriptions runs on the simulator's
/// thread.
/// </summary>
internal sealed class LiveDemoScript(LiveDemo demo, Terminal terminal, DemoReport report)
{
    private readonly DemoReadings _readings = new([.. demo.Run.Design.Stations.Select(station => station.Id)]);
    private readonly TaskCompletionSource _finished = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private string? _lastBurstNews;
    private bool _isLocatedByWaveforms;

    /// <summary>The simulated seconds in a real one, until the dashboard changes that.</summary>
    public double Speed { get; init; } = 1;

    /// <summary>Whether it bursts a pipe and reports on it. The run then holds the result.</summary>
    public bool BurstsPipe { get; init; }

    /// <summary>Whether it then serves the dashboard until it is cancelled.</summary>
    public bool ServesOn { get; init; }

    private Simulator Simulator => demo.Simulator;

    private string Url => demo.Host.WebUrls[0];

    /// <exception cref="CannotCompleteException">The plant has failed.</exception>
    public async Task PlayAsync(CancellationToken cancellation)
    {
        terminal.Note($"Dashboard: {Url}   Broker: {demo.Host.Broker}, site {demo.Run.Site.Id}");
        demo.Host.PressureEventChanged += pressureEvent => Simulator.Post(() => OnPressureEvent(pressureEvent));
        if (BurstsPipe)
        {
            await PlayBurstAsync(cancellation);
        }
        else
        {
            _finished.SetResult();
            demo.Plant.Speed = Speed;
        }

        if (ServesOn && !demo.Running.IsCompleted)
        {
            terminal.Note($"Open {Url}/rehearsal to speed up time, burst a pipe, start a leak or cut the power.");
            terminal.Note("Ctrl-C stops the demo.");
            await Task.WhenAny(demo.Running).WaitAsync(cancellation);
        }

        if (demo.Running.IsFaulted)
        {
            await PassOnFailureAsync(cancellation);
        }
    }

    private async Task PlayBurstAsync(CancellationToken cancellation)
    {
        List<IDisposable> subscriptions = [.. demo.Run.Design.Stations.SelectMany(station => Subscribe(station.Id))];
        terminal.Note($"Pressures in m. A pipe bursts at {DemoRun.BurstAtS:0} s.");
        terminal.Note(_readings.Header);
        Simulator.Post(() =>
        {
            Simulator.Every(_readings.RowPeriodS, PrintRowOrFinish);
            Simulator.At(DemoRun.BurstAtS, demo.BurstPipeNow);
            demo.Run.SplitScoresAtBurst(Simulator);
            demo.Plant.Speed = Speed;
        });
        try
        {
            if (await Task.WhenAny(_finished.Task, demo.Running).WaitAsync(cancellation) == _finished.Task)
            {
                report.Write(demo.Run);
            }
        }
        finally
        {
            _finished.TrySetResult();
            subscriptions.ForEach(subscription => subscription.Dispose());
        }
    }

    // The dashboard stays, since its trends and alarms show what led to the failure.
    private async Task PassOnFailureAsync(CancellationToken cancellation)
    {
        if (ServesOn)
        {
            terminal.Warn($"The simulation has stopped. {demo.Plant.Failure} The dashboard stays until Ctrl-C.");
            await Task.Delay(Timeout.Infinite, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        await demo.Running;
    }

    private IDisposable[] Subscribe(string stationId)
    {
        var client = new StationClient(demo.Host.Bus, demo.Run.Site.Id, stationId);
        return
        [
            client.WatchTelemetry(telemetry => _readings.Add(stationId, telemetry)),
            client.WatchEvents(stationEvent =>
            {
                if (stationEvent.Kind == "pump_start")
                {
                    Simulator.Post(() => PrintPumpStart(stationId, stationEvent));
                }
            }),
        ];
    }

    private void PrintPumpStart(string stationId, StationEvent start)
    {
        if (!_finished.Task.IsCompleted)
        {
            terminal.Note(DemoReadings.News(Simulator.NowS, $"{stationId} starts pump {start.Number("pump")}"));
        }
    }

    private void OnPressureEvent(PressureEvent pressureEvent)
    {
        if (!_finished.Task.IsCompleted)
        {
            demo.Run.Record(pressureEvent);
        }

        if (!DemoRun.IsLocatedBurst(pressureEvent))
        {
            return;
        }

        _isLocatedByWaveforms = pressureEvent.Pipes is { UsedWaveforms: true };
        string evidence = _isLocatedByWaveforms ? "the waveforms" : $"{pressureEvent.Arrivals.Count} arrival times";
        string news = $"BURST on pipe {pressureEvent.Pipes?.Best.Link}, by {evidence}";
        if (news != _lastBurstNews)
        {
            _lastBurstNews = news;
            terminal.Note(DemoReadings.News(Simulator.NowS, news));
        }
    }

    private void PrintRowOrFinish()
    {
        if (_finished.Task.IsCompleted)
        {
            return;
        }

        if (_readings.Row(Simulator.NowS) is { } row)
        {
            terminal.Note(row);
        }

        double waitS = _isLocatedByWaveforms ? 0 : DemoRun.LongestWaitS;
        if (Simulator.NowS > DemoRun.BurstAtS + waitS)
        {
            demo.Run.RecordScores(Simulator);
            _finished.TrySetResult();
        }
    }
}
