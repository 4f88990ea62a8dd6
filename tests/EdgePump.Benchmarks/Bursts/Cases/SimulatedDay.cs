using EdgePump.Bursts;
using EdgePump.Companion.Live;
using EdgePump.Companion.Messaging;
using EdgePump.Companion.Stations;
using EdgePump.Protocol;
using EdgePump.Simulation;
using EdgePump.Simulation.Demo;
using EdgePump.Simulation.Hardware;
using EdgePump.Simulation.Messaging;
using EdgePump.Simulation.Plants;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Benchmarks.Bursts;

/// <summary>
/// A day in the demo's district, with its real stations and the companion's services: pumps stage with the demand,
/// demand is noisy, a tank's valve snaps open and shut twice, and a sensor's wire breaks and is mended. Then a pipe
/// bursts, which shows that the watch was awake.
/// </summary>
internal sealed record SimulatedDay(
    IReadOnlyList<PressureEvent> DuringDay,
    IReadOnlyList<PressureEvent> AfterBurst,
    ILookup<string, HeardEvent> Reports)
{
    private const string TankNode = "C2";
    private const double TankM3h = 30;

    private static readonly double[] Hours =
    [
        0.6, 0.5, 0.5, 0.5, 0.6, 0.8, 1.1, 1.4, 1.4, 1.2, 1.0, 0.8, 0.7, 0.7, 0.7, 0.8, 1.0, 1.2, 1.4, 1.4, 1.2, 1.0,
        0.8, 0.7,
    ];

    /// <summary>A day shorter than 86,400 s has the same things happen, closer together.</summary>
    public static SimulatedDay Run(double dayS, int seed)
    {
        var district = new District();
        double hourS = dayS / Hours.Length;
        Draw Filling(double fromH, double untilH) =>
            new(TankM3h, new Onset(fromH * hourS, OverS: 1, UntilS: untilH * hourS), TankNode);
        Scenario scenario = district.Scenario(seed) with
        {
            HasCompanion = false,
            StepS = 0.025,
            Demand = new DemandSpec { Pattern = Hours, PatternStepS = hourS, NoisePct = 10, NoiseTimeS = 120 },
            Draws = [Filling(1.5, 4), Filling(12, 15)],
            Bursts = [district.PickBurst(seed, dayS)],
        };
        var simulator = new Simulator(scenario
            .WithEvent(9 * hourS, running => running["park"].Sensors[Signal.End].Fault = SensorFault.BrokenWire)
            .WithEvent(17 * hourS, running => running["park"].Sensors[Signal.End].Fault = SensorFault.None));

        using var companion = new CoreServices(Connect(simulator), District.Site, SiteOf(district), simulator.Time);
        List<PressureEvent> Watch(double untilS)
        {
            List<PressureEvent> revisions = [];
            while (simulator.NowS < untilS)
            {
                simulator.RunFor(1);
                revisions.AddRange(companion.Update());
            }

            return revisions;
        }

        List<PressureEvent> day = Watch(dayS - 1);
        ILookup<string, HeardEvent> reports = simulator.Scada.Events.Where(heard => heard.TimeS > 0)
            .ToLookup(heard => heard.Kind);
        return new SimulatedDay(day, Watch(dayS + 45), reports);
    }

    private static BurstSite SiteOf(District district) =>
        new([
            .. district.Stations.Select(station => new Sensor(
                station.HasPumps ? SensorIds.Of(station.Id, SensorIds.Discharge) : station.Id,
                SitePoint.Unknown,
                station.Node)),
        ])
        {
            Network = district.Network,
            PipeWaveSpeedMs = District.WaveSpeedMs,
            KnownDraws = [new KnownDraw("tank", SitePoint.Unknown, TankNode, MaxFlowM3h: 2 * TankM3h)],
        };

    private static InMemoryBus Connect(Simulator simulator)
    {
        var bus = new InMemoryBus();
        string Filter(string leaf) => simulator.Scada.TopicOf("+", leaf);
        Array.ForEach([Topics.Telemetry, Topics.Event, Topics.Waveform, Topics.TimeRequest], leaf =>
            simulator.Broker.Subscribe(Filter(leaf), sent =>
                bus.Publish(new BusMessage(sent.Topic, sent.Payload, sent.Qos > 0))));
        Array.ForEach([Topics.TimeReply, Topics.EventAck], leaf =>
            bus.Listen(Filter(leaf), reply =>
                simulator.Broker.Publish(new Message(reply.Topic, reply.Payload.ToArray()))));
        return bus;
    }
}
