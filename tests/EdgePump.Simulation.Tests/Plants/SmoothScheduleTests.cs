using EdgePump.Hydraulics;
using EdgePump.Simulation.Plants;

namespace EdgePump.Simulation.Tests.Plants;

/// <summary>Models that run by their own patterns and controls, with no sudden change.</summary>
public class SmoothScheduleTests
{
    // What a station's detector reports by default: this drop within a second.
    private const double SuddenM = 0.5;

    // A reservoir feeds a town through the link 'gate', which each test adds. A tank floats on the town.
    private const string Town = """
        [OPTIONS]
        Units LPS
        [RESERVOIRS]
        lake 60
        [JUNCTIONS]
        in 0
        out 0
        town 0 10
        [TANKS]
        tower 38 2 0 4 12
        [PIPES]
        intake lake in 300 250 120
        main out town 1500 250 120
        riser town tower 400 200 120

        """;

    private const string OpenPipe = "[PIPES]\ngate in out 200 250 120\n";

    public static TheoryData<PlantKind> Plants => [PlantKind.Steady, PlantKind.Rigid, PlantKind.Elastic];

    public static IEnumerable<object[]> Gates =>
        from plant in new[] { PlantKind.Steady, PlantKind.Elastic }
        from gate in new[]
        {
            OpenPipe,
            "[PIPES]\ngate in out 1 250 120\n",
            "[VALVES]\ngate in out 250 TCV 5\n",
            "[VALVES]\ngate in out 250 PRV 50\n",
            "[VALVES]\ngate in out 250 FCV 40\n",
            "[PUMPS]\ngate in out HEAD c\n[CURVES]\nc 60 15\n",
            "[PUMPS]\ngate in out POWER 8\n",
        }
        select new object[] { plant, gate };

    [Theory]
    [MemberData(nameof(Gates))]
    public void A_link_that_the_model_operates_shuts_and_opens_without_a_surge(PlantKind plant, string gate)
    {
        const string Controls = "[CONTROLS]\nLINK gate CLOSED AT TIME 0:01\nLINK gate OPEN AT TIME 0:16\n";
        var run = new Run(plant, Town.Replace("0 4 12", "0 4 40") + gate + Controls);

        double beforeM3s = run.Until(59).FlowM3s("gate");
        Assert.InRange(run.Until(65).FlowM3s("gate"), 0.9 * beforeM3s, beforeM3s);
        Assert.Equal(LinkStatus.Closed, run.Until(950).StatusOf("gate"));
        Assert.InRange(run.Until(1900).FlowM3s("gate"), 0.98 * beforeM3s, 1);
        Assert.InRange(run.FastestChangeM, 0.01, SuddenM);
    }

    [Fact]
    public void Without_it_the_same_control_is_water_hammer()
    {
        const string Control = "[CONTROLS]\nLINK gate CLOSED AT TIME 0:01\n";
        var run = new Run(PlantKind.Elastic, Town + OpenPipe + Control, isSmooth: false);

        Assert.InRange(run.Until(70).FastestChangeM, 20, 500);
    }

    [Theory]
    [MemberData(nameof(Plants))]
    public void A_rule_takes_a_valve_from_open_to_one_setting_and_on_to_another(PlantKind plant)
    {
        var run = new Run(plant, Town + """
            [VALVES]
            gate in out 250 PRV 50
            [STATUS]
            gate Open
            [RULES]
            RULE 1
            IF SYSTEM TIME >= 0:05
            THEN VALVE gate SETTING IS 44
            ELSE VALVE gate SETTING IS 52
            [TIMES]
            Rule Timestep 0:01
            """);

        Assert.InRange(run.Until(90).PressureM("out"), 53, 58);
        Assert.Equal(52, run.Until(290).PressureM("out"), tolerance: 0.01);
        Assert.Equal(44, run.Until(450).PressureM("out"), tolerance: 0.01);
        Assert.InRange(run.FastestChangeM, 0.01, SuddenM);
    }

    [Theory]
    [MemberData(nameof(Plants))]
    public void A_tank_shuts_gradually_at_its_top_and_still_gives_water(PlantKind plant)
    {
        var run = new Run(plant, Town.Replace("38 2 0", "38 3.8 0") + OpenPipe);

        Assert.InRange(run.Until(2000).PressureM("tower"), 3.99, 4);
        Assert.Equal(0, run.FlowM3s("riser"), tolerance: 1e-4);
        Assert.InRange(run.FastestChangeM, 0.01, SuddenM);

        run.Simulator.Loads.Draws.Add(new Draw(500, new Onset(2000, OverS: 200)) { Node = "town" });
        Assert.InRange(run.Until(2300).FlowM3s("riser"), -1, -0.02);
    }

    [Theory]
    [MemberData(nameof(Plants))]
    public void A_tank_shuts_gradually_at_its_bottom_and_a_control_that_waits_for_that_acts(PlantKind plant)
    {
        string model = Town.Replace("lake 60", "lake 30").Replace("38 2 0 4 12", "38 0.2 0 4 8") + OpenPipe;
        var run = new Run(plant, model + "[CONTROLS]\nLINK spare OPEN IF NODE tower BELOW 0\n"
            + "[PIPES]\nspare in town 900 100 120 0 Closed\n");

        Assert.Equal(LinkStatus.Closed, run.Until(100).StatusOf("spare"));
        Assert.InRange(run.Until(1500).PressureM("tower"), 0.001, 0.01);
        Assert.Equal(LinkStatus.Open, run.StatusOf("spare"));
        Assert.InRange(run.FastestChangeM, 0.01, SuddenM);
    }

    [Theory]
    [MemberData(nameof(Plants))]
    public void Patterns_ramp_and_keep_their_volume_though_the_pressure_changes(PlantKind plant)
    {
        string model = Town.Replace("town 0 10", "town 0 10 use").Replace("lake 60", "lake 60 level") + OpenPipe
            + "[PATTERNS]\nuse 1 4 0 2 2\nlevel 1 1.3 1.3 1 1\n[TIMES]\nPattern Timestep 0:20\n[STATUS]\nriser Closed";
        var run = new Run(plant, model);

        Assert.Equal(0.01, run.Until(700).DemandM3s, tolerance: 1e-9);
        Assert.Equal(0.025, run.Until(1200).DemandM3s, tolerance: 1e-4);
        Assert.Equal(78, run.Until(1800).Solver.HeadM(run.Node("lake")), tolerance: 1e-9);
        Assert.Equal(0.01 * (1 + 4 + 0 + 2) * 1200, run.Until(4800).DeliveredM3, tolerance: 0.6);
        Assert.InRange(run.FastestChangeM, 0.01, SuddenM);
    }

    [Fact]
    public void The_models_clock_and_its_tanks_wait_for_the_end_of_the_run_in()
    {
        var run = new Run(PlantKind.Steady, Town + OpenPipe + "[CONTROLS]\nLINK gate CLOSED AT TIME 0:01", runInS: 900);

        Assert.Equal(2, run.Until(0).PressureM("tower"), tolerance: 1e-9);
        Assert.InRange(run.Until(59).PressureM("tower"), 2.01, 2.1);
        Assert.Equal(LinkStatus.Closed, run.Until(900).StatusOf("gate"));
    }

    [Theory]
    [MemberData(nameof(Plants))]
    public void A_constant_power_pump_gives_its_power_at_full_speed_and_nothing_at_half(PlantKind plant)
    {
        var station = new StationSpec("works") { Binding = new() { Pumps = ["gate"] }, HandSpeedPct = 100 };
        string model = Town.Replace("lake 60", "lake 5") + "[PUMPS]\ngate in out POWER 20\n";
        Run AtSpeed(double speedPct) =>
            new Run(plant, model, station with { Selector = Selector.Hand, HandSpeedPct = speedPct }).Until(120);

        Run full = AtSpeed(100);
        double liftM = full.PressureM("out") - full.PressureM("in");
        Assert.Equal(20, 9.81 * full.FlowM3s("gate") * liftM, tolerance: 0.2);
        Assert.InRange(full.Simulator["works"].Pipework.Motors[0].PowerKw, 22, 32);
        Assert.InRange(AtSpeed(90).FlowM3s("gate") / full.FlowM3s("gate"), 0.6, 0.9);
        Assert.Equal(0, AtSpeed(50).FlowM3s("gate"));

        full.Simulator["works"].Panel.Selector = Selector.Off;
        Assert.Equal(0, full.Until(240).FlowM3s("gate"));
    }

    [Fact]
    public void Noise_has_its_size_and_makes_no_sudden_drop()
    {
        var noise = new DemandSpec { NoisePct = 10, NoiseTimeS = 600 };
        var run = new Run(PlantKind.Elastic, Town + OpenPipe + "[STATUS]\nriser Closed", demand: noise);

        double[] shares = [.. Enumerable.Range(1, 120).Select(i => (run.Until(200 * i).DemandM3s / 0.01) - 1)];

        Assert.Equal(0.1, Math.Sqrt(shares.Average(share => share * share)), tolerance: 0.025);
        Assert.InRange(run.FastestChangeM, 0.01, SuddenM);
    }

    /// <summary>A plant that is watched each second.</summary>
    private sealed class Run
    {
        public Run(
            PlantKind plant, string model, StationSpec station = null, bool isSmooth = true, double runInS = 0,
            DemandSpec demand = null)
        {
            Simulator = new Simulator(new Scenario
            {
                Plant = plant,
                StepS = plant == PlantKind.Elastic ? 0.05 : 0.5,
                RunInS = runInS,
                Network = new NetworkSpec(InpFile.Parse(model, "town.inp")) { HasSmoothSchedule = isSmooth },
                Demand = demand ?? new DemandSpec(),
                Stations = station is null ? [] : [station],
            });
            double[] previousM = Solver.HeadsM.ToArray();
            Simulator.Every(1, () =>
            {
                double[] headsM = Solver.HeadsM.ToArray();
                FastestChangeM = Math.Max(FastestChangeM, headsM.Zip(previousM, (a, b) => Math.Abs(a - b)).Max());
                DeliveredM3 += Solver.OutflowM3s(Node("town"));
                previousM = headsM;
            });
        }

        public Simulator Simulator { get; }

        public HydraulicSolver Solver => ((NetworkPlant)Simulator.Plant).Solver;

        /// <summary>The largest change of any head within a second.</summary>
        public double FastestChangeM { get; private set; }

        public double DeliveredM3 { get; private set; }

        public double DemandM3s => Solver.DemandM3s((Junction)Node("town"));

        public Run Until(double timeS)
        {
            Simulator.RunUntil(timeS);
            return this;
        }

        public Node Node(string id) => Solver.Network.FindNode(id);

        public double PressureM(string node) => Solver.PressureM(Node(node));

        public double FlowM3s(string link) => Solver.FlowM3s(Solver.Network.FindLink(link));

        public LinkStatus StatusOf(string link) => Solver.StatusOf(Solver.Network.FindLink(link));
    }
}
