using EdgePump.Common;

namespace EdgePump.Hydraulics.Tests;

public class TransientTests
{
    private const double Gravity = 9.80665;

    private static readonly double AreaM2 = Physics.AreaM2(0.3);

    [Theory]
    [InlineData(1000, 0.01)]
    [InlineData(1234, 0.012)]
    [InlineData(380, 0.005)]
    public void A_slammed_valve_raises_the_head_as_Joukowsky_says_until_the_echo_returns(
        double waveSpeedMs,
        double stepS)
    {
        PipeNetwork network = Models.SingleMain(0, darcyFactor: 0.002);
        Junction end = network.Junction("end");
        Valve valve = network.AddValve("valve", end, network.AddReservoir("basin", 90), ValveKind.Throttle, 0.3, 800);
        var solver = new ElasticSolver(network, new ElasticOptions { WaveSpeedMs = waveSpeedMs, TimeStepS = stepS });
        double beforeM = solver.HeadM(end);
        double riseM = waveSpeedMs * solver.FlowM3s(valve) / AreaM2 / Gravity;
        solver.SetOpen(valve, false);
        solver.Step();
        Assert.Equal(1, (solver.HeadM(end) - beforeM) / riseM, 1e-4);
        while (solver.HeadM(end) > beforeM)
        {
            Assert.Equal(1, (solver.HeadM(end) - beforeM) / riseM, 0.01);
            solver.Step();
        }

        Assert.Equal(2000 / waveSpeedMs, solver.TimeS - stepS, stepS);
    }

    [Fact]
    public void A_burst_inside_a_pipe_sends_the_same_waves_as_one_at_a_junction_there()
    {
        PipeNetwork whole = Models.SingleMain(0.02);
        PipeNetwork split = Models.SingleMain(0, lengthM: 300);
        Junction far = split.AddJunction("far", 0, 0.02);
        split.AddPipe("rest", split.Junction("end"), far, 700, 0.3, 0.02);
        ElasticSolver inPipe = new(whole, new ElasticOptions());
        ElasticSolver atJunction = new(split, new ElasticOptions());
        double beforeM = atJunction.HeadM(far);
        inPipe.SetBurst(whole.Pipe("main"), 300, 0.002);
        atJunction.SetBurst(split.Junction("end"), 0.002);
        for (int step = 1; step <= 150; step++)
        {
            inPipe.Step();
            atJunction.Step();
            Assert.Equal(atJunction.HeadM(far), inPipe.HeadM(whole.Junction("end")), 0.03);
            Assert.True(step > 75 || beforeM - atJunction.HeadM(far) > 20 == step > 70);
        }
    }

    [Fact]
    public void A_reset_repeats_a_run_exactly()
    {
        PipeNetwork network = Models.District();
        var options = new ElasticOptions
        {
            OrificeDemands = true,
            HoldRegulators = true,
            WaveSpeedOf = pipe =>
            300 + (4000 * pipe.DiameterM)
        };
        var solver = new ElasticSolver(network, options);
        double[] Run(string pipe, double speed)
        {
            solver.Reset();
            solver.SetBurst(network.Pipe(pipe), 200, 0.003);
            solver.SetPumpSpeed(network.Pump("pump1"), speed);
            solver.Advance(3);
            return [solver.TimeS, .. solver.HeadsM];
        }

        double[] first = Run("CD", 1);
        solver.SetBurst(network.Junction("E"), 0.01);
        solver.SetOpen(network.Pipe("AB"), false);
        solver.SetDemandScale(2);
        solver.Advance(1);
        Assert.NotEqual(first, Run("AC", 0));
        Assert.Equal(first, Run("CD", 1));
        Assert.Equal(0.64, solver.TravelTimeS(network.Pipe("CD")), 1e-12);
    }

    [Fact]
    public void A_wave_passes_a_pipe_shorter_than_one_reach()
    {
        PipeNetwork network = Models.SingleMain(0, darcyFactor: 0.002);
        Junction joint = network.AddJunction("joint", 0);
        Junction far = network.AddJunction("far", 0, 0.01);
        Pipe spool = network.AddPipe("spool", network.Junction("end"), joint, 1, 0.3, 0.002);
        network.AddPipe("rest", joint, far, 500, 0.3, 0.002);
        var solver = new ElasticSolver(network, new ElasticOptions());
        solver.SetDemand(far, 0);
        solver.Advance(0.6);
        Assert.Equal(0, solver.TravelTimeS(spool));
        Assert.Equal(1000 * 0.01 / AreaM2 / Gravity, solver.HeadM(network.Junction("end")) - 100, 0.05);
    }

    [Fact]
    public void A_check_valve_traps_the_surge_behind_it()
    {
        PipeNetwork network = Models.SingleMain(0.02);
        network.Pipe("main").HasCheckValve = true;
        var solver = new ElasticSolver(network, new ElasticOptions());
        solver.SetDemand(network.Junction("end"), 0);
        for (int step = 0; step < 1000; step++)
        {
            solver.Step();
            Assert.True(solver.FlowM3s(network.Pipe("main")) > -1e-9 && solver.HeadM(network.Junction("end")) > 128);
        }
    }

    [Theory]
    [InlineData(true, 20, 29)]
    [InlineData(false, 29.999, 30.001)]
    public void A_held_PRV_lets_a_burst_pull_its_outlet_down_and_a_free_one_does_not(
        bool held,
        double lowM,
        double highM)
    {
        PipeNetwork network = Models.District();
        var solver = new ElasticSolver(network, new ElasticOptions { HoldRegulators = held, OrificeDemands = true });
        solver.SetBurst(network.Junction("G"), 0.0005);
        solver.Advance(2);
        Assert.InRange(solver.PressureM(network.Junction("F")), lowM, highM);
    }

    [Fact]
    public void A_sudden_draw_that_would_boil_the_water_is_reported_with_its_place_and_time()
    {
        PipeNetwork network = Models.SingleMain(0);
        var solver = new ElasticSolver(network, new ElasticOptions());
        solver.Advance(1);
        Assert.Null(solver.FirstVapour);
        solver.SetDemand(network.Junction("end"), 0.08);
        solver.Advance(1);
        Assert.Equal(("end", 1.01), (solver.FirstVapour.Value.Node.Id, Math.Round(solver.FirstVapour.Value.TimeS, 6)));
    }

    [Fact]
    public void A_grid_too_fine_to_hold_is_refused() =>
        Assert.Contains(
            "time step",
            Assert
                .Throws<InputException>(() => new ElasticSolver(Models.SingleMain(0), new() { TimeStepS = 1e-8 }))
                .Message);

    [Theory]
    [InlineData(105, 0.01, "no pressure in junction end")]
    [InlineData(0, 5, "100 % of the length of pipe carries no waves")]
    public void A_burst_that_can_show_no_waves_says_why(double elevationM, double stepS, string cause)
    {
        PipeNetwork network = Models.SingleMain(0);
        network.Junction("end").ElevationM = elevationM;
        RunSummary run = new BurstTransient(network.Junction("end"), 0.001, 0, 0, 5)
            .Run(network, new ElasticOptions { TimeStepS = stepS }, 1, (_, _) => { });
        Assert.Contains(cause, Assert.Single(run.Warnings));
    }

    [Fact]
    public void A_junction_with_a_wrong_elevation_does_not_hide_vapour_elsewhere()
    {
        PipeNetwork network = Models.SingleMain(0);
        network.AddPipe("stub", network.FindNode("source"), network.AddJunction("typo", 900), 100, 0.3, 0.02);
        network.AddPipe("branch", network.Junction("end"), network.AddJunction("hill", 90), 500, 0.3, 0.02);
        RunSummary run = new BurstTransient(network.Junction("end"), 0.01, 0, 0, 1).Run(
            network, new ElasticOptions(), 1, (_, _) => { });
        Assert.Collection(
            run.Warnings,
            warning => Assert.Contains("below vapour before the burst in junction typo", warning),
            warning => Assert.Contains("falls to vapour in junction hill at 0.51 s", warning));
    }

    [Fact]
    public void A_rigid_column_gathers_speed_as_the_hyperbolic_tangent()
    {
        PipeNetwork network = Models.SingleMain(0);
        Reservoir basin = network.AddReservoir("basin", 100);
        Pipe outlet = network.AddPipe("outlet", network.Junction("end"), basin, 500, 0.3, 0.02);
        var solver = new RigidColumnSolver(network);
        solver.SetSourceHead(basin, 90);
        double finalMs = Math.Sqrt(2 * Gravity * 10 * 0.3 / (0.02 * 1500));
        for (int second = 1; second <= 60; second++)
        {
            solver.Advance(1);
            Assert.Equal(
                finalMs * Math.Tanh(Gravity * 10 * second / (1500 * finalMs)),
                solver.FlowM3s(outlet) / AreaM2,
                0.001 * finalMs);
        }

        Assert.True(solver.LoopSolveCount > 1200);
    }

    [Fact]
    public void A_rigid_column_pays_for_a_growing_draw_with_its_inertia()
    {
        PipeNetwork network = Models.SingleMain(0, darcyFactor: 1e-9);
        var solver = new RigidColumnSolver(network);
        solver.SetDemand(network.Junction("end"), 0.0005);
        solver.Advance(0.05);
        Assert.Equal(1000 / (Gravity * AreaM2) * 0.01, 100 - solver.HeadM(network.Junction("end")), 1e-4);
    }

    [Fact]
    public void Loop_flows_give_the_same_transient_as_the_node_equations()
    {
        PipeNetwork network = Models.District();
        RigidColumnSolver byLoops = new(network);
        RigidColumnSolver byNodes = new(network);

        // A tree laid while the valve was not regulating no longer fits once it is.
        byNodes.SetOpen(network.Valve("prv"), true);
        byNodes.Settle();
        byNodes.SetValveSetting(network.Valve("prv"), 30);
        byNodes.Advance(300);
        long loopSolves = byNodes.LoopSolveCount;
        foreach (RigidColumnSolver solver in new[] { byLoops, byNodes })
        {
            solver.SetBurst(network.Pipe("GH"), 100, 0.0001);
            solver.Advance(0.5);
        }

        Assert.True(byLoops.LoopSolveCount > 10 && byNodes.LoopSolveCount == loopSolves);
        Assert.InRange(Models.LargestHeadGapM(byLoops, byNodes), 0, 1e-4);
    }
}
