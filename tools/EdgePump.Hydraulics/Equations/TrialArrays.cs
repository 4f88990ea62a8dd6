namespace EdgePump.Hydraulics.Equations;

/// <summary>The working arrays of one trial of the gradient method.</summary>
internal sealed class TrialArrays(HydraulicState state, PipeFriction friction)
{
    public double[] LossM { get; } = friction.NewArray();

    public double[] Gradient { get; } = friction.NewArray();

    /// <summary>One over the gradient.</summary>
    public double[] Conductance { get; } = friction.NewArray();

    /// <summary>The flow that each link's tangent gives at the present heads.</summary>
    public double[] FlowM3s { get; } = friction.NewArray();

    public double[] Ground { get; } = new double[state.Nodes.Length];

    public double[] ImbalanceM3s { get; } = new double[state.Nodes.Length];

    /// <summary>What each junction's outlets take beyond its nominal demand.</summary>
    public double[] OutletDrawM3s { get; } = new double[state.Nodes.Length];

    public double[] HeadChangeM { get; } = new double[state.Nodes.Length];
}

/// <summary>A flow into each node that falls in a straight line with its head: what elastic pipes deliver in one step.</summary>
internal sealed class NodeSupply(int nodeCount)
{
    public double[] AtZeroHeadM3s { get; } = new double[nodeCount];

    public double[] Admittance { get; } = new double[nodeCount];

    public double InflowM3s(int node, double headM) => AtZeroHeadM3s[node] - (Admittance[node] * headM);
}

/// <summary>The inertia of the water in rigid pipes, as a loss that resists any change of flow within one step.</summary>
internal sealed class ColumnInertia(HydraulicState state, PipeFriction friction, int[] pipes)
{
    private readonly double[] _inertance = Array.ConvertAll(
        pipes, pipe => ((Pipe)state.Links[pipe]).LengthM / (Physics.GravityMs2 * Physics.AreaM2(friction.DiameterM[pipe])));

    private readonly double[] _previousFlowM3s = new double[pipes.Length];
    private double _stepS;

    public void BeginStep(double stepS)
    {
        _stepS = stepS;
        for (int i = 0; i < pipes.Length; i++)
        {
            _previousFlowM3s[i] = state.FlowM3s[pipes[i]];
        }
    }

    public void AddTo(TrialArrays trial)
    {
        for (int i = 0; i < pipes.Length; i++)
        {
            double gradient = _inertance[i] / _stepS;
            trial.LossM[pipes[i]] += gradient * (state.FlowM3s[pipes[i]] - _previousFlowM3s[i]);
            trial.Gradient[pipes[i]] += gradient;
        }
    }
}
