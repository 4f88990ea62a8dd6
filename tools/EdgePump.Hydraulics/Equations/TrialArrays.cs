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
