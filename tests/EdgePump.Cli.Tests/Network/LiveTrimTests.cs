using System.Collections.Concurrent;
using EdgePump.Companion.Hosting;
using EdgePump.Companion.Messaging;
using EdgePump.Companion.NetworkEstimate;
using EdgePump.Companion.Sites;
using EdgePump.Simulation;
using EdgePump.Simulation.Messaging;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Cli.Tests.Network;

/// <summary>
/// The companion trims the real station, on a simulated main whose end lies 2 m below it, in virtual time.
/// </summary>
public sealed class LiveTrimTests : IDisposable
{
    private const int StepS = 120;
    private const int SetpointM = 30;
    private const int BandM = 2;

    private readonly TempFolder _folder = new();
    private readonly ConcurrentQueue<Message> _commands = new();
    private readonly Simulator _simulator = new(BenchScenario.Create("sim", "north") with { RunInS = 60 });

    private double EndM => _simulator["north"].Pipework.EndM;

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(13, SetpointM + BandM)]
    [InlineData(-17, SetpointM - BandM)]
    public async Task A_model_with_its_end_15_m_out_moves_the_station_only_to_its_band_and_only_while_trims_come(
        int modelledEndM, double trimmedM)
    {
        await using CompanionHost host = await StartAsync(modelledEndM);
        _simulator["north"]
            .Set(
                ("control.mode", "estimated"),
                ("end.setpoint_m", SetpointM),
                ("headloss.learn", false),
                ("headloss.static_m", -2),
                ("headloss.loss_m", 0.55),
                ("headloss.flow_m3h", 400),
                ("headloss.trim_band_m", BandM));
        for (int step = 0; step < NetworkEstimateService.SettlingSteps + 12; step++)
        {
            _simulator.RunFor(StepS);
            await StepAsync(host.Get<NetworkEstimateService>());
        }

        Assert.Null(Assert.Single(host.Get<NetworkEstimateService>().Status.Trims).Held);
        Assert.Equal(trimmedM, EndM, 0.3);

        _simulator.RunFor((SetpointTrimController.LifetimeSteps * StepS) + 300);
        Assert.Equal(SetpointM, EndM, 0.3);
    }

    private async Task<CompanionHost> StartAsync(int modelledEndM)
    {
        _folder.Write(
            "zone.inp",
            $"[RESERVOIRS]\nWorks 30\n[JUNCTIONS]\nEnd {modelledEndM} 200\n[PIPES]\nP1 Works End 300 400 "
                + $"130\n[OPTIONS]\nUnits CMH\n");
        string path = _folder.Write("site.toml", $$"""
            [site]
            id = "sim"
            [network_estimate]
            model = "zone.inp"
            step_min = {{StepS / 60}}
            sensors = [
              { station = "north", signal = "discharge", node = "Works", elevation_m = 0 },
              { station = "north", signal = "flow", link = "P1" },
            ]
            trims = [{ station = "north", min_pressure_m = {{SetpointM}}, band_m = 8 }]
            """);
        var bus = new InMemoryBus();
        CompanionHost host = await CompanionHost.StartAsync(
            new CompanionOptions(SiteFile.Read(path), _folder.PathOf("data"))
            {
                Urls = ["http://127.0.0.1:0"],
                Bus = bus,
                Time = _simulator.Time,
            });
        await Wait.UntilAsync(() => host.Get<NetworkEstimateService>().Status.Sensors.Count > 0, "the first step");
        bus.Listen("edgepump/v1/sim/+/command", message =>
            _commands.Enqueue(new Message(message.Topic, message.Payload.ToArray(), Qos: 1)));
        foreach (string leaf in new[] { "status", "config", "telemetry", "command/result" })
        {
            _simulator.Broker.Subscribe($"edgepump/v1/sim/+/{leaf}", message =>
                bus.Publish(new BusMessage(message.Topic, message.Payload)));
        }

        _simulator.RunUntil(0);
        return host;
    }

    private async Task StepAsync(NetworkEstimateService estimating)
    {
        Task step = estimating.StepAsync(CancellationToken.None);
        await Wait.UntilAsync(() => step.IsCompleted || !_commands.IsEmpty, "a trim");
        while (_commands.TryDequeue(out Message command))
        {
            _simulator.Broker.Publish(command);
            _simulator.RunFor(3);
        }

        await step;
    }
}
