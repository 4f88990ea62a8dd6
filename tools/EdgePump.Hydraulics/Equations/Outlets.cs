using System.Runtime.CompilerServices;

namespace EdgePump.Hydraulics.Equations;

/// <summary>
/// The pressure-dependent outflows of one system of equations. Each is solved as a link to the open air.
/// </summary>
internal sealed class Outlets(HydraulicState state, int[] junctions, double wallGradient, bool isExact)
{
    private const int SpareForBursts = 16;
    private const double DemandToleranceM3s = 0.001 * Physics.CubicFootM3;
    private const double DemandToleranceM = 0.001 * Physics.FootM;

    private readonly byte[] _kindsAt = new byte[state.Nodes.Length];
    private Outlet[] _outlets = new Outlet[SpareForBursts];
    private int _version = -1;

    public int Count { get; private set; }

    public int NodeOf(int outlet) => _outlets[outlet].Node;

    /// <summary>Takes up the state's present demands and coefficients, before a solve.</summary>
    public void Prepare()
    {
        if (_version != state.OutletVersion)
        {
            _version = state.OutletVersion;
            FindOutlets();
        }

        for (int i = 0; i < Count; i++)
        {
            ref Outlet outlet = ref _outlets[i];
            bool existed = outlet.Law.Exists;
            outlet.Law = OutletLaw.Of(state, outlet.Node, outlet.Kind);
            outlet.FlowM3s = outlet.Law.Exists ? FirstGuess(outlet, existed) : 0;
        }
    }

    /// <summary>Has the next solve start each outflow from the heads, which the caller has replaced.</summary>
    public void Forget()
    {
        for (int i = 0; i < Count; i++)
        {
            _outlets[i].Law = default;
        }
    }

    /// <summary>
    /// Adds each outlet's tangent to the equations, and its present flow to <paramref name="drawM3s"/>.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public void Linearise(double[] ground, double[] imbalanceM3s, double[] drawM3s)
    {
        foreach (ref Outlet outlet in _outlets.AsSpan(0, Count))
        {
            drawM3s[outlet.Node] = 0;
        }

        foreach (ref Outlet outlet in _outlets.AsSpan(0, Count))
        {
            if (outlet.Law.Exists)
            {
                (double pressureM, double gradient) =
                    outlet.Law.PressureAt(outlet.FlowM3s, wallGradient, state.Options.MinGradient);
                double replacedM3s = outlet.Kind == OutletKind.Demand ? state.DemandM3s[outlet.Node] : 0;
                outlet.Conductance = 1 / gradient;
                outlet.TrialM3s =
                    outlet.FlowM3s + ((state.HeadM[outlet.Node] - outlet.Law.BaseHeadM - pressureM) / gradient);
                ground[outlet.Node] += outlet.Conductance;
                imbalanceM3s[outlet.Node] += replacedM3s - outlet.TrialM3s;
                drawM3s[outlet.Node] += outlet.FlowM3s - replacedM3s;
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    public void Update(double[] headChangeM, double relaxation, ref FlowChange change)
    {
        foreach (ref Outlet outlet in _outlets.AsSpan(0, Count))
        {
            if (outlet.Law.Exists)
            {
                double step =
                    relaxation * (outlet.TrialM3s + (outlet.Conductance * headChangeM[outlet.Node]) - outlet.FlowM3s);
                outlet.FlowM3s += step;
                change.Add(outlet.FlowM3s, step);
            }
        }
    }

    /// <summary>
    /// A flow at a wall barely moves in one trial, so a small change alone does not prove that it has settled.
    /// </summary>
    public bool AgreeWithHeads()
    {
        for (int i = 0; i < Count; i++)
        {
            if (_outlets[i].Law.Exists && !Agrees(_outlets[i], state.HeadM[_outlets[i].Node]))
            {
                return false;
            }
        }

        return true;
    }

    private bool Agrees(in Outlet outlet, double headM)
    {
        double pressureM = headM - outlet.Law.BaseHeadM;
        if (isExact)
        {
            double neededM = outlet.Law.PressureAt(outlet.FlowM3s, wallGradient, state.Options.MinGradient).PressureM;
            return Math.Abs(outlet.Law.FlowAt(headM) - outlet.FlowM3s) < 1e-7 || Math.Abs(neededM - pressureM) < 1e-4;
        }

        return outlet.Law.IsTwoWay
            || (
                outlet.FlowM3s >= -DemandToleranceM3s
                && (outlet.FlowM3s <= DemandToleranceM3s || pressureM >= -DemandToleranceM));
    }

    private double FirstGuess(in Outlet outlet, bool existed)
    {
        if (isExact)
        {
            double byHead = outlet.Law.FlowAt(state.HeadM[outlet.Node]);
            return byHead != 0 || existed ? byHead : Math.Min(outlet.Law.Coefficient, outlet.Law.MaxFlowM3s);
        }

        return outlet.Kind == OutletKind.Demand ? state.DemandM3s[outlet.Node]
            : existed ? outlet.FlowM3s
            : Physics.CubicFootM3;
    }

    [MethodImpl(Jit.Hot)]
    private void FindOutlets()
    {
        foreach (int node in junctions)
        {
            Include(node, OutletKind.Emitter, state.EmitterCoefficient[node] > 0);
            Include(node, OutletKind.Demand, state.Options.PressureDriven || state.OrificeShare[node] > 0);
            Include(node, OutletKind.Burst, state.BurstCoefficient[node] > 0);
        }
    }

    [MethodImpl(Jit.Inline)]
    private void Include(int node, OutletKind kind, bool wanted)
    {
        if (wanted && (_kindsAt[node] & (1 << (int)kind)) == 0)
        {
            Append(node, kind);
        }
    }

    private void Append(int node, OutletKind kind)
    {
        if (Count + (kind == OutletKind.Burst ? 1 : SpareForBursts) > _outlets.Length)
        {
            Array.Resize(ref _outlets, 2 * _outlets.Length);
        }

        _kindsAt[node] |= (byte)(1 << (int)kind);
        _outlets[Count++] = new Outlet { Node = node, Kind = kind };
    }

    private struct Outlet
    {
        public int Node;
        public OutletKind Kind;
        public OutletLaw Law;
        public double FlowM3s;
        public double TrialM3s;
        public double Conductance;
    }
}
