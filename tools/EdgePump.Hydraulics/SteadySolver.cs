using EdgePump.Hydraulics.Equations;

namespace EdgePump.Hydraulics;

/// <summary>
/// The steady-state solver: heads and flows follow every change at once, and only tanks keep a memory. It uses the
/// global gradient algorithm (<see cref="GlobalGradientSolver"/>), to a relative change of flow of 1e-7. Each solve
/// starts from the previous solution and reuses its matrix ordering, so repeated solves are cheap.
/// </summary>
public sealed class SteadySolver : HydraulicSolver
{
    public SteadySolver(PipeNetwork network)
        : base(network, Convergence.Exact) => Settle();

    /// <summary>Leaves the network unsolved, for a run that steps it.</summary>
    internal SteadySolver(PipeNetwork network, Convergence convergence)
        : base(network, convergence)
    {
    }

    public override void Advance(double seconds)
    {
        AdvanceTanksAndSchedule(NotNegative(seconds));
        Settle();
    }

    /// <summary>Takes the demands, reservoir heads and pump speeds that the model's patterns give for a time.</summary>
    public void SetPatternTime(long timeS)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(timeS);
        TimeS = timeS;
        Schedule.ApplyPatterns(timeS);
    }

    /// <summary>Changes a pipe's roughness in this solver only; the model keeps its own.</summary>
    public void SetRoughness(Pipe pipe, double roughness) =>
        Laws.Friction.SetPipe(pipe, Laws.Friction.DiameterM[pipe.Index], NotNegative(roughness));

    /// <summary>Changes a pipe's diameter in this solver only; the model keeps its own.</summary>
    public void SetDiameter(Pipe pipe, double diameterM)
    {
        ArgumentOutOfRangeException.ThrowIfZero(NotNegative(diameterM));
        Laws.Friction.SetPipe(pipe, diameterM, Laws.Friction.Roughness[pipe.Index]);
    }

    internal void MoveClock(long timeS) => TimeS = timeS;
}
