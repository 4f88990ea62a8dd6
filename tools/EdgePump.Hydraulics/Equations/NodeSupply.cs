namespace EdgePump.Hydraulics.Equations;

/// <summary>
/// A flow into each node that falls in a straight line with its head: what elastic pipes deliver in one step.
/// </summary>
internal sealed class NodeSupply(int nodeCount)
{
    public double[] AtZeroHeadM3s { get; } = new double[nodeCount];

    public double[] Admittance { get; } = new double[nodeCount];

    public double InflowM3s(int node, double headM) => AtZeroHeadM3s[node] - (Admittance[node] * headM);
}
