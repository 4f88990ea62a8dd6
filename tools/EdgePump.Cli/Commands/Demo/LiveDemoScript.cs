using System.Collections.Concurrent;
using EdgePump.Bursts;
using EdgePump.Cli.Output;
using EdgePump.Companion.Stations;
using EdgePump.Simulation;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Cli.Commands.Demo;

/// <summary>
/// What the live demo does by itself, and prints meanwhile. It lists the pressures as they arrive by MQTT, bursts a
/// pipe at the set time, and ends when the companion has located it by the waveforms, or 45 s later. Everything but the
/// subscriptions runs on the simulator's thread.
/// </summary>
internal sealed class LiveDemoScript(LiveDemo demo, Terminal terminal)
{
    private const double RowPeriodS = 2;
    private const double LongestWaitS = 45;
    private const int ColumnWidth = 8;

    private readonly ConcurrentDictionary<string, double?> _pressuresM = new();
    private readonly TaskCompletionSource _finished = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private bool _isLocatedByWaveforms;

    private Simulator Simulator => demo.Simulator;

    /// <summary>Returns when the burst has been located, or should have been. The run then holds the result.</summary>
    public async Task PlayAsync(CancellationToken cancellation)
    {
        List<IDisposable> subscriptions = [.. demo.Run.Design.Stations.SelectMany(Subscribe)];
        demo.Host.PressureEventChanged += pressureEvent => Simulator.Post(() => OnPressureEvent(pressureEvent));
        terminal.Note($"Pressures in m. A tank starts to fill now, and a pipe bursts at {DemoRun.BurstAtS:0} s.");
        terminal.Note(Row("time_s", demo.Run.Design.Stations.Select(station => station.Id)));
        Simulator.Post(() =>
        {
            Simulator.Every(RowPeriodS, PrintRowOrFinish);
            Simulator.At(DemoRun.BurstAtS, demo.BurstPipe);
            demo.Run.SplitScoresAtBurst(Simulator);
        });
        try
        {
            // Awaiting the task that ended first passes on a failure of the simulator.
            Task first = await Task.WhenAny(_finished.Task, demo.Running).WaitAsync(cancellation);
            await first;
        }
        finally
        {
            _finished.TrySetResult();
            subscriptions.ForEach(subscription => subscription.Dispose());
        }
    }

    private static string Row(string first, IEnumerable<string> cells) =>
        string.Concat(cells.Prepend(first).Select(cell => cell.PadLeft(ColumnWidth)));

    private IDisposable[] Subscribe(StationSpec station)
    {
        var client = new StationClient(demo.Host.Bus, demo.Run.Site.Id, station.Id);
        return
        [
            client.WatchTelemetry(telemetry =>
                _pressuresM[station.Id] = station.Binding.Pumps.Count > 0 ? telemetry.DischargeM : telemetry.EndM),
            client.WatchEvents(stationEvent =>
            {
                if (stationEvent.Kind == "pump_start")
                {
                    Simulator.Post(() => PrintNews($"{station.Id} starts pump {stationEvent.Number("pump")}"));
                }
            }),
        ];
    }

    private void PrintNews(string news)
    {
        if (!_finished.Task.IsCompleted)
        {
            terminal.Note(Row($"{Simulator.NowS:0}", []) + "  " + news);
        }
    }

    private void OnPressureEvent(PressureEvent pressureEvent)
    {
        if (_finished.Task.IsCompleted)
        {
            return;
        }

        demo.Run.Record(pressureEvent);
        if (DemoRun.IsLocatedBurst(pressureEvent))
        {
            _isLocatedByWaveforms = pressureEvent.Pipes is { UsedWaveforms: true };
            string evidence = _isLocatedByWaveforms ? "the waveforms" : $"{pressureEvent.Arrivals.Count} arrival times";
            PrintNews($"BURST on pipe {pressureEvent.Pipes?.Best.Link}, by {evidence}");
        }
    }

    private void PrintRowOrFinish()
    {
        if (_finished.Task.IsCompleted || _pressuresM.IsEmpty)
        {
            return;
        }

        var pressuresM = demo.Run.Design.Stations.Select(station => _pressuresM.GetValueOrDefault(station.Id));
        terminal.Note(Row($"{Simulator.NowS:0}", pressuresM.Select(pressureM => $"{pressureM:0.0}")));
        double waitS = _isLocatedByWaveforms ? 0 : LongestWaitS;
        if (Simulator.NowS > DemoRun.BurstAtS + waitS)
        {
            demo.Run.RecordScores(Simulator);
            _finished.TrySetResult();
        }
    }
}
