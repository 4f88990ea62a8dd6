using EdgePump.Hydraulics.Equations;

namespace EdgePump.Hydraulics;

/// <summary>Flows that follow every change at once. Each solve starts from the last and reuses its ordering.</summary>
public sealed class SteadySolver : HydraulicSolver
{
    public SteadySolver(PipeNetwork network)
        : base(network, Convergence.Exact) => Settle();

    /// <summary>Unsolved, for a run that steps it.</summary>
    internal SteadySolver(PipeNetwork network, Convergence convergence)
        : base(network, convergence)
    {
    }

    public override void Advance(double seconds)
    {
        PassTime(NotNegative(seconds));
        Settle();
    }

    /// <summary>Takes the demands, reservoir heads and pump speeds that the model's patterns give for a time.</summary>
    public void SetPatternTime(long timeS)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(timeS);
        TimeS = timeS;
        Schedule.ApplyPatterns(timeS);
    }

    public void SetRoughness(Pipe pipe, double roughness) =>
        Laws.Friction.Resize(pipe, Laws.Friction.DiameterM[pipe.Index], NotNegative(roughness));

    public void SetDiameter(Pipe pipe, double diameterM)
    {
        ArgumentOutOfRangeException.ThrowIfZero(NotNegative(diameterM));
        Laws.Friction.Resize(pipe, diameterM, Laws.Friction.Roughness[pipe.Index]);
    }

    internal void MoveClock(long timeS) => TimeS = timeS;
}
