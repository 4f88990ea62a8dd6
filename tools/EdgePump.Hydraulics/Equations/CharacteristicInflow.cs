namespace EdgePump.Hydraulics.Equations;

/// <summary>
/// What the elastic pipes deliver to each node in one step of the method of characteristics. It is linear in the head
/// H:
/// <code>
/// inflow = AtZeroHeadM3s - Admittance H
/// </code>
/// Each open pipe end adds C / B to the first term and 1 / B (m2/s) to the second, where C is its arriving
/// characteristic and B its impedance. The node's own storage adds to both in the same way.
/// </summary>
internal sealed class CharacteristicInflow(int nodeCount)
{
    public double[] AtZeroHeadM3s { get; } = new double[nodeCount];

    public double[] Admittance { get; } = new double[nodeCount];

    public double InflowM3s(int node, double headM) => AtZeroHeadM3s[node] - (Admittance[node] * headM);
}
