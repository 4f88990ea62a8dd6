using EdgePump.Hydraulics;

namespace EdgePump.Estimation.Tests.Studies;

/// <summary>A synthetic town for the calibration and water-quality tests.</summary>
internal static class StreetGrid
{
    /// <summary>
    /// A full grid of three pipe sizes, fed from two opposite corners. 5 by 4 has 33 pipes, and 11 by 10 has 201.
    /// </summary>
    public static PipeNetwork Build(
        int columns,
        int rows,
        HeadLossFormula formula,
        Func<double, double> roughnessOfDiameter)
    {
        var network = new PipeNetwork { Options = { HeadLoss = formula } };
        var random = new Random(columns);
        Pattern day = network.AddPattern("day", 0.5, 1, 1.6, 1.2);
        Junction[] nodes =
        [
            .. Enumerable.Range(0, columns * rows).Select(index => network.AddJunction($"J{index}", 10)),
        ];
        Array.ForEach(nodes, node =>
            node.Demands.Add(new Demand((0.5 + random.NextDouble()) * 0.16 / nodes.Length, day)));
        double[] diametersM = [0.1, 0.15, 0.2];
        for (int index = 0; index < nodes.Length; index++)
        {
            int[] neighbours = [index % columns < columns - 1 ? index + 1 : nodes.Length, index + columns];
            foreach (int next in neighbours.Where(next => next < nodes.Length))
            {
                Add(
                    nodes[index],
                    nodes[next],
                    index == 0 || next == nodes.Length - 1 ? 0.2 : diametersM[random.Next(3)]);
            }
        }

        Add(network.AddReservoir("West", 70), nodes[0], 0.3);
        Add(network.AddReservoir("East", 68), nodes[^1], 0.3);
        return network;

        void Add(Node from, Node to, double diameterM) =>
            network.AddPipe(
                $"P{network.Links.Count}", from, to, 200 + random.Next(300), diameterM,
                roughnessOfDiameter(diameterM));
    }
}
