using EdgePump.Companion.Broker;
using EdgePump.Companion.Live;
using EdgePump.Companion.Messaging;
using EdgePump.Protocol;
using EdgePump.Simulation;
using EdgePump.Simulation.Demo;
using EdgePump.Simulation.Messaging;

namespace EdgePump.Cli.Commands.Demo;

/// <summary>The demo in virtual time, with the companion's own services.</summary>
internal static class HeadlessDemo
{
    private static readonly string[] FromStations =
    [
        Topics.Telemetry, Topics.Event, Topics.Waveform, Topics.TimeRequest,
    ];
    private static readonly string[] ToStations = [Topics.TimeReply, Topics.EventAck];

    /// <summary>
    /// After the run-in, every message goes through the embedded broker on loopback. Returns how many it delivered.
    /// </summary>
    public static async Task<long> RunOverBrokerAsync(DemoRun run, CancellationToken cancellation)
    {
        await using EmbeddedBroker broker = await EmbeddedBroker.StartForVirtualTimeAsync();
        using var relay = new LockStepRelay(broker.Address.ClientOptions);
        await Task.Factory.StartNew(
            () => Run(run, relay, cancellation), cancellation, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        return relay.MessagesDelivered;
    }

    /// <summary>Without a relay the result is the same, and no socket is opened.</summary>
    public static void Run(DemoRun run, LockStepRelay? relay, CancellationToken cancellation)
    {
        var simulator = new Simulator(
            run.Scenario with
            {
                HasCompanion = false,
            },
            new SimulatorOptions { Relay = relay });
        using var companion = new CoreServices(Join(simulator), District.Site, run.Site, simulator.Time);
        run.SplitScoresAtBurst(simulator);
        for (double timeS = simulator.NowS; timeS <= simulator.Scenario.DurationS; timeS++)
        {
            simulator.RunUntil(timeS, cancellation);
            companion.Update().ToList().ForEach(run.Take);
        }

        run.TakeScores(simulator);
    }

    private static InMemoryBus Join(Simulator simulator)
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
