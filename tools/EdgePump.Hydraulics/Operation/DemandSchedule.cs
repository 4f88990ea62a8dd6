using System.Runtime.CompilerServices;
using EdgePump.Hydraulics.Elastic;
using EdgePump.Hydraulics.Equations;

namespace EdgePump.Hydraulics.Operation;

/// <summary>
/// Keeps each junction's demand in the state up to date:
/// <code>
/// demand = extra draw + scale * node factor * sum over its categories of (base demand * multiplier * pattern factor)
/// </code>
/// Where a caller has replaced a junction's demand, that value takes the place of the scaled sum.
/// </summary>
internal sealed class DemandSchedule
{
    private readonly HydraulicState _state;
    private readonly Term[] _terms;

    /// <summary>By pattern, with a constant 1 at the end for demands that have none.</summary>
    private readonly double[] _factors;

    /// <summary>The part of each demand that no pattern moves.</summary>
    private readonly double[] _fixedM3s;
    private readonly double[] _extraM3s;
    private double[]? _nodeFactors;
    private double _scale = 1;

    [MethodImpl(Jit.Hot)]
    public DemandSchedule(HydraulicState state)
    {
        _state = state;
        _factors = new double[state.Network.Patterns.Count + 1];
        _factors[^1] = 1;
        _fixedM3s = new double[state.Nodes.Length];
        _extraM3s = new double[state.Nodes.Length];
        List<Term> terms = [];
        foreach (int node in state.Junctions)
        {
            foreach (Demand demand in ((Junction)state.Nodes[node]).Demands)
            {
                if (demand.BaseM3s != 0)
                {
                    double baseM3s = demand.BaseM3s * state.Options.DemandMultiplier;
                    terms.Add(new Term(node, demand.Pattern?.Index ?? _factors.Length - 1, baseM3s));
                }
            }
        }

        _terms = terms.ToArray();
    }

    /// <summary>
    /// Takes the pattern factors of a period. A share under 1 blends them with those of the period before.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public void Apply(long period, double share)
    {
        for (int i = 0; i < _factors.Length - 1; i++)
        {
            _factors[i] = _state.Network.Patterns[i].FactorIn(period, share);
        }

        Recalculate();
    }

    public void Rescale(double scale)
    {
        _scale = scale;
        Recalculate();
    }

    /// <summary>Multiplies each node's own demands. The array must be given again when it changes.</summary>
    public void SetNodeFactors(double[] factors)
    {
        _nodeFactors = factors;
        Recalculate();
    }

    public void Replace(int node, double demandM3s)
    {
        _state.NodeIsOverridden[node] = true;
        _fixedM3s[node] = demandM3s + _extraM3s[node];
        _state.DemandM3s[node] = _fixedM3s[node];
    }

    public void SetExtra(int node, double drawM3s)
    {
        _state.DemandM3s[node] += drawM3s - _extraM3s[node];
        _fixedM3s[node] += drawM3s - _extraM3s[node];
        _extraM3s[node] = drawM3s;
    }

    /// <summary>The sum of the demand categories that are not inflows.</summary>
    public double SystemDemandM3s()
    {
        double sum = 0;
        foreach (Term term in _terms)
        {
            sum += Math.Max(term.BaseM3s * _factors[term.Pattern] * _scale, 0);
        }

        return sum;
    }

    public void AddTo(Snapshot snapshot)
    {
        double scale = _scale;
        snapshot.Keep(_factors, _fixedM3s, _extraM3s);
        snapshot.OnRestore(() => _scale = scale);
    }

    [MethodImpl(Jit.Hot)]
    private void Recalculate()
    {
        double[] demand = _state.DemandM3s;
        bool[] isOverridden = _state.NodeIsOverridden;
        double[] factors = _factors;
        double scale = _scale;
        Array.Copy(_fixedM3s, demand, demand.Length);
        Term[] terms = _terms;
        double[]? nodeFactors = _nodeFactors;
        for (int i = 0; i < terms.Length; i++)
        {
            if (!isOverridden[terms[i].Node])
            {
                double nodeScale = nodeFactors is null ? scale : scale * nodeFactors[terms[i].Node];
                demand[terms[i].Node] += terms[i].BaseM3s * factors[terms[i].Pattern] * nodeScale;
            }
        }
    }

    /// <summary>One demand category of one junction. Pattern is an index into the factors.</summary>
    private readonly record struct Term(int Node, int Pattern, double BaseM3s);
}
