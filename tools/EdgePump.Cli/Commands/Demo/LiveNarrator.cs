using System.Collections.Concurrent;
using EdgePump.Bursts;
using EdgePump.Cli.Output;
using EdgePump.Companion.Stations;
using EdgePump.Simulation;
using EdgePump.Simulation.Demo;

namespace EdgePump.Cli.Commands.Demo;

/// <summary>
/// Plays the live demo on the terminal: the pressures as they come by MQTT, a burst, and then the report.
/// </summary>
internal sealed class LiveNarrator(LiveDemo demo, Terminal terminal)
{
    private const double RowEveryS = 2;
    private const double LongestWaitS = 45;
    private const int ColumnWidth = 8;

    private readonly ConcurrentDictionary<string, double?> _pressuresM = new();
    private readonly TaskCompletionSource _told = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private bool _hasRefinedAnswer;

    private Simulator Simulator => demo.Simulator;

    /// <summary>Returns when the burst has been located, or should have been. The run then holds the result.</summary>
    public async Task TellAsync(CancellationToken cancellation)
    {
        List<IDisposable> watches = [.. demo.Run.District.Stations.SelectMany(Watch)];
        demo.Host.PressureEventChanged += happening => Simulator.Post(() => Take(happening));
        terminal.Note($"Pressures in m. A tank starts to fill now, and a pipe bursts at {District.BurstAtS:0} s.");
        terminal.Note(Row("time_s", demo.Run.District.Stations.Select(station => station.Id)));
        Simulator.Post(() =>
        {
            Simulator.Every(RowEveryS, Tick);
            Simulator.At(District.BurstAtS, demo.BurstPipe);
            demo.Run.SplitScoresAtBurst(Simulator);
        });
        try
        {
            await await Task.WhenAny(_told.Task, demo.Running).WaitAsync(cancellation);
        }
        finally
        {
            _told.TrySetResult();
            watches.ForEach(watch => watch.Dispose());
        }
    }

    private static string Row(string first, IEnumerable<string> cells) =>
        string.Concat(cells.Prepend(first).Select(cell => cell.PadLeft(ColumnWidth)));

    private IDisposable[] Watch(DistrictStation station)
    {
        var client = new StationClient(demo.Host.Bus, District.Site, station.Id);
        return
        [
            client.WatchTelemetry(telemetry =>
                _pressuresM[station.Id] = station.HasPumps ? telemetry.DischargeM : telemetry.EndM),
            client.WatchEvents(happened =>
            {
                if (happened.Kind == "pump_start")
                {
                    Simulator.Post(() => Say($"{station.Id} starts pump {happened.Number("pump")}"));
                }
            }),
        ];
    }

    private void Say(string news)
    {
        if (!_told.Task.IsCompleted)
        {
            terminal.Note(Row($"{Simulator.NowS:0}", []) + "  " + news);
        }
    }

    private void Take(PressureEvent happening)
    {
        if (_told.Task.IsCompleted)
        {
            return;
        }

        demo.Run.Take(happening);
        if (DemoRun.IsFound(happening))
        {
            _hasRefinedAnswer = happening.Pipes is { UsedWaveforms: true };
            string evidence = _hasRefinedAnswer ? "the waveforms" : $"{happening.Arrivals.Count} arrival times";
            Say($"BURST on pipe {happening.Pipes?.Best.Link}, by {evidence}");
        }
    }

    private void Tick()
    {
        if (_told.Task.IsCompleted || _pressuresM.IsEmpty)
        {
            return;
        }

        terminal.Note(Row($"{Simulator.NowS:0}",
            demo.Run.District.Stations.Select(station => $"{_pressuresM.GetValueOrDefault(station.Id):0.0}")));
        if (Simulator.NowS > District.BurstAtS + (_hasRefinedAnswer ? 0 : LongestWaitS))
        {
            demo.Run.TakeScores(Simulator);
            _told.TrySetResult();
        }
    }
}
