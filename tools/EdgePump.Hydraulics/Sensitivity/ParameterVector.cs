namespace EdgePump.Hydraulics;

/// <summary>
/// One number for each parameter of a network, for use with <see cref="Sensitivities"/>: either a small change of each
/// parameter, or the derivative of one result by each.
/// </summary>
public sealed class ParameterVector(PipeNetwork network)
{
    /// <summary>By node; used at junctions.</summary>
    public double[] DemandM3s { get; } = new double[network.Nodes.Count];

    /// <summary>By node; used at reservoirs and tanks.</summary>
    public double[] SourceHeadM { get; } = new double[network.Nodes.Count];

    /// <summary>By link; used at pipes, in the unit of <see cref="Pipe.Roughness"/>.</summary>
    public double[] Roughness { get; } = new double[network.Links.Count];

    /// <summary>By link; used at pipes.</summary>
    public double[] DiameterM { get; } = new double[network.Links.Count];

    public void Clear()
    {
        Array.Clear(DemandM3s);
        Array.Clear(SourceHeadM);
        Array.Clear(Roughness);
        Array.Clear(DiameterM);
    }
}
