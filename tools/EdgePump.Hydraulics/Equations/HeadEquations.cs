using System.Runtime.CompilerServices;
using EdgePump.Hydraulics.Sparse;

namespace EdgePump.Hydraulics.Equations;

/// <summary>
/// The linear problem of one trial: the changes of head that make the flows balance at every junction.
/// </summary>
internal interface IHeadEquations
{
    /// <param name="conductance">By link: how much more it carries for a metre more of head drop.</param>
    /// <param name="ground">By node: how much more leaves it for a metre more of head. It is used up.</param>
    /// <param name="imbalanceM3s">By node: the surplus to get rid of. It is used up.</param>
    /// <returns>-1, or a junction whose head nothing fixes.</returns>
    int Solve(double[] conductance, double[] ground, double[] imbalanceM3s, double[] headChangeM);
}

/// <summary>Solves with one unknown for each junction.</summary>
internal sealed class NodeEquations : IHeadEquations
{
    private readonly int[] _innerLinks;
    private readonly int[] _innerEntries;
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
        var pattern = new FactorPattern(new Topology(state.Nodes.Length, from.ToArray(), to.ToArray()), junctions);
        Factor = new SparseFactor(pattern);
        _innerEntries = new int[_innerLinks.Length];
        for (int i = 0; i < _innerEntries.Length; i++)
        {
            _innerEntries[i] = pattern.EntryOf(from[i], to[i]);
        }
    }

    public SparseFactor Factor { get; }

    [MethodImpl(Jit.Hot)]
    public int Solve(double[] conductance, double[] ground, double[] imbalanceM3s, double[] headChangeM)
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
            ground[_boundaryJunctions[i]] += conductance[_boundaryLinks[i]];
        }

        return Factor.FactorAndSolve(ground, imbalanceM3s, headChangeM);
    }
}
