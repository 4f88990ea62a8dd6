namespace EdgePump.Hydraulics.Tests;

/// <summary>What all three solvers must do as the plant of a simulation.</summary>
public class PlantTests
{
    public static readonly TheoryData<string> Kinds = ["steady", "rigid", "elastic"];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void A_network_left_alone_stays_still(string kind)
    {
        PipeNetwork network = Models.District();
        HydraulicSolver plant = Models.Solver(kind, network);
        plant.Advance(30);
        Assert.InRange(Models.LargestHeadGapM(plant, new SteadySolver(network)), 0, 1e-4);
    }

    [Theory]
    [InlineData("rigid", HeadLossFormula.HazenWilliams)]
    [InlineData("rigid", HeadLossFormula.DarcyWeisbach)]
    [InlineData("elastic", HeadLossFormula.HazenWilliams)]
    [InlineData("elastic", HeadLossFormula.DarcyWeisbach)]
    [InlineData("elastic", HeadLossFormula.ChezyManning)]
    public void After_a_pump_stops_and_a_main_bursts_it_settles_on_the_steady_solution(
        string kind,
        HeadLossFormula formula)
    {
        PipeNetwork network = Models.District(formula);
        HydraulicSolver plant = Models.Solver(kind, network);
        HydraulicSolver steady = new SteadySolver(network);
        foreach (HydraulicSolver solver in new[] { plant, steady })
        {
            solver.SetPumpSpeed(network.Pump("pump2"), 0);
            solver.SetPumpSpeed(network.Pump("pump1"), 1.1);
            solver.SetBurst(network.Junction("G"), 0.002);
            solver.SetExtraDraw(network.Junction("B"), 0.005);
            solver.SetOpen(network.Pipe("spare"), true);
            solver.Advance(400);
        }

        Assert.InRange(Models.LargestHeadGapM(plant, steady), 0, 0.002);
        Assert.All(network.Links, link => Assert.Equal(steady.FlowM3s(link), plant.FlowM3s(link), 1e-5));
        Assert.Equal(0, plant.FlowM3s(network.Pump("pump2")));
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void A_power_cut_drains_a_pressure_driven_zone_and_a_restart_restores_it(string kind)
    {
        PipeNetwork network = Models.District();
        network.Options.PressureDriven = true;
        network.Options.RequiredPressureM = 10;
        network.Options.EmitterBackflow = false;
        HydraulicSolver plant = Models.Solver(kind, network);
        for (int step = 0; step <= 4000; step++)
        {
            double speed = Math.Clamp(Math.Abs(step - 1000) / 500.0 - 1, 0, 1);
            Assert.All(network.Pumps, pump => plant.SetPumpSpeed(pump, speed));
            plant.Advance(0.1);
            Assert.All(network.Pumps, pump => Assert.True(plant.FlowM3s(pump) > -3e-6));
            Assert.All(network.Junctions, junction =>
                Assert.InRange(plant.PressureM(junction), -10, step is > 800 and < 1400 ? 12 : 90));
        }

        Assert.InRange(Models.LargestHeadGapM(plant, new SteadySolver(network)), 0, 0.02);
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Stepping_allocates_nothing(string kind)
    {
        PipeNetwork network = Models.District();
        HydraulicSolver plant = Models.Solver(kind, network);
        Pump pump = network.Pump("pump2");
        Junction junction = network.Junction("B");
        Pipe pipe = network.Pipe("CD");
        Valve valve = network.Valve("prv");
        plant.FollowsSchedule = true;
        void Run()
        {
            for (int step = 1; step <= 200; step++)
            {
                plant.SetPumpSpeed(pump, step < 100 ? 1 - (step / 100.0) : 1);
                plant.SetDemand(junction, 0.00005 * step);
                plant.SetBurst(pipe, 300, 0.000005 * step);
                plant.SetValveOpening(valve, 20 + (step / 10.0));
                plant.Advance(0.05);
            }
        }

        Run();
        long before = GC.GetAllocatedBytesForCurrentThread();
        Run();
        Assert.Equal(0, GC.GetAllocatedBytesForCurrentThread() - before);
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void A_throttled_valve_loses_what_the_opening_law_says(string kind)
    {
        PipeNetwork network = Models.SingleMain(0);
        Valve valve = network.AddValve(
            "valve", network.Junction("end"), network.AddReservoir("basin", 60), ValveKind.Throttle, 0.3);
        HydraulicSolver plant = Models.Solver(kind, network);
        plant.SetValveOpening(valve, 20);
        plant.Advance(200);
        double speedMs = plant.FlowM3s(valve) / Physics.AreaM2(0.3);
        Assert.Equal(
            1, (plant.HeadM(valve.From) - 60) / (3696 * Math.Pow(10, -1.2) * speedMs * speedMs / (2 * 9.81)), 0.002);
    }

    [Theory]
    [InlineData(5, 20_800.7)]
    [InlineData(13.75, 553.0)]
    [InlineData(30, 58.58)]
    [InlineData(100, 0.221)]
    public void The_opening_law_follows_its_three_branches(double openingPct, double loss) =>
        Assert.Equal(1, ValveOpeningLaw.LossCoefficient(openingPct) / loss, 0.001);

    [Theory]
    [MemberData(nameof(Kinds))]
    public void The_models_own_schedule_runs_except_where_a_station_has_taken_over(string kind)
    {
        PipeNetwork network = InpFile.Parse("""
            [JUNCTIONS]
            J 0 10 day
            [RESERVOIRS]
            R 50
            [PIPES]
            P1 R J 500 200 120
            P2 R J 500 200 120
            P3 R J 500 200 120
            [PATTERNS]
            day 1 3
            [CONTROLS]
            LINK P2 CLOSED AT TIME 30 SEC
            LINK P3 CLOSED AT TIME 30 SEC
            [TIMES]
            Pattern Timestep 0:02
            [OPTIONS]
            Units LPS
            """);
        HydraulicSolver plant = Models.Solver(kind, network);
        plant.FollowsSchedule = true;
        plant.SetOpen(network.Pipe("P3"), true);
        plant.Advance(200);
        Assert.Equal(0.03, plant.DemandM3s(network.Junction("J")), 1e-12);
        Assert.Equal([LinkStatus.Open, LinkStatus.Closed, LinkStatus.Open], network.Links.Select(plant.StatusOf));
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void A_tank_fills_by_its_inflow_and_shuts_its_inlet_when_full(string kind)
    {
        PipeNetwork network = Models.SingleMain(0);
        Tank tank = network.AddTank("tank", 90, 4, 1, 2);
        Pipe inlet = network.AddPipe("inlet", network.Junction("end"), tank, 200, 0.15, 0.02);
        HydraulicSolver plant = Models.Solver(kind, network);
        double flowM3s = plant.FlowM3s(inlet);
        plant.Advance(10);
        Assert.Equal(1 + (10 * flowM3s / Physics.AreaM2(4)), plant.PressureM(tank), 0.001);
        for (int second = 0; second < 400; second++)
        {
            plant.Advance(1);
        }

        Assert.Equal(2, plant.PressureM(tank), 0.01);
        Assert.Equal(0, plant.FlowM3s(inlet), kind == "elastic" ? 0.02 : 1e-6);
    }
}
