using EdgePump.Common;

namespace EdgePump.Hydraulics.Tests;

public class SteadySolverTests
{
    // Worked from the SI forms of each formula, for 50 L/s in 1000 m of 200 mm pipe.
    [Theory]
    [InlineData("H-W", 120, 14.88)]
    [InlineData("D-W", 0.2, 13.36)]
    [InlineData("C-M", 0.011, 16.55)]
    public void A_main_loses_what_its_formula_says(string formula, double roughness, double lossM)
    {
        PipeNetwork network = InpFile.Parse(
            $"[JUNCTIONS]\nJ 0 50\n[RESERVOIRS]\nR 100\n[PIPES]\nP R J 1000 200 {roughness}\n"
            + $"[OPTIONS]\nUnits LPS\nHeadloss {formula}");
        Assert.Equal(1, (100 - new SteadySolver(network).HeadM(network.Junction("J"))) / lossM, 0.005);
    }

    [Theory]
    [InlineData("PRV 30", 99.5, 30, 0.01)]
    [InlineData("PRV 200", 55, 55, 0.0949)]
    [InlineData("PSV 90", 90, 20, 0.0447)]
    [InlineData("PSV 120", 100, 10, 0)]
    [InlineData("PBV 40", 75, 35, 0.0707)]
    [InlineData("FCV 20", 98, 12, 0.02)]
    [InlineData("FCV 500", 55, 55, 0.0949)]
    [InlineData("TCV 193.76", 77.5, 32.5, 0.0671)]
    [InlineData("GPV loss", 87.5, 22.5, 0.05)]
    public void Each_kind_of_valve_does_its_job(string valve, double upstreamM, double downstreamM, double flowM3s)
    {
        // Each pipe loses 5000 q^2. Behind "PRV 30" the outlet is closed and 10 L/s are drawn instead.
        bool deadEnd = valve == "PRV 30";
        PipeNetwork network = InpFile.Parse($"""
            [JUNCTIONS]
            A 0
            B 0 {(deadEnd ? 10 : 0)}
            [RESERVOIRS]
            High 100
            Low 10
            [PIPES]
            In High A 0.001 200 150 96.88
            Out B Low 0.001 200 150 96.88 {(deadEnd ? "Closed" : "")}
            [VALVES]
            V A B 200 {valve}
            [CURVES]
            loss 0 0
            loss 100 130
            [OPTIONS]
            Units LPS
            """);
        var solver = new SteadySolver(network);
        Assert.Equal(upstreamM, solver.HeadM(network.Junction("A")), 0.02);
        Assert.Equal(downstreamM, solver.HeadM(network.Junction("B")), 0.02);
        Assert.Equal(flowM3s, solver.FlowM3s(network.Valve("V")), 1e-4);
    }

    [Theory]
    [InlineData("HEAD one", 40, 50)]
    [InlineData("HEAD one SPEED 0.5", 10, 25)]
    [InlineData("HEAD three", 20, 100)]
    [InlineData("HEAD lines", 35, 75)]
    [InlineData("HEAD lines", 70, 0)]
    [InlineData("POWER 9.802", 20, 50)]
    [InlineData("40 50", 40, 50)]
    [InlineData("60 50 50 20 100", 20, 100)]
    public void A_pump_delivers_along_its_curve(string pump, double liftM, double flowLs)
    {
        PipeNetwork network = InpFile.Parse($"""
            [RESERVOIRS]
            Well 0
            Basin {liftM}
            [PUMPS]
            U Well Basin {pump}
            [CURVES]
            one 50 40
            three 0 60
            three 50 50
            three 100 20
            lines 10 58
            lines 50 50
            lines 100 20
            [OPTIONS]
            Units LPS
            """);
        Assert.Equal(flowLs, 1000 * new SteadySolver(network).FlowM3s(network.Pump("U")), 0.02);
    }

    [Theory]
    [InlineData(95, 0)]
    [InlineData(80, 0.5)]
    [InlineData(20, 1)]
    public void A_pressure_driven_demand_is_met_by_the_root_of_its_pressure(double elevationM, double share)
    {
        PipeNetwork network = Models.SingleMain(0.001, lengthM: 1);
        network.Options.PressureDriven = true;
        network.Options.MinimumPressureM = 10;
        network.Options.RequiredPressureM = 50;
        network.Junction("end").ElevationM = elevationM;
        Assert.Equal(0.001 * share, new SteadySolver(network).FlowM3s(network.Pipe("main")), 1e-7);
    }

    [Fact]
    public void A_sustaining_valve_that_is_a_zones_only_feed_opens_and_says_so()
    {
        PipeNetwork network = Models.SingleMain(0);
        Junction zone = network.AddJunction("zone", 0, 0.01);
        network.AddValve("psv", network.Junction("end"), zone, ValveKind.PressureSustaining, 0.2, 150);
        var run = new ExtendedPeriodRun(network);
        run.SolveNext();
        Assert.Equal(run.Solver.HeadM(network.Junction("end")), run.Solver.HeadM(zone), 1e-3);
        Assert.Equal(["Valve psv is wide open because it cannot hold its pressure (at 0:00)."], run.Warnings);
    }

    [Fact]
    public void Still_water_between_two_shut_valves_stands_midway_however_wide_its_pipe()
    {
        PipeNetwork network = Models.SingleMain(0);
        Junction first = network.AddJunction("first", 0);
        Junction second = network.AddJunction("second", 0);
        network.AddPipe("in", network.Junction("end"), first, 10, 0.3, 0.02).InitialStatus = LinkStatus.Closed;
        network.AddPipe("wide", first, second, 1, 3, 0.02);
        network.AddPipe("out", second, network.AddReservoir("low", 40), 10, 0.3, 0.02).InitialStatus =
            LinkStatus.Closed;
        Assert.Equal(70, Models.Trace(network, run => run.Solver.HeadM(second)).Single(), 1e-4);
    }

    // The larger grid is meshed enough to need the AMD ordering and the supernodal elimination.
    [Theory]
    [InlineData(6)]
    [InlineData(110)]
    public void A_street_grid_balances_at_every_junction_and_along_every_pipe(int side)
    {
        var random = new Random(side);
        var network = new PipeNetwork { Options = { HeadLoss = HeadLossFormula.FixedDarcyFactor } };
        Junction[] at =
        [
            .. Enumerable.Range(0, side * side).Select(i => network.AddJunction($"{i}", 0, 1e-5 * random.NextDouble())),
        ];
        network.AddPipe("feed", network.AddReservoir("source", 60), at[0], 100, 0.3, 0.02);
        foreach ((int from, int to) in at.SelectMany(
            node => new[] { (node.Index, node.Index + 1), (node.Index, node.Index + side) }))
        {
            if (to < at.Length && (to - from == side || to % side != 0))
            {
                network.AddPipe($"{from}-{to}", at[from], at[to], random.Next(50, 150), random.Next(2, 6) * 0.05, 0.02);
            }
        }

        var solver = new SteadySolver(network);
        double[] surplusM3s = [.. network.Nodes.Select(node => -solver.OutflowM3s(node))];
        foreach (Pipe pipe in network.Pipes)
        {
            double speedMs = solver.FlowM3s(pipe) / Physics.AreaM2(pipe.DiameterM);
            double lossM = 0.02 * pipe.LengthM / pipe.DiameterM * speedMs * Math.Abs(speedMs) / (2 * 9.80665);
            Assert.Equal(lossM, solver.HeadM(pipe.From) - solver.HeadM(pipe.To), 1e-7);
            surplusM3s[pipe.From.Index] -= solver.FlowM3s(pipe);
            surplusM3s[pipe.To.Index] += solver.FlowM3s(pipe);
        }

        Assert.InRange(surplusM3s.Max(Math.Abs), 0, 1e-10);
    }

    [Fact]
    public void A_warm_solver_with_changed_values_matches_a_new_one_in_fewer_trials()
    {
        PipeNetwork network = InpFile.Parse(Models.HillsideText);
        var warm = new SteadySolver(network);
        long coldTrials = warm.TrialCount;
        warm.SetRoughness(network.Pipe("P2"), network.Pipe("P2").Roughness = 95);
        warm.SetDiameter(network.Pipe("P3"), network.Pipe("P3").DiameterM = 0.19);
        warm.SetValveSetting(network.Valve("LowZone"), network.Valve("LowZone").Setting = 28);
        warm.SetSourceHead(network.Tanks.Single(), 58 + (network.Tanks.Single().InitialLevelM = 3));
        warm.SetPatternTime(network.Times.PatternStartS = 0);
        warm.Settle();
        Assert.InRange(Models.LargestHeadGapM(warm, new SteadySolver(network)), 0, 1e-7);
        Assert.InRange(warm.TrialCount - coldTrials, 1, coldTrials - 1);
    }

    [Fact]
    public void The_vector_power_is_good_to_eleven_digits()
    {
        var random = new Random(1);
        for (int i = 0; i < 10_000; i++)
        {
            double value = Math.Exp((70 * random.NextDouble()) - 60);
            System.Numerics.Vector<double>[] values = [new(-value)];
            Equations.VectorPower.Raise(values, 0.852);
            Assert.Equal(1, values[0][0] / Math.Pow(value, 0.852), 1e-11);
        }
    }

    [Fact]
    public void A_model_built_in_code_is_checked_like_a_file()
    {
        PipeNetwork network = Models.SingleMain(0);
        _ = new SteadySolver(network);
        network.AddJunction("lonely", 0);
        Assert.Contains("junction lonely", Assert.Throws<InputException>(() => new SteadySolver(network)).Message);
    }

    [Fact]
    public void A_constant_power_booster_behind_a_PRV_delivers_however_the_first_trial_rounds() => Assert.All(
        Enumerable.Range(0, 40),
        variant =>
        {
            // The last pipe is drawn toward the valve, so the first trial has the valve pass nothing.
            PipeNetwork network = InpFile.Parse($"""
                [JUNCTIONS]
                Outlet 0
                ValveIn 0
                ValveOut 0
                Town 0 20
                [RESERVOIRS]
                Well 10
                Hill 40
                [PIPES]
                Rising ValveIn Outlet {80 + (3.1 * variant)} 150 150
                Feed Hill Town 2000 150 100
                Main Town ValveOut 200 150 150
                [PUMPS]
                Booster Well Outlet POWER 15
                [VALVES]
                PRV ValveIn ValveOut {100 + (37 * variant)} PRV 35
                [OPTIONS]
                Units LPS
                """);
            var run = new ExtendedPeriodRun(network);
            run.SolveNext();
            Assert.Equal(35, run.Solver.PressureM(network.Junction("ValveOut")), 0.001);
            Assert.Empty(run.Warnings);
        });
}
