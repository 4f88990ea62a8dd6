using EdgePump.Hydraulics;

namespace EdgePump.Simulation.Demo;

/// <summary>
/// Builds the pipe network of the demo's made-up town of 5 by 4 km: an irregular grid of 150 mm mains with some
/// diagonals, on ground that rises to the north. Nodes are named by column and row, from A1 in the south-west. It is
/// the same network every time.
/// </summary>
internal static class DistrictPipes
{
    public const double WidthM = 5000;
    public const double HeightM = 4000;

    // The levels at which the village's first pump starts and stops.
    public const double TowerStartM = 2.5;
    public const double TowerStopM = 4;

    private const int Columns = 7;
    private const int Rows = 6;
    private const int PumpsPerStation = 3;
    private const double LargestNodeShiftM = 130;
    private const double DiagonalChance = 0.4;
    private const double HazenWilliamsC = 120;

    private const double VillageM3h = 45;
    private const double SpringPumpM3h = 60;
    private const double TowerLevelM = 3.2;

    private static readonly double[] VillageHours =
    [
        0.4, 0.3, 0.3, 0.3, 0.4, 0.7, 1.3, 1.7, 1.5, 1.3, 1.2, 1.2,
        1.2, 1.1, 1.0, 1.0, 1.1, 1.3, 1.5, 1.5, 1.2, 1.0, 0.8, 0.7,
    ];

    public static PipeNetwork Build()
    {
        var random = new SeededRandom(1, "district");
        var network = new PipeNetwork { Title = "The demo's district" };
        network.Options.PressureDriven = true;
        network.Options.RequiredPressureM = 10;
        (int Column, int Row)[] places =
            [.. Enumerable.Range(0, Columns * Rows).Select(index => (index % Columns, index / Columns))];
        foreach ((int column, int row) in places)
        {
            double xM = Coordinate(column, Columns, WidthM, random);
            double yM = Coordinate(row, Rows, HeightM, random);
            double elevationM = Math.Round(10 + (yM / 800), 1);
            double demandM3h = random.Uniform(8, 16);
            network.AddJunction(NodeId(column, row), elevationM, demandM3h / 3600, new MapPoint(xM, yM));
        }

        foreach ((int column, int row) in places)
        {
            AddPipeIfInGrid(network, (column, row), (column + 1, row));
            AddPipeIfInGrid(network, (column, row), (column, row + 1));
            if (random.Uniform() < DiagonalChance)
            {
                // The diagonal crosses the block to the north-east, either upwards or downwards.
                int rising = random.Uniform() < 0.5 ? 1 : 0;
                AddPipeIfInGrid(network, (column, row + 1 - rising), (column + 1, row + rising));
            }
        }

        return network;
    }

    /// <summary>Adds a well and its pumps, which feed a node directly. Returns the pumps' ids.</summary>
    public static string[] AddPumpStation(PipeNetwork network, string id, string node, Curve headCurve)
    {
        Node outlet = network.FindNode(node)!;
        Reservoir well = network.AddReservoir($"{id}-well", outlet.ElevationM, outlet.Position);
        string[] pumpIds = [.. Enumerable.Range(1, PumpsPerStation).Select(number => $"{id}-{number}")];
        foreach (string pumpId in pumpIds)
        {
            network.AddPump(pumpId, well, outlet, headCurve);
        }

        return pumpIds;
    }

    /// <summary>
    /// Adds a village that has a supply of its own: a spring, two pumps and a water tower. Returns the pumps' ids.
    /// </summary>
    public static string[] AddVillage(PipeNetwork network, string towerId)
    {
        Junction village = network.AddJunction("village", elevationM: 16, position: new MapPoint(3800, 3600));
        village.Demands.Add(new Demand(VillageM3h / 3600, network.AddPattern("village", VillageHours)));
        Reservoir spring = network.AddReservoir("spring", village.ElevationM, village.Position);
        Tank tower = network.AddTank(
            towerId, floorM: 46, diameterM: 15, TowerLevelM, maxLevelM: 5, new MapPoint(3700, 3600));
        network.AddPipe("riser", village, tower, lengthM: 100, diameterM: 0.25, HazenWilliamsC);
        var headCurve = new Curve("spring", (SpringPumpM3h / 3600, 33));
        string[] pumpIds = ["spring-1", "spring-2"];
        Pump[] pumps = Array.ConvertAll(pumpIds, id => network.AddPump(id, spring, village, headCurve));
        Array.ForEach(pumps, pump => pump.InitialStatus = LinkStatus.Closed);

        // The station drives the pumps. These controls only keep the tower from running dry in the model's own day.
        network.Controls.Add(new(new LinkAction(pumps[0], LinkStatus.Open), ControlTrigger.Below, tower, TowerStartM));
        network.Controls.Add(new(new LinkAction(pumps[0], LinkStatus.Closed), ControlTrigger.Above, tower, TowerStopM));
        return pumpIds;
    }

    private static string NodeId(int column, int row) => $"{(char)('A' + column)}{row + 1}";

    /// <summary>The position of a grid line, shifted at random and kept on the map.</summary>
    private static double Coordinate(int index, int count, double sizeM, SeededRandom random)
    {
        double regularM = sizeM * index / (count - 1);
        double shiftM = random.Uniform(-LargestNodeShiftM, LargestNodeShiftM);
        return Math.Round(Math.Clamp(regularM + shiftM, 0, sizeM));
    }

    private static void AddPipeIfInGrid(PipeNetwork network, (int Column, int Row) first, (int Column, int Row) second)
    {
        if (network.FindNode(NodeId(first.Column, first.Row)) is { Position: { } start } from
            && network.FindNode(NodeId(second.Column, second.Row)) is { Position: { } end } to)
        {
            double lengthM = Math.Round(double.Hypot(end.X - start.X, end.Y - start.Y));
            network.AddPipe($"{from.Id}-{to.Id}", from, to, lengthM, diameterM: 0.15, HazenWilliamsC);
        }
    }
}
