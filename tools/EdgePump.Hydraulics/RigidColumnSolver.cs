using System.Diagnostics.CodeAnalysis;
using EdgePump.Hydraulics.Equations;

namespace EdgePump.Hydraulics;

/// <summary>
/// Incompressible water with inertia: in each pipe, L / (g A) dq/dt = head drop - friction. A spanning tree carries the
/// demands, and each implicit step solves for the flows round the loops.
/// </summary>
public sealed class RigidColumnSolver : HydraulicSolver
{
    private readonly double _longestStepS;
    private readonly ColumnInertia _inertia;
    private LoopEquations _loops;

    public RigidColumnSolver(PipeNetwork network, double longestStepS = 0.05)
        : base(network, Convergence.Exact)
    {
        ArgumentOutOfRangeException.ThrowIfZero(_longestStepS = NotNegative(longestStepS), nameof(longestStepS));
        _inertia = new ColumnInertia(State, [.. network.Links.Select(link => link.Index)]);
        Settle();
    }

    internal long LoopSolveCount => _loops.SolveCount;

    public override void Advance(double seconds)
    {
        long steps = (long)Math.Ceiling((NotNegative(seconds) / _longestStepS) - 1e-9);
        Whole.Inertia = _inertia;
        Whole.Equations = _loops;
        for (long step = 0; step < steps; step++)
        {
            PassTime(seconds / steps);
            _inertia.BeginStep(seconds / steps);
            Require(Whole);
        }
    }

    /// <inheritdoc/>
    /// <remarks>
    /// It lays the tree anew, which allocates. So does the first burst at each junction, as it adds a loop.
    /// </remarks>
    [MemberNotNull(nameof(_loops))]
    public override void Settle()
    {
        (Whole.Inertia, Whole.Equations) = (null, Whole.NodeEquations);
        base.Settle();
        _loops = new LoopEquations(State, Whole, Laws.ClosedGradient);
    }
}
