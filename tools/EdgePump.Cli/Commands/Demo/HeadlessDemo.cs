using EdgePump.Bursts;
using EdgePump.Companion.Broker;
using EdgePump.Companion.Live;
using EdgePump.Companion.Messaging;
using EdgePump.Protocol;
using EdgePump.Simulation;
using EdgePump.Simulation.Messaging;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Cli.Commands.Demo;

/// <summary>
/// The demo in virtual time. The simulator and the companion's core services take turns on one thread, a simulated
/// second at a time, so the result is the same at every run.
/// </summary>
internal static class HeadlessDemo
{
    // The leak is shut in 30 s, and the waves from that then need time to reach the sensors and be judged.
    private const double AfterRepairS = 75;

    private static readonly string[] FromStations =
        [Topics.Telemetry, Topics.Event, Topics.Waveform, Topics.TimeRequest];

    private static readonly string[] ToStations = [Topics.TimeReply, Topics.EventAck];

    /// <summary>
    /// Runs the demo with every message after the run-in passing through the embedded broker on loopback. Returns how
    /// many messages that broker delivered.
    /// </summary>
    public static async Task<long> RunOverBrokerAsync(DemoRun run, CancellationToken cancellation)
    {
        await using EmbeddedBroker broker = await EmbeddedBroker.StartForVirtualTimeAsync();
        using var relay = new LockStepRelay(broker.Address.ClientOptions);
        await Task.Factory.StartNew(
            () => Run(run, relay, cancellation), cancellation, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        return relay.MessagesDelivered;
    }

    /// <summary>Runs the demo. Without a relay the result is the same, and no socket is opened.</summary>
    public static void Run(DemoRun run, LockStepRelay? relay, CancellationToken cancellation)
    {
        // The real companion answers the stations here, in place of the simulator's stand-in.
        Scenario scenario = run.Scenario with { HasCompanion = false };
        var simulator = new Simulator(scenario, new SimulatorOptions { Relay = relay });
        using var companion = new CoreServices(BridgeToBus(simulator), run.Site.Id, run.Site.Bursts, simulator.Time);
        run.SplitScoresAtBurst(simulator);
        void WatchUntil(double endS)
        {
            for (double timeS = simulator.NowS; timeS <= endS; timeS++)
            {
                simulator.RunUntil(timeS, cancellation);
                foreach (PressureEvent changed in companion.Update())
                {
                    run.Record(changed);
                }
            }
        }

        WatchUntil(run.RepairAtS);
        run.RecordScores(simulator);
        run.Repair(simulator);
        WatchUntil(run.RepairAtS + AfterRepairS);
    }

    /// <summary>
    /// Makes a bus for the companion, and copies the topics that it needs to and from the virtual broker.
    /// </summary>
    private static InMemoryBus BridgeToBus(Simulator simulator)
    {
        var bus = new InMemoryBus();
        foreach (string leaf in FromStations)
        {
            simulator.Broker.Subscribe(simulator.Scada.TopicOf("+", leaf),
                message => bus.Publish(new BusMessage(message.Topic, message.Payload, message.Qos > 0)));
        }

        foreach (string leaf in ToStations)
        {
            bus.Listen(simulator.Scada.TopicOf("+", leaf),
                message => simulator.Broker.Publish(new Message(message.Topic, message.Payload.ToArray())));
        }

        return bus;
    }
}
