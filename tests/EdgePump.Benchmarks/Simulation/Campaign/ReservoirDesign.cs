using EdgePump.Simulation;

namespace EdgePump.Benchmarks.Simulation.Campaign;

/// <summary>A reservoir small enough to fill or empty within a run, so that a false level matters.</summary>
internal sealed record ReservoirDesign(double AreaM2, double StartLevelM)
{
    public const double OverflowM = 5;

    public static ReservoirDesign Draw(PlantDesign design, SeededRandom random) =>
        new(Math.Round(design.PeakM3h * random.Uniform(0.12, 0.25), 1), Math.Round(random.Uniform(1.8, 3.9), 2));
}
