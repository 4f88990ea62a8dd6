using System.Runtime.CompilerServices;

namespace EdgePump.Hydraulics.Equations;

/// <summary>
/// The emitters, bursts and pressure-driven demands in the global gradient algorithm. Each is solved as a virtual link
/// from its junction to the atmosphere, whose loss h(q) is the inverse of its <see cref="OutflowLaw"/>:
/// <code>
/// conductance  p = 1 / h'(q)
/// trial flow   q* = q + p (H - BaseHeadM - h(q))
/// update       q += relaxation (q* + p dH - q)
/// </code>
/// H is the junction's head, and dH its change in this trial.
/// </summary>
internal sealed class PressureOutflows(HydraulicState state, int[] junctions, double barrierGradient, bool isExact)
{
    /// <summary>Room kept in the array, so that a burst can open during a run without an allocation.</summary>
    private const int SpareForBursts = 16;

    /// <summary>EPANET's tolerances for a pressure-driven demand.</summary>
    private const double DemandToleranceM3s = 0.001 * Physics.CubicFootM3;
    private const double DemandToleranceM = 0.001 * Physics.FootM;

    private const double ExactToleranceM3s = 1e-7;
    private const double ExactToleranceM = 1e-4;

    /// <summary>By node: one bit for each <see cref="OutflowKind"/> that is already listed.</summary>
    private readonly byte[] _kindsAt = new byte[state.Nodes.Length];
    private Outflow[] _outflows = new Outflow[SpareForBursts];
    private int _version = -1;

    public int Count { get; private set; }

    public int NodeOf(int outflow) => _outflows[outflow].Node;

    /// <summary>Takes up the state's present demands and coefficients, before a solve.</summary>
    public void Prepare()
    {
        if (_version != state.OutflowVersion)
        {
            _version = state.OutflowVersion;
            FindOutflows();
        }

        for (int i = 0; i < Count; i++)
        {
            ref Outflow outflow = ref _outflows[i];
            bool existed = outflow.Law.Exists;
            outflow.Law = OutflowLaw.Of(state, outflow.Node, outflow.Kind);
            outflow.FlowM3s = outflow.Law.Exists ? FirstGuess(outflow, existed) : 0;
        }
    }

    /// <summary>Makes the next solve guess each outflow afresh from the heads, which the caller has replaced.</summary>
    public void ResetFirstGuesses()
    {
        for (int i = 0; i < Count; i++)
        {
            _outflows[i].Law = default;
        }
    }

    /// <summary>
    /// Adds each outflow's tangent to the linear system. <paramref name="extraOutflowM3s"/> gets what each junction now
    /// loses beyond its nominal demand.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public void Linearise(double[] boundaryConductance, double[] imbalanceM3s, double[] extraOutflowM3s)
    {
        foreach (ref Outflow outflow in _outflows.AsSpan(0, Count))
        {
            extraOutflowM3s[outflow.Node] = 0;
        }

        foreach (ref Outflow outflow in _outflows.AsSpan(0, Count))
        {
            if (outflow.Law.Exists)
            {
                (double pressureM, double gradient) =
                    outflow.Law.PressureAt(outflow.FlowM3s, barrierGradient, state.Options.MinGradient);

                // The imbalance already holds the full demand, which a pressure-dependent one replaces.
                double replacedM3s = outflow.Kind == OutflowKind.Demand ? state.DemandM3s[outflow.Node] : 0;
                outflow.Conductance = 1 / gradient;
                outflow.TrialM3s =
                    outflow.FlowM3s + ((state.HeadM[outflow.Node] - outflow.Law.BaseHeadM - pressureM) / gradient);
                boundaryConductance[outflow.Node] += outflow.Conductance;
                imbalanceM3s[outflow.Node] += replacedM3s - outflow.TrialM3s;
                extraOutflowM3s[outflow.Node] += outflow.FlowM3s - replacedM3s;
            }
        }
    }

    /// <summary>Moves the outflows for the changes of head that the linear system gave.</summary>
    [MethodImpl(Jit.Hot)]
    public void Update(double[] headChangeM, double relaxation, ref FlowChange change)
    {
        foreach (ref Outflow outflow in _outflows.AsSpan(0, Count))
        {
            if (outflow.Law.Exists)
            {
                double newtonFlowM3s = outflow.TrialM3s + (outflow.Conductance * headChangeM[outflow.Node]);
                double step = relaxation * (newtonFlowM3s - outflow.FlowM3s);
                outflow.FlowM3s += step;
                change.Add(outflow.FlowM3s, step);
            }
        }
    }

    /// <summary>
    /// Whether every outflow fits its law at the present head. A flow on a barrier barely moves in one trial, so a
    /// small change alone does not prove convergence.
    /// </summary>
    public bool AgreeWithHeads()
    {
        for (int i = 0; i < Count; i++)
        {
            if (_outflows[i].Law.Exists && !Agrees(_outflows[i], state.HeadM[_outflows[i].Node]))
            {
                return false;
            }
        }

        return true;
    }

    private bool Agrees(in Outflow outflow, double headM)
    {
        double pressureM = headM - outflow.Law.BaseHeadM;
        if (isExact)
        {
            (double neededM, _) = outflow.Law.PressureAt(outflow.FlowM3s, barrierGradient, state.Options.MinGradient);
            return Math.Abs(outflow.Law.FlowAt(headM) - outflow.FlowM3s) < ExactToleranceM3s
                || Math.Abs(neededM - pressureM) < ExactToleranceM;
        }

        bool flowsIn = outflow.FlowM3s < -DemandToleranceM3s;
        bool flowsWithoutPressure = outflow.FlowM3s > DemandToleranceM3s && pressureM < -DemandToleranceM;
        return outflow.Law.IsTwoWay || !(flowsIn || flowsWithoutPressure);
    }

    private double FirstGuess(in Outflow outflow, bool existed)
    {
        if (isExact)
        {
            double byHead = outflow.Law.FlowAt(state.HeadM[outflow.Node]);
            return byHead != 0 || existed ? byHead : Math.Min(outflow.Law.Coefficient, outflow.Law.MaxFlowM3s);
        }

        // These are EPANET's first guesses.
        if (outflow.Kind == OutflowKind.Demand)
        {
            return state.DemandM3s[outflow.Node];
        }

        return existed ? outflow.FlowM3s : Physics.CubicFootM3;
    }

    [MethodImpl(Jit.Hot)]
    private void FindOutflows()
    {
        foreach (int node in junctions)
        {
            Include(node, OutflowKind.Emitter, state.EmitterCoefficient[node] > 0);
            Include(node, OutflowKind.Demand, state.Options.PressureDriven || state.OrificeFactor[node] > 0);
            Include(node, OutflowKind.Burst, state.BurstCoefficient[node] > 0);
        }
    }

    [MethodImpl(Jit.Inline)]
    private void Include(int node, OutflowKind kind, bool wanted)
    {
        if (wanted && (_kindsAt[node] & (1 << (int)kind)) == 0)
        {
            Append(node, kind);
        }
    }

    private void Append(int node, OutflowKind kind)
    {
        if (Count + (kind == OutflowKind.Burst ? 1 : SpareForBursts) > _outflows.Length)
        {
            Array.Resize(ref _outflows, 2 * _outflows.Length);
        }

        _kindsAt[node] |= (byte)(1 << (int)kind);
        _outflows[Count] = new Outflow { Node = node, Kind = kind };
        Count++;
    }

    private struct Outflow
    {
        public int Node;
        public OutflowKind Kind;
        public OutflowLaw Law;
        public double FlowM3s;
        public double TrialM3s;
        public double Conductance;
    }
}
