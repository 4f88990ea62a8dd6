using System.Diagnostics.CodeAnalysis;
using EdgePump.Hydraulics.Equations;

namespace EdgePump.Hydraulics;

/// <summary>
/// The rigid water column model: incompressible water with inertia, for changes that are slow beside the travel time of
/// a wave. In a pipe of length L and area A, with flow q and head loss h(q):
/// <code>
/// L / (g A) dq/dt = H_start - H_end - h(q)
/// </code>
/// Time is stepped by backward Euler (<see cref="ColumnInertia"/>). Each step is solved by the global gradient
/// algorithm, for the flows round the loops (<see cref="LoopEquations"/>), to a relative change of flow of 1e-7.
/// </summary>
public sealed class RigidColumnSolver : HydraulicSolver
{
    /// <summary>Keeps rounding from adding a step to a time that is a whole number of steps.</summary>
    private const double StepTolerance = 1e-9;

    private readonly double _longestStepS;
    private readonly ColumnInertia _inertia;
    private LoopEquations _loops;

    public RigidColumnSolver(PipeNetwork network, double longestStepS = 0.05)
        : base(network, Convergence.Exact)
    {
        _longestStepS = NotNegative(longestStepS);
        ArgumentOutOfRangeException.ThrowIfZero(longestStepS);
        _inertia = new ColumnInertia(State, [.. network.Links.Select(link => link.Index)]);
        Settle();
    }

    internal long LoopSolveCount => _loops.SolveCount;

    public override void Advance(double seconds)
    {
        long steps = (long)Math.Ceiling((NotNegative(seconds) / _longestStepS) - StepTolerance);
        NetworkSolver.Inertia = _inertia;
        NetworkSolver.Equations = _loops;
        for (long step = 0; step < steps; step++)
        {
            AdvanceTanksAndSchedule(seconds / steps);
            _inertia.BeginStep(seconds / steps);
            SolveOrThrow(NetworkSolver);
        }
    }

    /// <inheritdoc/>
    /// <remarks>
    /// It builds a new spanning tree, which allocates. So does the first burst at each junction, as it adds a loop.
    /// </remarks>
    [MemberNotNull(nameof(_loops))]
    public override void Settle()
    {
        NetworkSolver.Inertia = null;
        NetworkSolver.Equations = NetworkSolver.NodeEquations;
        base.Settle();
        _loops = new LoopEquations(State, NetworkSolver, Laws.ClosedGradient);
    }
}
