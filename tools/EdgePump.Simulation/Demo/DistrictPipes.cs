using EdgePump.Hydraulics;

namespace EdgePump.Simulation.Demo;

/// <summary>
/// A made-up town of 5 by 4 km: a crooked grid of mains with some diagonals, on ground that rises to the north.
/// </summary>
internal static class DistrictPipes
{
    public const double WidthM = 5000;
    public const double HeightM = 4000;

    private const int Columns = 7;
    private const int Rows = 6;
    private const int PumpsAtAStation = 3;
    private const double CrookednessM = 130;
    private const double DiagonalShare = 0.4;
    private const double HazenWilliamsC = 120;

    public static PipeNetwork Build()
    {
        var noise = new SeededNoise(1, "district");
        var network = new PipeNetwork { Title = "The demo's district" };
        network.Options.PressureDriven = true;
        network.Options.RequiredPressureM = 10;
        (int Column, int Row)[] places =
            [.. Enumerable.Range(0, Columns * Rows).Select(index => (index % Columns, index / Columns))];
        foreach ((int column, int row) in places)
        {
            var position = new MapPoint(Place(column, Columns, WidthM, noise), Place(row, Rows, HeightM, noise));
            network.AddJunction(
                NodeId(column, row), Math.Round(10 + (position.Y / 800), 1), noise.Uniform(8, 16) / 3600, position);
        }

        foreach ((int column, int row) in places)
        {
            Join(network, (column, row), (column + 1, row));
            Join(network, (column, row), (column, row + 1));
            if (noise.Uniform() < DiagonalShare)
            {
                int rising = noise.Uniform() < 0.5 ? 1 : 0;
                Join(network, (column, row + 1 - rising), (column + 1, row + rising));
            }
        }

        return network;
    }

    /// <summary>A well and its pumps, which feed a node directly. Returns the pumps' ids.</summary>
    public static string[] AddPumpStation(PipeNetwork network, string id, string node, Curve headCurve)
    {
        Node outlet = network.FindNode(node)!;
        Reservoir well = network.AddReservoir($"{id}-well", outlet.ElevationM, outlet.Position);
        return [.. Enumerable.Range(1, PumpsAtAStation)
            .Select(pump => network.AddPump($"{id}-{pump}", well, outlet, headCurve).Id)];
    }

    private static string NodeId(int column, int row) => $"{(char)('A' + column)}{row + 1}";

    private static double Place(int index, int count, double sizeM, SeededNoise noise) =>
        Math.Round(Math.Clamp((sizeM * index / (count - 1)) + noise.Uniform(-CrookednessM, CrookednessM), 0, sizeM));

    private static void Join(PipeNetwork network, (int Column, int Row) first, (int Column, int Row) second)
    {
        if (network.FindNode(NodeId(first.Column, first.Row)) is { Position: { } start } from
            && network.FindNode(NodeId(second.Column, second.Row)) is { Position: { } end } to)
        {
            double lengthM = Math.Round(double.Hypot(end.X - start.X, end.Y - start.Y));
            network.AddPipe($"{from.Id}-{to.Id}", from, to, lengthM, diameterM: 0.15, HazenWilliamsC);
        }
    }
}
