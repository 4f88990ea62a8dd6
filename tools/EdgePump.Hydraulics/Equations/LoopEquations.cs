using System.Runtime.CompilerServices;
using EdgePump.Hydraulics.Sparse;

namespace EdgePump.Hydraulics.Equations;

/// <summary>
/// Solves with one unknown for each loop. Every link outside the spanning tree closes a loop, and so does every outlet,
/// through the open air. The tree alone satisfies continuity; the loop flows then make the losses round each loop sum
/// to zero. The node equations give the same answer, and take over where loops would be dense (outlets at most
/// junctions) or lose their precision (while a link of the tree is shut, or a regulator has changed its role).
/// </summary>
internal sealed class LoopEquations : IHeadEquations
{
    private const int OverlapsPerLink = 40;

    private readonly HydraulicState _state;
    private readonly GradientSolver _solver;
    private readonly double _closedGradient;
    private readonly SpanningTree _tree;
    private readonly int[] _chords;

    /// <summary>
    /// The junctions that active regulators held when the tree was laid. They are roots of it, like the sources.
    /// </summary>
    private readonly int[] _held;

    /// <summary>
    /// The junctions whose way to the open air is a loop. Their loops come after those of the chords.
    /// </summary>
    private int[] _vents = [];

    /// <summary>For the feeding link of each junction of the tree, the loops through it and their directions.</summary>
    private (int Loop, int Sign)[][] _loopsThrough = [];
    private int[] _overlapEntries = [];
    private double[] _rowSums = [];
    private double[] _lossesM = [];
    private double[] _loopFlowsM3s = [];
    private SparseFactor? _factor;
    private int _outletCount;

    public LoopEquations(HydraulicState state, GradientSolver solver, double closedGradient)
    {
        _state = state;
        _solver = solver;
        _closedGradient = closedGradient;
        _held = [.. solver.Regulators.All.Where(solver.Regulators.IsActive).Select(regulator => regulator.HeldNode)];
        _tree = new SpanningTree(state, state.Sources.Concat(_held));
        _chords = [.. Enumerable.Range(0, state.Links.Length).Where(link => !_tree.Contains(link))];
        FindLoops();
    }

    public long SolveCount { get; private set; }

    [MethodImpl(Jit.Hot)]
    public int Solve(double[] conductance, double[] ground, double[] imbalanceM3s, double[] headChangeM)
    {
        if (_outletCount != _solver.Outlets.Count)
        {
            FindLoops();
        }

        if (_factor is null || !TreeIsIntact(conductance))
        {
            return _solver.NodeEquations.Solve(conductance, ground, imbalanceM3s, headChangeM);
        }

        SolveCount++;
        foreach (int held in _held)
        {
            headChangeM[held] = imbalanceM3s[held] / ground[held];
        }

        for (int i = _tree.Junctions.Length - 1; i >= 0; i--)
        {
            imbalanceM3s[_tree.Parent(_tree.Junctions[i])] += imbalanceM3s[_tree.Junctions[i]];
        }

        Assemble(_factor.Weights, conductance, ground, imbalanceM3s);
        AddHeldHeads(headChangeM);
        if (_factor.FactorAndSolve(_rowSums, _lossesM, _loopFlowsM3s) >= 0)
        {
            return _tree.Junctions[0];
        }

        foreach (int junction in _tree.Junctions)
        {
            double inflowM3s = -imbalanceM3s[junction];
            foreach ((int loop, int sign) in _loopsThrough[junction])
            {
                inflowM3s += sign * _loopFlowsM3s[loop];
            }

            headChangeM[junction] =
                headChangeM[_tree.Parent(junction)] - (inflowM3s * Resistance(conductance[_tree.ParentLink[junction]]));
        }

        return -1;
    }

    private bool TreeIsIntact(double[] conductance)
    {
        foreach (Regulator regulator in _solver.Regulators.All)
        {
            if (_solver.Regulators.IsActive(regulator) != (_tree.ParentLink[regulator.HeldNode] < 0))
            {
                return false;
            }
        }

        foreach (int junction in _tree.Junctions)
        {
            if (conductance[_tree.ParentLink[junction]] * _closedGradient < 2)
            {
                return false;
            }
        }

        return true;
    }

    // A loop that runs from one root to another is driven by the changes of their heads.
    private void AddHeldHeads(double[] headChangeM)
    {
        for (int loop = 0; loop < _lossesM.Length; loop++)
        {
            (int leaves, int returns) = EndsOf(loop);
            _lossesM[loop] += headChangeM[_tree.Root(leaves)] - (returns < 0 ? 0 : headChangeM[_tree.Root(returns)]);
        }
    }

    private (int Leaves, int Returns) EndsOf(int loop) => loop < _chords.Length
        ? (_state.Topology.From[_chords[loop]], _state.Topology.To[_chords[loop]])
        : (_vents[loop - _chords.Length], -1);

    private double Resistance(double conductance) => Math.Min(1 / conductance, _closedGradient);

    [MethodImpl(Jit.Hot)]
    private void Assemble(double[] weights, double[] conductance, double[] ground, double[] surplusBelowM3s)
    {
        Array.Clear(weights);
        Array.Clear(_lossesM);
        for (int loop = 0; loop < _rowSums.Length; loop++)
        {
            _rowSums[loop] = Resistance(
                loop < _chords.Length ? conductance[_chords[loop]] : ground[_vents[loop - _chords.Length]]);
        }

        int overlap = 0;
        foreach (int junction in _tree.Junctions)
        {
            double resistance = Resistance(conductance[_tree.ParentLink[junction]]);
            (int Loop, int Sign)[] loops = _loopsThrough[junction];
            for (int first = 0; first < loops.Length; first++)
            {
                _lossesM[loops[first].Loop] += loops[first].Sign * resistance * surplusBelowM3s[junction];
                _rowSums[loops[first].Loop] += resistance;
                for (int second = first + 1; second < loops.Length; second++)
                {
                    double shared = loops[first].Sign * loops[second].Sign * resistance;
                    weights[_overlapEntries[overlap++]] -= shared;
                    _rowSums[loops[first].Loop] += shared;
                    _rowSums[loops[second].Loop] += shared;
                }
            }
        }
    }

    private void FindLoops()
    {
        _outletCount = _solver.Outlets.Count;
        _factor = null;
        _vents = [.. Enumerable.Range(0, _outletCount).Select(_solver.Outlets.NodeOf).Distinct().Except(_held)];
        int count = _chords.Length + _vents.Length;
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
        var pattern = new FactorPattern(graph, [.. Enumerable.Range(0, count)]);
        _overlapEntries = Array.ConvertAll(overlaps, pair => pattern.EntryOf(pair.First, pair.Second));
        _rowSums = new double[count];
        _lossesM = new double[count];
        _loopFlowsM3s = new double[count];
        _factor = new SparseFactor(pattern);
    }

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

            if (overlaps > (long)OverlapsPerLink * _state.Links.Length)
            {
                return null;
            }
        }

        return through;
    }

    private static IEnumerable<(int First, int Second)> Pairs((int Loop, int Sign)[] loops) =>
        loops.SelectMany((first, index) => loops.Skip(index + 1).Select(second => (first.Loop, second.Loop)));
}
