using EdgePump.Hydraulics;
using EdgePump.Simulation;
using EdgePump.Simulation.Plants;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Benchmarks.Simulation;

/// <summary>
/// Runs published models for a day on a smooth schedule, by their own controls and with no station. It compares each
/// with the model's own run in steps of a minute, and gives the plant's speed.
/// </summary>
internal sealed class SmoothDayBenchmark : IBenchmark
{
    private const int DayS = 86_400;
    private const int ComparisonPeriodS = 60;

    public string Name => "smooth-day";

    public string Description => "A day of published models on a smooth schedule: [steady|elastic [MODEL...]].";

    private static double CpuS => Environment.CpuUsage.TotalTime.TotalSeconds;

    public Task RunAsync(string[] args)
    {
        PlantKind plant = args is [var kind, ..] ? Enum.Parse<PlantKind>(kind, ignoreCase: true) : PlantKind.Steady;
        foreach (string name in args.Length > 1 ? args[1..] : ["L-Town", "C-Town", "Net3", "ky4"])
        {
            PipeNetwork model = InpFile.Read(ReferenceData.PathOf($"networks/{name}.inp"));
            Console.WriteLine($"{name}, {plant}: {Compare(model, plant)}");
        }

        return Task.CompletedTask;
    }

    private static string Compare(PipeNetwork model, PlantKind plant)
    {
        Day own = OwnDay(model);

        // As a scenario file has them by default.
        model.Options.PressureDriven = true;
        model.Options.RequiredPressureM = 10;
        double startS = CpuS;
        var simulator = new Simulator(new Scenario
        {
            Plant = plant,
            StepS = plant == PlantKind.Steady ? 1 : null,
            DurationS = DayS,
            Network = new NetworkSpec(model) { HasSmoothSchedule = true },
            Demand = new DemandSpec { NoisePct = 10, NoiseTimeS = 600 },
        });
        HydraulicSolver solver = ((NetworkPlant)simulator.Plant).Solver;
        var day = new Day(model);
        simulator.Every(1, () => day.Observe(solver, (long)simulator.NowS));
        simulator.Run();
        double speed = DayS / (CpuS - startS);

        double levelGapM = day.LevelsM.Zip(own.LevelsM, (a, b) => Math.Abs(a - b)).DefaultIfEmpty().Max();
        return $"largest drop in 1 s {day.LargestDropM:0.00} m, tanks within {levelGapM:0.00} m, "
            + $"volume {100 * ((day.DeliveredM3 / own.DeliveredM3) - 1):0.0} %, "
            + $"{day.BelowZero.Except(own.BelowZero).Count()} more junctions below zero, "
            + $"{speed:0} s in a second of CPU";
    }

    private static Day OwnDay(PipeNetwork model)
    {
        model.Times.ReportStepS = ComparisonPeriodS;
        var run = new ExtendedPeriodRun(model) { EndS = DayS };
        var day = new Day(model);
        while (run.SolveNext())
        {
            day.Observe(run.Solver, run.TimeS);
        }

        return day;
    }

    private sealed class Day(PipeNetwork model)
    {
        private readonly Junction[] _junctions = [.. model.Junctions];
        private readonly double[] _previousM = new double[model.Nodes.Count];

        /// <summary>Of every tank at every minute.</summary>
        public List<double> LevelsM { get; } = [];

        public HashSet<Junction> BelowZero { get; } = [];

        public double DeliveredM3 { get; private set; }

        /// <summary>At any junction, from one observation to the next.</summary>
        public double LargestDropM { get; private set; }

        public void Observe(HydraulicSolver solver, long timeS)
        {
            foreach (Junction junction in _junctions)
            {
                double pressureM = solver.PressureM(junction);
                LargestDropM = Math.Max(LargestDropM, timeS > 0 ? _previousM[junction.Index] - pressureM : 0);
                _previousM[junction.Index] = pressureM;
                if (pressureM < 0)
                {
                    BelowZero.Add(junction);
                }
            }

            if (timeS % ComparisonPeriodS == 0)
            {
                LevelsM.AddRange(model.Tanks.Select(solver.PressureM));
                DeliveredM3 += ComparisonPeriodS * _junctions.Sum(junction => Math.Max(solver.OutflowM3s(junction), 0));
            }
        }
    }
}
