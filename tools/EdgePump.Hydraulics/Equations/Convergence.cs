using System.Runtime.CompilerServices;

namespace EdgePump.Hydraulics.Equations;

/// <summary>How far the flows moved in one trial.</summary>
internal struct FlowChange
{
    public double TotalFlowM3s;
    public double TotalM3s;
    public double LargestM3s;

    [MethodImpl(Jit.Inline)]
    public void Add(double flowM3s, double changeM3s)
    {
        TotalFlowM3s += Math.Abs(flowM3s);
        TotalM3s += Math.Abs(changeM3s);
        LargestM3s = double.MaxNative(LargestM3s, Math.Abs(changeM3s));
    }
}

internal enum Balance
{
    Balanced,

    /// <summary>Balanced only once the statuses of pumps and valves, which kept switching, were frozen.</summary>
    Unstable,
    Unbalanced,
}

/// <summary>
/// When a solve may stop. An extended-period run follows its file's options, as EPANET does. Plants, transients and
/// sensitivities need the exact solution, since a residual of a few centimetres would set off waves of its own.
/// </summary>
internal sealed record Convergence(bool IsExact, double Accuracy, int MaxTrials, int FrozenTrials, double DampingLimit)
{
    public static readonly Convergence Exact = new(true, 1e-7, 100, 100, 0);

    public double ClosedGradient => (IsExact ? 1e10 : 1e8) * Physics.FootGradient;

    public static Convergence From(HydraulicOptions options) =>
        new(false, options.Accuracy, options.MaxTrials, options.ExtraTrials ?? 0, options.DampingLimit);

    /// <summary>The change as a share of all flow or, where next to nothing flows, as a flow.</summary>
    public double ErrorOf(in FlowChange change)
    {
        const double SmallFlowM3s = 0.01;
        if (IsExact)
        {
            return change.TotalM3s / (change.TotalFlowM3s + SmallFlowM3s);
        }

        return change.TotalM3s
            / (change.TotalFlowM3s > Accuracy * Physics.CubicFootM3 ? change.TotalFlowM3s : Physics.CubicFootM3);
    }
}
