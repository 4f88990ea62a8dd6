using EdgePump.Common;
using EdgePump.Tables;

namespace EdgePump.Bursts.Files;

/// <summary>Reads sensors as <c>id,x,y</c> in metres, <c>id,lat,lon</c> in degrees, or <c>id,node</c>.</summary>
public static class SensorFile
{
    private const double MaxExtentM = 200_000;

    // Sensors that are all closer together than this were probably given in degrees.
    private const double MinExtentM = 2;

    /// <summary>A site of these sensors. <paramref name="nodes"/> are the network's, if there is one.</summary>
    public static BurstSite Read(UserTable table, IReadOnlyCollection<string>? nodes = null)
    {
        if (table.HeaderLine is null)
        {
            table.WithDefaultHeaders(table.Columns.Count == 2 ? ["id", "node"] : ["id", "x", "y"]);
        }

        string[] ids = ReadIds(table);
        PlaceColumns places = PlaceColumns.Read(table, nodes, projection: null);
        if (places.Positions[0].IsKnown && nodes is null)
        {
            double extentM = MapBounds.Around(places.Positions).DiagonalM;
            CheckExtent(table, extentM, isGeographic: places.Projection is not null);
        }

        Sensor[] sensors = [.. ids.Select((id, row) => new Sensor(id, places.Positions[row], places.Nodes[row]))];
        return new BurstSite(sensors) { Projection = places.Projection };
    }

    /// <summary>
    /// Reads the places that take water suddenly as a matter of course. Each row has a <c>name</c>, a place as for a
    /// sensor, and optionally a <c>radius</c> and a <c>max_flow</c>.
    /// </summary>
    public static IReadOnlyList<KnownDraw> ReadKnownDraws(
        UserTable table, BurstSite site, IReadOnlyCollection<string>? nodes = null)
    {
        string[] names = table.Column("name", "id").RequiredTexts();
        PlaceColumns places = PlaceColumns.Read(table, nodes, site.Projection);
        bool areGivenByPosition = places.Nodes is [null, ..];
        if (areGivenByPosition && places.Projection != site.Projection)
        {
            throw table.Error(
                "give these places as the sensors are given: both in metres, or both in latitude and longitude.");
        }

        double[]? radiiM = table.Find("radius")?.Metres();
        double[]? flowsM3h = table.Find("max_flow")?.FlowsM3h();
        List<KnownDraw> draws = [];
        foreach ((int row, string name) in names.Index())
        {
            double radiusM = OptionalPositive(table, row, radiiM) ?? KnownDraw.DefaultRadiusM;
            double maxFlowM3h = OptionalPositive(table, row, flowsM3h) ?? double.PositiveInfinity;
            draws.Add(new KnownDraw(name, places.Positions[row], places.Nodes[row], radiusM, maxFlowM3h));
        }

        return draws;
    }

    // Null for a missing column or an empty cell.
    private static double? OptionalPositive(UserTable table, int row, double[]? values)
    {
        if (values is null || double.IsNaN(values[row]))
        {
            return null;
        }

        return values[row] > 0 ? values[row] : throw table.Error(row, "a radius or a flow must be above zero.");
    }

    private static string[] ReadIds(UserTable table)
    {
        TableColumn column = table.Column("id", "sensor", "name", "station");
        string[] ids = column.RequiredTexts();
        if (ids.Length is 0 or > BurstSite.MaxSensors)
        {
            throw table.Error($"there are {ids.Length} sensors; a site has 1 to {BurstSite.MaxSensors}.");
        }

        HashSet<string> seen = new(StringComparer.OrdinalIgnoreCase);
        foreach ((int row, string id) in ids.Index())
        {
            if (!seen.Add(id))
            {
                throw column.Error(row, "is listed twice.");
            }
        }

        return ids;
    }

    private static void CheckExtent(UserTable table, double extentM, bool isGeographic)
    {
        if (extentM > MaxExtentM)
        {
            throw table.Error($"the sensors are {extentM / 1000:0} km apart, "
                + $"and the limit is {MaxExtentM / 1000:0} km. Is one mistyped?");
        }

        if (!isGeographic && extentM is > 0 and < MinExtentM)
        {
            throw InputException.InFile(table.Path,
                "the sensors are under 2 m apart. If these are degrees, name the columns lat and lon.");
        }
    }
}
