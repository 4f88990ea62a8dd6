using System.Runtime.CompilerServices;

namespace EdgePump.Hydraulics.Equations;

/// <summary>The sums over all links of |flow| and |change of flow| in one trial, and the largest change.</summary>
internal struct FlowChange
{
    public double TotalFlowM3s;
    public double TotalChangeM3s;
    public double LargestChangeM3s;

    [MethodImpl(Jit.Inline)]
    public void Add(double flowM3s, double changeM3s)
    {
        TotalFlowM3s += Math.Abs(flowM3s);
        TotalChangeM3s += Math.Abs(changeM3s);
        LargestChangeM3s = double.MaxNative(LargestChangeM3s, Math.Abs(changeM3s));
    }
}

/// <summary>The outcome of a solve, in EPANET's terms. A network is balanced when its flows have converged.</summary>
internal enum Balance
{
    Balanced,

    /// <summary>Balanced only once the statuses of pumps and valves, which kept switching, were frozen.</summary>
    Unstable,
    Unbalanced,
}

/// <summary>
/// The stopping rule of the <see cref="GlobalGradientSolver"/>: sum |change of flow| / sum |flow| is at most the
/// accuracy. An extended-period run takes its rule from the model's options, as EPANET does. Simulated plants,
/// transients and sensitivities use <see cref="Exact"/>, since a residual of a few centimetres would set off waves of
/// its own.
/// </summary>
/// <param name="IsExact">Whether to use the stricter status and outflow tests instead of EPANET's.</param>
/// <param name="Accuracy">The relative change of flow at which the solve has converged.</param>
/// <param name="MaxTrials">The most iterations in which links may change their status.</param>
/// <param name="FrozenTrials">The most further iterations, with the statuses frozen.</param>
/// <param name="DampingLimit">The error below which steps are damped, or 0 for never.</param>
internal sealed record Convergence(bool IsExact, double Accuracy, int MaxTrials, int FrozenTrials, double DampingLimit)
{
    public static readonly Convergence Exact =
        new(IsExact: true, Accuracy: 1e-7, MaxTrials: 100, FrozenTrials: 100, DampingLimit: 0);

    /// <summary>The linear resistance of a closed link, in s/m2. EPANET's own lets a little water through.</summary>
    public double ClosedGradient => (IsExact ? 1e10 : 1e8) * Physics.UsGradientUnit;

    public static Convergence From(HydraulicOptions options) =>
        new(false, options.Accuracy, options.MaxTrials, options.ExtraTrials ?? 0, options.DampingLimit);

    /// <summary>The relative change of flow. Where next to nothing flows, a fixed flow is the divisor.</summary>
    public double ErrorOf(in FlowChange change)
    {
        const double SmallFlowM3s = 0.01;
        if (IsExact)
        {
            return change.TotalChangeM3s / (change.TotalFlowM3s + SmallFlowM3s);
        }

        bool flows = change.TotalFlowM3s > Accuracy * Physics.CubicFootM3;
        return change.TotalChangeM3s / (flows ? change.TotalFlowM3s : Physics.CubicFootM3);
    }
}
