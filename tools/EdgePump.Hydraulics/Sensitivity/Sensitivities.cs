using EdgePump.Common;
using EdgePump.Hydraulics.Equations;
using EdgePump.Hydraulics.Sensitivity;

namespace EdgePump.Hydraulics;

/// <summary>
/// The derivatives of heads and flows by demands, source heads, roughness and diameters, at a steady solution, while
/// every pump and valve keeps its status. They follow from differentiating the network equations:
/// <code>
/// link from i to j:  dq = p (dH_i - dH_j - dh/dk dk - dh/dD dD)
/// junction:          net inflow of dq = change of outflow
/// </code>
/// Here p = 1 / (dh/dq) is the link's conductance, h its head loss, k its roughness and D its diameter.
/// <see cref="Respond"/> is the direct method, for one change and all results. <see cref="OfHead"/> and
/// <see cref="OfFlow"/> are the adjoint method, for one result and all parameters. Each call costs one substitution
/// through the factorised equations, or two with an active PRV or PSV. An instance is valid until its solver solves
/// again.
/// </summary>
public sealed class Sensitivities
{
    private readonly GlobalGradientSolver _solver;
    private readonly HydraulicState _state;
    private readonly Jacobian _jacobian;
    private readonly long _trialCount;
    private readonly double[] _conductance;

    /// <summary>By link: -p dh/dk and -p dh/dD, the changes of flow at unchanged heads.</summary>
    private readonly double[] _flowPerRoughness;
    private readonly double[] _flowPerDiameter;

    /// <summary>By node: the share of its demand that is delivered at its pressure.</summary>
    private readonly double[] _demandMet;
    private readonly double[] _rightHandSide;
    private readonly double[] _solution;
    private readonly double[] _valveWeights;

    public Sensitivities(SteadySolver solver)
    {
        _solver = solver.NetworkSolver;
        _state = solver.State;
        _trialCount = solver.TrialCount;
        _jacobian = _solver.Factorise()
            ? new Jacobian(_solver, _state.Nodes.Length)
            : throw new CannotCompleteException(
                "The network has no sensitivities: nothing fixes the heads in a part of it.");
        _conductance = _solver.Trial.Conductance;
        _valveWeights = new double[_jacobian.Regulators.Length];
        _flowPerRoughness = new double[_state.Links.Length];
        _flowPerDiameter = new double[_state.Links.Length];
        _rightHandSide = new double[_state.Nodes.Length];
        _solution = new double[_state.Nodes.Length];
        _demandMet = Array.ConvertAll(_state.Nodes, ShareOfDemandMet);
        foreach (Link link in _state.Links)
        {
            if (link is Pipe { Index: int pipe } && !_state.IsClosed(pipe))
            {
                (double perRoughness, double perDiameter) =
                    solver.Laws.Friction.LossDerivatives(pipe, _state.FlowM3s[pipe], _solver.Trial.LossM[pipe]);
                _flowPerRoughness[pipe] = -_conductance[pipe] * perRoughness;
                _flowPerDiameter[pipe] = -_conductance[pipe] * perDiameter;
            }
        }
    }

    /// <summary>
    /// The first-order changes of all heads (by node) and flows (by link) for a change of the parameters.
    /// </summary>
    public void Respond(ParameterVector change, Span<double> headChangeM, Span<double> flowChangeM3s)
    {
        RequireFresh();
        int[] from = _state.Topology.From;
        int[] to = _state.Topology.To;
        for (int node = 0; node < _rightHandSide.Length; node++)
        {
            _rightHandSide[node] = -_demandMet[node] * change.DemandM3s[node];
            headChangeM[node] = _state.Nodes[node] is Junction ? 0 : change.SourceHeadM[node];
        }

        for (int link = 0; link < from.Length; link++)
        {
            flowChangeM3s[link] =
                (_flowPerRoughness[link] * change.Roughness[link]) + (_flowPerDiameter[link] * change.DiameterM[link])
                + (_conductance[link] * (headChangeM[from[link]] - headChangeM[to[link]]));
            _rightHandSide[from[link]] -= flowChangeM3s[link];
            _rightHandSide[to[link]] += flowChangeM3s[link];
        }

        _jacobian.Solve(_rightHandSide, _solution);
        for (int node = 0; node < _rightHandSide.Length; node++)
        {
            headChangeM[node] += _solution[node];
        }

        for (int link = 0; link < from.Length; link++)
        {
            flowChangeM3s[link] += _conductance[link] * (_solution[from[link]] - _solution[to[link]]);
        }

        for (int i = 0; i < _jacobian.Regulators.Length; i++)
        {
            flowChangeM3s[_jacobian.Regulators[i].Link] = -_jacobian.Regulators[i].Sign * _jacobian.ValveFlowM3s[i];
        }
    }

    /// <summary>Fills <paramref name="slopes"/> with the derivatives of one head by every parameter.</summary>
    public void OfHead(Node node, ParameterVector slopes)
    {
        BeginAdjoint();
        _rightHandSide[node.Index] = 1;
        SolveAdjoint(-1, slopes);
        slopes.SourceHeadM[node.Index] = node is Junction ? 0 : 1;
    }

    /// <summary>Fills <paramref name="slopes"/> with the derivatives of one flow by every parameter.</summary>
    public void OfFlow(Link link, ParameterVector slopes)
    {
        BeginAdjoint();
        _rightHandSide[link.From.Index] = _conductance[link.Index];
        _rightHandSide[link.To.Index] = -_conductance[link.Index];
        for (int i = 0; i < _valveWeights.Length; i++)
        {
            _valveWeights[i] = _jacobian.Regulators[i].Link == link.Index ? -_jacobian.Regulators[i].Sign : 0;
        }

        SolveAdjoint(link.Index, slopes);
    }

    private void BeginAdjoint()
    {
        RequireFresh();
        Array.Clear(_rightHandSide);
        Array.Clear(_valveWeights);
    }

    /// <param name="measuredLink">The link whose flow is the result, or -1 if the result is a head.</param>
    /// <param name="slopes">Gets the derivatives.</param>
    private void SolveAdjoint(int measuredLink, ParameterVector slopes)
    {
        _jacobian.SolveTransposed(_rightHandSide, _valveWeights, _solution);
        slopes.Clear();
        foreach (int node in _state.Junctions)
        {
            slopes.DemandM3s[node] = -_demandMet[node] * _solution[node];
        }

        for (int link = 0; link < _state.Links.Length; link++)
        {
            // What the result gains from a flow pushed along this link at unchanged heads.
            int from = _state.Topology.From[link];
            int to = _state.Topology.To[link];
            double gain = _solution[to] - _solution[from] + (link == measuredLink ? 1 : 0);
            slopes.Roughness[link] = gain * _flowPerRoughness[link];
            slopes.DiameterM[link] = gain * _flowPerDiameter[link];
            slopes.SourceHeadM[from] += _state.Nodes[from] is Junction ? 0 : gain * _conductance[link];
            slopes.SourceHeadM[to] -= _state.Nodes[to] is Junction ? 0 : gain * _conductance[link];
        }
    }

    private double ShareOfDemandMet(Node node)
    {
        HydraulicOptions options = _state.Options;
        if (!options.PressureDriven || _state.DemandM3s[node.Index] < 0)
        {
            return 1;
        }

        double span =
            (_state.PressureM(node.Index) - options.MinimumPressureM)
            / (options.RequiredPressureM - options.MinimumPressureM);
        return Math.Pow(Math.Clamp(span, 0, 1), options.PressureExponent);
    }

    private void RequireFresh()
    {
        if (_solver.TrialCount != _trialCount)
        {
            throw new InvalidOperationException("The solver has solved again since these sensitivities were taken.");
        }
    }
}
