using System.Diagnostics;
using System.Text.Json;
using EdgePump.Companion.Messaging;
using EdgePump.Protocol;
using EdgePump.Rehearsal.Model;
using EdgePump.Simulation;
using EdgePump.Simulation.Messaging;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Rehearsal.RealTime;

/// <summary>
/// Runs a scenario in real time, with each station as a client of an outside broker. One more client sends the
/// scenario's settings and commands. Whatever companion is on that broker tells the time and acknowledges events.
/// </summary>
internal sealed class OutsideBrokerRun : IAsyncDisposable
{
    /// <summary>The stations connect at 0 s. A message that is sent before this time might find nobody.</summary>
    private const double ConnectedByS = 3;
    private const double WatchPeriodS = 0.1;

    /// <summary>A run that is further behind the wall clock than this is not keeping real time.</summary>
    private const double LongestLagS = 1;

    private const string CopySenderId = "outside";

    // These act on the virtual broker, its links or its companion, and an outside broker has none of them.
    private static readonly EventKind[] VirtualKinds =
        [EventKind.Link, EventKind.BrokerOutage, EventKind.Partition, EventKind.Companion, EventKind.ClockStep];

    private readonly MqttBus _controlRoom;
    private readonly Action<string> _note;
    private readonly Dictionary<string, OutsideLink> _links = [];
    private readonly Stopwatch _wall = new();
    private double _largestLagS;

    private OutsideBrokerRun(Scenario scenario, BrokerAddress broker, MqttBus controlRoom, Action<string> note)
    {
        _controlRoom = controlRoom;
        _note = note;
        LeftOut = [.. FindLeftOut(scenario)];

        // A time from the stand-in for the companion would be that of the run-in, which is not the wall clock's.
        scenario = StartingAt(scenario, DateTimeOffset.UtcNow) with
        {
            HasCompanion = false,
            Events = scenario.Events.RemoveAll(IsVirtual),
        };
        Simulator = new Simulator(scenario, new SimulatorOptions { RealLink = id => NewLink(scenario, id, broker) });
        Simulator.Broker.PublishedLocally += Forward;
        Simulator.Every(WatchPeriodS, Watch);
    }

    public Simulator Simulator { get; }

    /// <summary>A sentence for each part of the scenario that cannot apply to an outside broker.</summary>
    public IReadOnlyList<string> LeftOut { get; }

    /// <summary>What was left out, and whether the run has failed to keep real time.</summary>
    public IReadOnlyList<string> Warnings => _largestLagS > LongestLagS ? [.. LeftOut, LagWarning] : LeftOut;

    private string LagWarning =>
        $"The run did not keep real time: it was up to {_largestLagS:0.0} s behind, and the stations' clocks may have "
        + "been wrong by as much. Raise step_s, use the steady plant, or run fewer stations.";

    /// <param name="note">Told of each connection and failure, on any thread.</param>
    /// <exception cref="Common.CannotCompleteException">The broker cannot be reached, or refuses the login.</exception>
    public static async Task<OutsideBrokerRun> ConnectAsync(
        Scenario scenario, BrokerAddress broker, Action<string> note, CancellationToken cancellation)
    {
        MqttBus controlRoom = await MqttBus.ConnectAsync(broker, cancellation);
        try
        {
            return new OutsideBrokerRun(scenario, broker, controlRoom, note);
        }
        catch
        {
            await controlRoom.DisposeAsync();
            throw;
        }
    }

    /// <summary>
    /// Moves a scenario to the present. If its model follows the clock, this moves the model's times too, so that the
    /// demands stay in step with the stations' schedules and the flow watch's history.
    /// </summary>
    public static Scenario StartingAt(Scenario scenario, DateTimeOffset now)
    {
        if (scenario.Network is { FollowsClock: true, Model.Times: var times })
        {
            long sinceStartS = now.ToUnixTimeSeconds() - scenario.Start.ToUnixTimeSeconds();
            long intoWeekS = ((sinceStartS % ModelWeek.DurationS) + ModelWeek.DurationS) % ModelWeek.DurationS;
            times.StartLater(intoWeekS);
        }

        return scenario with { Start = now };
    }

    /// <summary>Runs to the scenario's end. Cancelling ends it early, and throws only during the run-in.</summary>
    public async Task RunAsync(CancellationToken cancellation)
    {
        using var end = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        Simulator.At(Simulator.Scenario.DurationS, end.Cancel);
        try
        {
            await Simulator.RunInRealTimeAsync(end.Token);
        }
        catch (OperationCanceledException) when (_wall.IsRunning || !cancellation.IsCancellationRequested)
        {
            // What else is due at the last instant, such as a row of the trace, still happens.
            Simulator.RunUntil(Simulator.NowS, CancellationToken.None);
        }
        finally
        {
            DropLinks();
        }
    }

    public async ValueTask DisposeAsync()
    {
        DropLinks();
        await _controlRoom.DisposeAsync();
    }

    private static bool IsVirtual(ScenarioEvent scheduled) => scheduled.Kind is { } kind && VirtualKinds.Contains(kind);

    private static IEnumerable<string> FindLeftOut(Scenario scenario)
    {
        foreach (ScenarioEvent scheduled in scenario.Events.Where(IsVirtual))
        {
            string kind = JsonNamingPolicy.SnakeCaseLower.ConvertName($"{scheduled.Kind}");
            yield return $"The {kind} event at {scheduled.AtS:0.###} s is left out: "
                + "the simulator has no hold on an outside broker, its network or its companion.";
        }

        if (scenario.Stations.Exists(station => (station.Link ?? scenario.Link) != new LinkQuality()))
        {
            yield return "The delay, jitter and loss of [link] are left out: the stations use the real network.";
        }
    }

    private OutsideLink NewLink(Scenario scenario, string id, BrokerAddress broker)
    {
        var link = new MqttLink(broker.ClientOptions($"{scenario.Site}/{id}"), line => _note($"{id}: {line}"));
        _links[id] = new OutsideLink(link, Topics.Prefix(scenario.Site, id), Copy);
        return _links[id];
    }

    private void Copy(Message message) => Simulator.Broker.Route(CopySenderId, message);

    private void Forward(Message message)
    {
        if (Simulator.NowS >= 0)
        {
            Simulator.At(ConnectedByS, () => _controlRoom.Publish(message.ToBus()));
        }
    }

    private void Watch()
    {
        _wall.Start();
        foreach ((string id, OutsideLink link) in _links)
        {
            link.Follow(Simulator[id].Link.IsUp);
        }

        double lagS = _wall.Elapsed.TotalSeconds - Simulator.NowS;
        if (lagS > LongestLagS && _largestLagS <= LongestLagS)
        {
            _note($"At {Simulator.NowS:0} s the run is more than {LongestLagS} s behind real time.");
        }

        _largestLagS = Math.Max(_largestLagS, lagS);
    }

    private void DropLinks()
    {
        foreach (OutsideLink link in _links.Values)
        {
            link.Dispose();
        }
    }
}
