using System.Runtime.CompilerServices;
using EdgePump.Hydraulics.Sparse;

namespace EdgePump.Hydraulics.Equations;

/// <summary>
/// The nodal form of a trial's linear system, with one unknown change of head dH for each junction i:
/// <code>
/// (b_i + sum of p) dH_i - sum of p dH_j = imbalance_i
/// </code>
/// The sums run over the links at i, with their conductances p and their other ends j; dH is 0 at a reservoir or tank.
/// b is the junction's boundary conductance. The matrix is symmetric and positive definite, and <see cref="SparseLdl"/>
/// solves it.
/// </summary>
internal sealed class NodeEquations : IHeadEquations
{
    /// <summary>The links between two junctions, and the matrix entry of each.</summary>
    private readonly int[] _innerLinks;
    private readonly int[] _innerEntries;

    /// <summary>The links between a junction and a source, and the junction of each.</summary>
    private readonly int[] _boundaryLinks;
    private readonly int[] _boundaryJunctions;

    [MethodImpl(Jit.Hot)]
    public NodeEquations(HydraulicState state, int[] junctions, int[] links)
    {
        List<int> inner = [];
        List<int> from = [];
        List<int> to = [];
        List<int> boundary = [];
        List<int> boundaryJunctions = [];
        foreach (int link in links)
        {
            Node start = state.Links[link].From;
            Node end = state.Links[link].To;
            if (start is Junction && end is Junction)
            {
                inner.Add(link);
                from.Add(start.Index);
                to.Add(end.Index);
            }
            else if (start is Junction || end is Junction)
            {
                boundary.Add(link);
                boundaryJunctions.Add(start is Junction ? start.Index : end.Index);
            }
        }

        _innerLinks = inner.ToArray();
        _boundaryLinks = boundary.ToArray();
        _boundaryJunctions = boundaryJunctions.ToArray();
        var symbolic = new SymbolicFactor(new Topology(state.Nodes.Length, from.ToArray(), to.ToArray()), junctions);
        Factor = new SparseLdl(symbolic);
        _innerEntries = new int[_innerLinks.Length];
        for (int i = 0; i < _innerEntries.Length; i++)
        {
            _innerEntries[i] = symbolic.EntryOf(from[i], to[i]);
        }
    }

    public SparseLdl Factor { get; }

    [MethodImpl(Jit.Hot)]
    public int Solve(double[] conductance, double[] boundaryConductance, double[] imbalanceM3s, double[] headChangeM)
    {
        double[] weights = Factor.Weights;
        int[] links = _innerLinks;
        int[] entries = _innerEntries;
        Array.Clear(weights);
        for (int i = 0; i < links.Length; i++)
        {
            weights[entries[i]] += conductance[links[i]];
        }

        for (int i = 0; i < _boundaryLinks.Length; i++)
        {
            boundaryConductance[_boundaryJunctions[i]] += conductance[_boundaryLinks[i]];
        }

        return Factor.FactorAndSolve(boundaryConductance, imbalanceM3s, headChangeM);
    }
}
