using EdgePump.Hydraulics;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Simulation.Plants;

/// <summary>
/// How the plant differs from its model: a factor on each pipe's roughness and wave speed, and on each junction's
/// demand. Each is log-normal with a mean of 1 and the standard deviation <see cref="NetworkSpec.ModelErrorPct"/>.
/// Half of its variance is common to all factors of its kind, as when a whole town's mains are older than was thought.
/// </summary>
internal sealed class ModelError
{
    /// <summary>No draw lies further out than this many standard deviations.</summary>
    private const double LargestDraw = 3;

    private readonly double[] _roughness;
    private readonly double[] _waveSpeed;
    private readonly double[] _demand;

    public ModelError(NetworkSpec spec, int seed)
    {
        double[] Draw(string kind, int count) =>
            Factors(new SeededRandom(seed, $"model error/{kind}"), spec.ModelErrorPct / 100, count);

        _roughness = Draw("roughness", spec.Model.Links.Count);
        _waveSpeed = Draw("wave speed", spec.Model.Links.Count);
        _demand = Draw("demand", spec.Model.Nodes.Count);
    }

    public double WaveSpeedFactor(Pipe pipe) => _waveSpeed[pipe.Index];

    public double DemandFactor(Junction junction) => _demand[junction.Index];

    /// <summary>Gives a solver the plant's roughness and demands. The model stays as it is.</summary>
    public void ApplyTo(HydraulicSolver solver)
    {
        foreach (Pipe pipe in solver.Network.Pipes)
        {
            solver.Laws.Friction.SetPipe(pipe, pipe.DiameterM, pipe.Roughness * _roughness[pipe.Index]);
        }

        solver.Schedule.Demands.SetNodeFactors(_demand);
    }

    private static double[] Factors(SeededRandom random, double deviation, int count)
    {
        double Normal() => Math.Clamp(random.Gaussian(), -LargestDraw, LargestDraw);

        double logVariance = Math.Log(1 + (deviation * deviation));
        double partDeviation = Math.Sqrt(logVariance / 2);
        double common = (partDeviation * Normal()) - (logVariance / 2);
        return [.. Enumerable.Range(0, count).Select(_ => Math.Exp(common + (partDeviation * Normal())))];
    }
}
