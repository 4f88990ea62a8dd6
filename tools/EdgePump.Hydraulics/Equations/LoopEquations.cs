using System.Runtime.CompilerServices;
using EdgePump.Hydraulics.Sparse;

namespace EdgePump.Hydraulics.Equations;

/// <summary>
/// The loop form of a trial's linear system (the null-space method), with one unknown flow for each loop. A pipe
/// network has far fewer loops than junctions. Each link outside the <see cref="SpanningTree"/> (a chord) closes one
/// loop, and so does each pressure-dependent outflow, through the atmosphere. With the links' resistances r = 1 /
/// conductance:
/// <code>
/// 1. The tree carries each junction's imbalance to its root, which satisfies continuity.
/// 2. The loop flows x make the losses round each loop sum to zero:  (L R L^T) x = driving heads.
///    L is the loop-link incidence matrix, of 1, -1 and 0, and R is the diagonal matrix of r.
/// 3. The changes of head follow down the tree:  dH = dH of the parent - r (change of the inflow).
/// </code>
/// <see cref="NodeEquations"/> gives the same answer. It takes over where the loop matrix would be dense (outflows at
/// most junctions) or imprecise (a link of the tree is closed, or a PRV or PSV has changed its status).
/// </summary>
internal sealed class LoopEquations : IHeadEquations
{
    /// <summary>An overlap is two loops sharing a link. With more than this, the node equations are faster.</summary>
    private const int MaxOverlapsPerLink = 40;

    private readonly HydraulicState _state;
    private readonly GlobalGradientSolver _solver;
    private readonly double _closedGradient;
    private readonly SpanningTree _tree;
    private readonly int[] _chords;

    /// <summary>
    /// The junctions that active PRVs and PSVs controlled when the tree was built. They are roots, like the sources.
    /// </summary>
    private readonly int[] _controlled;

    /// <summary>
    /// The junctions with a pressure-dependent outflow. Their loops are numbered after those of the chords.
    /// </summary>
    private int[] _outflowNodes = [];

    /// <summary>By junction: the loops through the link from its parent, each with its sign in L.</summary>
    private (int Loop, int Sign)[][] _loopsThrough = [];

    /// <summary>The matrix entry of each overlap, in the order in which <see cref="Assemble"/> meets them.</summary>
    private int[] _overlapEntries = [];
    private double[] _rowSums = [];

    /// <summary>By loop: the right-hand side.</summary>
    private double[] _drivingHeadsM = [];
    private double[] _loopFlowsM3s = [];

    /// <summary>Null where the loop matrix would be too dense.</summary>
    private SparseLdl? _factor;
    private int _outflowCount;

    public LoopEquations(HydraulicState state, GlobalGradientSolver solver, double closedGradient)
    {
        _state = state;
        _solver = solver;
        _closedGradient = closedGradient;
        IEnumerable<Regulator> active = solver.Regulators.All.Where(solver.Regulators.IsActive);
        _controlled = [.. active.Select(regulator => regulator.ControlledNode)];
        _tree = new SpanningTree(state, state.Sources.Concat(_controlled));
        _chords = [.. Enumerable.Range(0, state.Links.Length).Where(link => !_tree.Contains(link))];
        FindLoops();
    }

    /// <summary>How many systems were solved by loops rather than handed to the node equations.</summary>
    public long SolveCount { get; private set; }

    [MethodImpl(Jit.Hot)]
    public int Solve(double[] conductance, double[] boundaryConductance, double[] imbalanceM3s, double[] headChangeM)
    {
        if (_outflowCount != _solver.PressureOutflows.Count)
        {
            FindLoops();
        }

        if (_factor is null || !TreeIsUsable(conductance))
        {
            return _solver.NodeEquations.Solve(conductance, boundaryConductance, imbalanceM3s, headChangeM);
        }

        SolveCount++;
        foreach (int controlled in _controlled)
        {
            headChangeM[controlled] = imbalanceM3s[controlled] / boundaryConductance[controlled];
        }

        // Step 1: from the leaves up, each imbalance becomes that of the junction's whole subtree.
        for (int i = _tree.Junctions.Length - 1; i >= 0; i--)
        {
            imbalanceM3s[_tree.Parent(_tree.Junctions[i])] += imbalanceM3s[_tree.Junctions[i]];
        }

        // Step 2: the loop flows.
        Assemble(_factor.Weights, conductance, boundaryConductance, imbalanceM3s);
        AddRootHeadChanges(headChangeM);
        if (_factor.FactorAndSolve(_rowSums, _drivingHeadsM, _loopFlowsM3s) >= 0)
        {
            return _tree.Junctions[0];
        }

        // Step 3: the changes of head, from the roots down.
        foreach (int junction in _tree.Junctions)
        {
            double inflowM3s = -imbalanceM3s[junction];
            foreach ((int loop, int sign) in _loopsThrough[junction])
            {
                inflowM3s += sign * _loopFlowsM3s[loop];
            }

            double resistance = Resistance(conductance[_tree.ParentLink[junction]]);
            headChangeM[junction] = headChangeM[_tree.Parent(junction)] - (inflowM3s * resistance);
        }

        return -1;
    }

    private bool TreeIsUsable(double[] conductance)
    {
        foreach (Regulator regulator in _solver.Regulators.All)
        {
            if (_solver.Regulators.IsActive(regulator) != (_tree.ParentLink[regulator.ControlledNode] < 0))
            {
                return false;
            }
        }

        foreach (int junction in _tree.Junctions)
        {
            // A closed link has a conductance of exactly 1 / _closedGradient.
            if (conductance[_tree.ParentLink[junction]] * _closedGradient < 2)
            {
                return false;
            }
        }

        return true;
    }

    // A loop that runs from one root to another is driven by the changes of their heads.
    private void AddRootHeadChanges(double[] headChangeM)
    {
        for (int loop = 0; loop < _drivingHeadsM.Length; loop++)
        {
            (int leaves, int returns) = EndsOf(loop);
            _drivingHeadsM[loop] +=
                headChangeM[_tree.Root(leaves)] - (returns < 0 ? 0 : headChangeM[_tree.Root(returns)]);
        }
    }

    /// <summary>Where a loop's flow leaves the tree and where it returns; -1 is the atmosphere.</summary>
    private (int Leaves, int Returns) EndsOf(int loop) => loop < _chords.Length
        ? (_state.Topology.From[_chords[loop]], _state.Topology.To[_chords[loop]])
        : (_outflowNodes[loop - _chords.Length], -1);

    private double Resistance(double conductance) => Math.Min(1 / conductance, _closedGradient);

    /// <summary>Fills L R L^T, in the form that <see cref="SparseLdl"/> takes, and the driving heads.</summary>
    [MethodImpl(Jit.Hot)]
    private void Assemble(
        double[] weights,
        double[] conductance,
        double[] boundaryConductance,
        double[] subtreeImbalanceM3s)
    {
        Array.Clear(weights);
        Array.Clear(_drivingHeadsM);
        for (int loop = 0; loop < _rowSums.Length; loop++)
        {
            _rowSums[loop] = Resistance(
                loop < _chords.Length
                    ? conductance[_chords[loop]]
                    : boundaryConductance[_outflowNodes[loop - _chords.Length]]);
        }

        int overlap = 0;
        foreach (int junction in _tree.Junctions)
        {
            double resistance = Resistance(conductance[_tree.ParentLink[junction]]);
            (int Loop, int Sign)[] loops = _loopsThrough[junction];
            for (int first = 0; first < loops.Length; first++)
            {
                _drivingHeadsM[loops[first].Loop] += loops[first].Sign * resistance * subtreeImbalanceM3s[junction];
                _rowSums[loops[first].Loop] += resistance;
                for (int second = first + 1; second < loops.Length; second++)
                {
                    double shared = loops[first].Sign * loops[second].Sign * resistance;
                    weights[_overlapEntries[overlap]] -= shared;
                    overlap++;
                    _rowSums[loops[first].Loop] += shared;
                    _rowSums[loops[second].Loop] += shared;
                }
            }
        }
    }

    /// <summary>Finds the loops and the sparsity pattern of their matrix.</summary>
    private void FindLoops()
    {
        _outflowCount = _solver.PressureOutflows.Count;
        _factor = null;
        IEnumerable<int> outflowNodes = Enumerable.Range(0, _outflowCount).Select(_solver.PressureOutflows.NodeOf);
        _outflowNodes = [.. outflowNodes.Distinct().Except(_controlled)];
        int count = _chords.Length + _outflowNodes.Length;
        if (TraceLoops(count) is not { } through)
        {
            return;
        }

        _loopsThrough = Array.ConvertAll(through, loops => loops.ToArray());
        (int First, int Second)[] overlaps =
        [
            .. _tree.Junctions.SelectMany(junction => Pairs(_loopsThrough[junction])),
        ];
        var graph = new Topology(
            count, [.. overlaps.Select(pair => pair.First)], [.. overlaps.Select(pair => pair.Second)]);
        var symbolic = new SymbolicFactor(graph, [.. Enumerable.Range(0, count)]);
        _overlapEntries = Array.ConvertAll(overlaps, pair => symbolic.EntryOf(pair.First, pair.Second));
        _rowSums = new double[count];
        _drivingHeadsM = new double[count];
        _loopFlowsM3s = new double[count];
        _factor = new SparseLdl(symbolic);
    }

    /// <summary>Lists the loops through each junction's parent link, or gives null if they overlap too much.</summary>
    private List<(int Loop, int Sign)>[]? TraceLoops(int count)
    {
        List<(int Loop, int Sign)>[] through = Array.ConvertAll(_state.Nodes, _ => new List<(int, int)>());
        long overlaps = 0;
        for (int loop = 0; loop < count; loop++)
        {
            (int leaves, int returns) = EndsOf(loop);
            foreach ((int junction, int sign) in _tree.Loop(leaves, returns))
            {
                overlaps += through[junction].Count;
                through[junction].Add((loop, sign));
            }

            if (overlaps > (long)MaxOverlapsPerLink * _state.Links.Length)
            {
                return null;
            }
        }

        return through;
    }

    private static IEnumerable<(int First, int Second)> Pairs((int Loop, int Sign)[] loops) =>
        loops.SelectMany((first, index) => loops.Skip(index + 1).Select(second => (first.Loop, second.Loop)));
}
