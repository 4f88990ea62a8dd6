using EdgePump.Common;
using EdgePump.Tables;

namespace EdgePump.Bursts.Files;

/// <summary>
/// The place of each row of a user's table. It is read from the first of these that the table has: a node column (if
/// there is a network), x and y in metres, or lat and lon in degrees. Degrees beside a node are read as well.
/// </summary>
/// <param name="Projection">What turned the degrees into metres; null if there were none.</param>
internal sealed record PlaceColumns(SitePoint[] Positions, string?[] Nodes, LocalProjection? Projection)
{
    private const double MaxCoordinateM = 1e8;
    private const double MaxLatitude = 89;
    private const double MaxLongitude = 360;

    /// <param name="networkNodes">The ids of the network's nodes; null without a network.</param>
    /// <param name="projection">The projection to use for degrees. If null, one is centred on the first row.</param>
    public static PlaceColumns Read(
        UserTable table, IReadOnlyCollection<string>? networkNodes, LocalProjection? projection)
    {
        TableColumn? node = table.Find("node", "junction");
        TableColumn? latitude = table.Find("lat", "latitude");
        if (node is not null && networkNodes is not null)
        {
            if (latitude is not null && latitude.Numbers().All(double.IsFinite))
            {
                return FromDegrees(table, latitude, ReadNodes(node, networkNodes), projection);
            }

            SitePoint[] unknown = [.. Enumerable.Repeat(SitePoint.Unknown, table.RowCount)];
            return new PlaceColumns(unknown, ReadNodes(node, networkNodes), Projection: null);
        }

        string?[] noNodes = new string?[table.RowCount];
        if (table.Find("x", "easting", "east") is { } x)
        {
            double[] eastM = ReadMetres(x);
            double[] northM = ReadMetres(table.Column("y", "northing", "north"));
            return new PlaceColumns([.. eastM.Zip(northM, (xM, yM) => new SitePoint(xM, yM))], noNodes, null);
        }

        if (latitude is not null)
        {
            return FromDegrees(table, latitude, noNodes, projection);
        }

        throw table.Error(node is null
            ? "there are no places in it. Give the columns x and y in metres, or lat and lon, or node with a network."
            : "its places are nodes, which need the network file.");
    }

    private static PlaceColumns FromDegrees(
        UserTable table, TableColumn latitude, string?[] nodes, LocalProjection? projection)
    {
        double[] latitudes = latitude.RequiredNumbers();
        RequireWithin(latitude, latitudes, MaxLatitude, "is not a latitude. Are lat and lon swapped?");
        TableColumn longitude = table.Column("lon", "longitude", "lng", "long");
        double[] longitudes = longitude.RequiredNumbers();
        RequireWithin(longitude, longitudes, MaxLongitude, "is not a longitude.");
        if (table.RowCount == 0)
        {
            return new PlaceColumns([], nodes, projection);
        }

        projection ??= new LocalProjection(latitudes[0], longitudes[0]);
        return new PlaceColumns([.. latitudes.Zip(longitudes, projection.ToMap)], nodes, projection);
    }

    private static double[] ReadMetres(TableColumn column)
    {
        double[] valuesM = column.Require(column.Metres());
        RequireWithin(column, valuesM, MaxCoordinateM, "is not a place on Earth.");
        return valuesM;
    }

    private static void RequireWithin(TableColumn column, double[] values, double limit, string problem)
    {
        int row = Array.FindIndex(values, value => Math.Abs(value) > limit);
        if (row >= 0)
        {
            throw column.Error(row, problem);
        }
    }

    // An id in the same letter case is preferred, since a network may have both "a1" and "A1".
    private static string[] ReadNodes(TableColumn column, IReadOnlyCollection<string> nodes)
    {
        string NodeOf(string id, int row) =>
            nodes.FirstOrDefault(node => node == id)
            ?? nodes.FirstOrDefault(node => node.Equals(id, StringComparison.OrdinalIgnoreCase))
            ?? throw column.Error(row, $"is not a node of the network.{Spelling.Hint(id, nodes)}");

        return [.. column.RequiredTexts().Select(NodeOf)];
    }
}
