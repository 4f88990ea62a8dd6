using EdgePump.Common;
using EdgePump.Hydraulics;
using EdgePump.Simulation.Plants;

namespace EdgePump.Simulation.Tests.Plants;

public class NetworkPlantTests
{
    [Theory]
    [InlineData(PlantKind.Steady)]
    [InlineData(PlantKind.Rigid)]
    [InlineData(PlantKind.Elastic)]
    public void On_every_solver_a_second_pump_joins_for_a_hydrant_and_the_end_recovers(PlantKind plant)
    {
        var trial = RecordedRun.Run(Samples.Read("hillside") with { Plant = plant });

        trial.HoldsEnd(0, 99, 25, 1);
        trial.HoldsEnd(300, 399, 25, 1);
        trial.HoldsEnd(750, 900, 25, 1);
        Assert.Equal([1, 2, 1], new[] { 99, 399, 900 }.Select(timeS => trial.At(timeS).Pumps));
        Assert.Equal(80, trial.At(399).FlowM3h - trial.At(99).FlowM3h, tolerance: 20);
        Assert.Empty(trial.Simulator.Plant.Warnings);
    }

    [Fact]
    public void A_burst_in_a_pipe_is_stamped_at_each_station_when_its_wave_gets_there()
    {
        Simulator simulator = new Simulator(Samples.Read("hillside") with
        {
            DurationS = 30,
            Draws = [],
            Bursts = [new Burst(0.01, new Onset(10, OverS: 0.1)) { Pipe = "high", OffsetM = 200 }],
        }).Run();

        double FirstDropS(string id) =>
            simulator
                .Scada.Events.First(each => each.Station == id && each is { Kind: "pressure_drop", TimeS: > 0 })
                .TimeS;
        Assert.Equal(10 + ((200 + 1200) / 1000.0), FirstDropS("works"), tolerance: 0.04);
        Assert.Equal(10 + ((500 + 900) / 1000.0), FirstDropS("top"), tolerance: 0.04);
    }

    [Theory]
    [InlineData(PlantKind.Steady)]
    [InlineData(PlantKind.Rigid)]
    [InlineData(PlantKind.Elastic)]
    public void A_network_drains_in_a_power_cut_and_fills_again(PlantKind plant)
    {
        var trial = RecordedRun.Run((Samples.Read("hillside") with { Plant = plant, Draws = [], RunInS = 30 })
            .WithEvent(10, simulator => simulator["works"].HasMains = false)
            .WithEvent(100, simulator => simulator["works"].HasMains = true));

        Assert.InRange(trial.At(99).EndM, -15, 1);
        trial.HoldsEnd(800, 900, 25, 1);
    }

    [Fact]
    public void A_source_and_a_valve_serve_as_actuators()
    {
        var network = new PipeNetwork();
        network.Options.PressureDriven = true;
        network.Options.RequiredPressureM = 10;
        Reservoir well = network.AddReservoir("well", 0);
        Reservoir lake = network.AddReservoir("lake", 70);
        Junction low = network.AddJunction("low", 0, 0.03);
        Junction inlet = network.AddJunction("inlet", 0);
        Junction town = network.AddJunction("town", 0, 0.1);
        network.AddPipe("a", well, low, 1000, 0.2, 120);
        network.AddValve("gate", lake, inlet, ValveKind.Throttle, 0.2);
        network.AddPipe("b", inlet, town, 1000, 0.3, 120);
        Simulator simulator = new Simulator(
            new Scenario
            {
                Plant = PlantKind.Steady,
                Network = new NetworkSpec(network),
                Settings = SettingsLayer.Of(("pump.min_speed_pct", 30), ("discharge.kp", 0.1), ("discharge.ti_s", 3)),
                Stations =
                [
                    new StationSpec("pump")
                    {
                        StartsWarm = true,
                        HandSpeedPct = 65,
                        Binding = new() { Source = "well" },
                    },
                    new StationSpec("valve")
                    {
                        HandValvePct = 30,
                        Binding = new() { Valve = "gate" },
                        Settings = SettingsLayer.Of(
                            ("control.mode", "valve"), ("valve.installed", true), ("pump.count", 0)),
                    },
                ],
            }
        ).Run();

        Assert.All(simulator.Stations, station => Assert.Equal(35, station.Pipework.DischargeM, tolerance: 0.1));
        Assert.Equal(100 * Math.Sqrt(0.35), simulator["pump"].Pipework.SpeedPct, tolerance: 0.1);
        Assert.Equal([108, 360], simulator.Stations.Select(station => Math.Round(station.Pipework.FlowM3h)));
        Assert.InRange(((NetworkPlant)simulator.Plant).Solver.PressureM(town), 25, 30);
    }

    [Fact]
    public void A_station_whose_settings_need_more_than_it_is_bound_to_is_refused()
    {
        Scenario scenario = Samples.Read("hillside").WithSetting("pump.count", 3, "works");

        Assert.Contains("station 'works' has pump.count 3, and 2 in 'pumps'",
            Assert.Throws<InputException>(() => new Simulator(scenario)).Message);
    }
}
