using System.Runtime.CompilerServices;
using EdgePump.Hydraulics.Equations;

namespace EdgePump.Hydraulics.Operation;

/// <summary>Each junction's demand: its categories times their patterns, unless a caller has replaced it.</summary>
internal sealed class DemandSchedule
{
    private readonly HydraulicState _state;
    private readonly Term[] _terms;

    /// <summary>By pattern, with a constant 1 at the end for demands that have none.</summary>
    private readonly double[] _factors;

    /// <summary>The part of each demand that no pattern moves.</summary>
    private readonly double[] _setM3s;
    private readonly double[] _extraM3s;
    private double _scale = 1;

    [MethodImpl(Jit.Hot)]
    public DemandSchedule(HydraulicState state)
    {
        _state = state;
        _factors = new double[state.Network.Patterns.Count + 1];
        _factors[^1] = 1;
        _setM3s = new double[state.Nodes.Length];
        _extraM3s = new double[state.Nodes.Length];
        int count = 0;
        foreach (int node in state.Junctions)
        {
            count += ((Junction)state.Nodes[node]).Demands.Count;
        }

        _terms = new Term[count];
        foreach (int node in state.Junctions)
        {
            foreach (Demand demand in ((Junction)state.Nodes[node]).Demands)
            {
                if (demand.BaseM3s != 0)
                {
                    double baseM3s = demand.BaseM3s * state.Options.DemandMultiplier;
                    _terms[TermCount++] = new Term(node, demand.Pattern?.Index ?? _factors.Length - 1, baseM3s);
                }
            }
        }
    }

    private int TermCount { get; set; }

    /// <summary>Moves a share of the way from the period before to this one.</summary>
    [MethodImpl(Jit.Hot)]
    public void Apply(long period, double share)
    {
        for (int i = 0; i < _factors.Length - 1; i++)
        {
            Pattern pattern = _state.Network.Patterns[i];
            _factors[i] = share < 1
                ? double.Lerp(pattern.FactorIn(period - 1), pattern.FactorIn(period), share)
                : pattern.FactorIn(period);
        }

        Sum();
    }

    public void Rescale(double scale)
    {
        _scale = scale;
        Sum();
    }

    public void Replace(int node, double demandM3s)
    {
        _state.NodeIsDriven[node] = true;
        _state.DemandM3s[node] = _setM3s[node] = demandM3s + _extraM3s[node];
    }

    public void SetExtra(int node, double drawM3s)
    {
        _state.DemandM3s[node] += drawM3s - _extraM3s[node];
        _setM3s[node] += drawM3s - _extraM3s[node];
        _extraM3s[node] = drawM3s;
    }

    /// <summary>The sum of the demand categories that are not inflows.</summary>
    public double SystemDemandM3s()
    {
        double sum = 0;
        foreach (Term term in _terms.AsSpan(0, TermCount))
        {
            sum += Math.Max(term.BaseM3s * _factors[term.Pattern] * _scale, 0);
        }

        return sum;
    }

    public void AddTo(Snapshot snapshot)
    {
        double scale = _scale;
        snapshot.Keep(_factors, _setM3s, _extraM3s);
        snapshot.OnRestore(() => _scale = scale);
    }

    [MethodImpl(Jit.Hot)]
    private void Sum()
    {
        double[] demand = _state.DemandM3s;
        bool[] isDriven = _state.NodeIsDriven;
        double[] factors = _factors;
        double scale = _scale;
        Array.Copy(_setM3s, demand, demand.Length);
        Term[] terms = _terms;
        for (int i = 0, count = TermCount; i < count; i++)
        {
            if (!isDriven[terms[i].Node])
            {
                demand[terms[i].Node] += terms[i].BaseM3s * factors[terms[i].Pattern] * scale;
            }
        }
    }

    private readonly record struct Term(int Node, int Pattern, double BaseM3s);
}
