namespace EdgePump.Hydraulics.Equations;

/// <summary>The working arrays of one trial (Newton iteration) of the <see cref="GlobalGradientSolver"/>.</summary>
internal sealed class TrialArrays(HydraulicState state, PipeFriction friction)
{
    /// <summary>By link: the head loss h at its present flow.</summary>
    public double[] LossM { get; } = friction.NewLinkArray();

    /// <summary>By link: dh/dq, in s/m2.</summary>
    public double[] Gradient { get; } = friction.NewLinkArray();

    /// <summary>By link: one over the gradient, in m2/s.</summary>
    public double[] Conductance { get; } = friction.NewLinkArray();

    /// <summary>By link: the flow that the tangent of its loss gives at the present heads.</summary>
    public double[] FlowM3s { get; } = friction.NewLinkArray();

    /// <summary>By node: the extra outflow for a metre more of head, other than through links.</summary>
    public double[] BoundaryConductance { get; } = new double[state.Nodes.Length];

    /// <summary>By node: inflow less outflow at the trial flows.</summary>
    public double[] ImbalanceM3s { get; } = new double[state.Nodes.Length];

    /// <summary>By node: what its pressure-dependent outflows take beyond its nominal demand.</summary>
    public double[] ExtraOutflowM3s { get; } = new double[state.Nodes.Length];

    /// <summary>By node: the solution of the linear system.</summary>
    public double[] HeadChangeM { get; } = new double[state.Nodes.Length];
}
