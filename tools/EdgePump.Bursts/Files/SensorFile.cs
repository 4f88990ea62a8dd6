using EdgePump.Common;
using EdgePump.Tables;

namespace EdgePump.Bursts.Files;

/// <summary>Reads sensors as <c>id,x,y</c> in metres, <c>id,lat,lon</c> in degrees, or <c>id,node</c>.</summary>
public static class SensorFile
{
    private const double WidestDistrictM = 200_000;

    /// <summary>A site of these sensors. <paramref name="nodes"/> are the network's, if there is one.</summary>
    public static BurstSite Read(UserTable table, IReadOnlyCollection<string>? nodes = null)
    {
        if (table.HeaderLine is null)
        {
            table.WithDefaultHeaders(table.Columns.Count == 2 ? ["id", "node"] : ["id", "x", "y"]);
        }

        string[] ids = ReadIds(table);
        PlaceColumns places = PlaceColumns.Read(table, nodes, projection: null);
        BurstSite site = new([.. ids.Select(
            (id, row) => new Sensor(id, places.Positions[row], places.Nodes[row]))])
        { Projection = places.Projection };
        if (places.Positions[0].IsKnown && nodes is null)
        {
            CheckExtent(
                table, MapBounds.Around(places.Positions).DiagonalM, isGeographic: places.Projection is not null);
        }

        return site;
    }

    /// <summary>Reads <c>name</c>, a place as for sensors, and optionally <c>radius</c> and <c>max_flow</c>.</summary>
    public static IReadOnlyList<KnownDraw> ReadKnownDraws(
        UserTable table,
        BurstSite site,
        IReadOnlyCollection<string>? nodes = null)
    {
        string[] names = table.Column("name", "id").RequiredTexts();
        PlaceColumns places = PlaceColumns.Read(table, nodes, site.Projection);
        if (places.Nodes is [null, ..] && places.Projection != site.Projection)
        {
            throw table.Error(
                "give these places as the sensors are given: both in metres, or both in latitude and longitude.");
        }

        double[]? radiiM = table.Find("radius")?.Metres();
        double[]? flowsM3h = table.Find("max_flow")?.FlowsM3h();
        double Positive(double[]? values, int row, double fallback) =>
            values is null || double.IsNaN(values[row]) ? fallback
            : values[row] > 0 ? values[row] : throw table.Error(row, "a radius or a flow must be above zero.");
        return [.. names.Select((name, row) => new KnownDraw(
            name, places.Positions[row], places.Nodes[row], Positive(radiiM, row, KnownDraw.DefaultRadiusM),
                Positive(flowsM3h, row, double.PositiveInfinity)))];
    }

    /// <summary>The sensor that another file means, in any letter case.</summary>
    internal static Sensor? Find(IReadOnlyList<Sensor> sensors, string id) =>
        sensors.FirstOrDefault(sensor => sensor.Id.Equals(id, StringComparison.OrdinalIgnoreCase));

    private static string[] ReadIds(UserTable table)
    {
        TableColumn column = table.Column("id", "sensor", "name", "station");
        string[] ids = column.RequiredTexts();
        if (ids.Length is 0 or > BurstSite.MaxSensors)
        {
            throw table.Error($"there are {ids.Length} sensors; a site has 1 to {BurstSite.MaxSensors}.");
        }

        HashSet<string> seen = new(StringComparer.OrdinalIgnoreCase);
        return Array.FindIndex(ids, id => !seen.Add(id)) is >= 0 and var row
            ? throw column.Error(row, "is listed twice.")
            : ids;
    }

    private static void CheckExtent(UserTable table, double extentM, bool isGeographic)
    {
        if (extentM > WidestDistrictM)
        {
            throw table.Error(
                $"the sensors are {extentM / 1000:0} km apart, "
                    + $"and the limit is {WidestDistrictM / 1000:0} km. Is one mistyped?");
        }

        if (!isGeographic && extentM is > 0 and < 2)
        {
            throw InputException.InFile(table.Path,
                "the sensors are under 2 m apart. If these are degrees, name the columns lat and lon.");
        }
    }
}
