using EdgePump.Common;
using EdgePump.Tables;

namespace EdgePump.Bursts.Files;

/// <summary>The place of each row of a table, from whichever of node, x and y, or lat and lon it has.</summary>
internal sealed record PlaceColumns(SitePoint[] Positions, string?[] Nodes, LocalProjection? Projection)
{
    private const double FarthestM = 1e8;

    public static PlaceColumns Read(UserTable table, IReadOnlyCollection<string>? nodes, LocalProjection? projection)
    {
        string?[] noNodes = new string?[table.RowCount];
        TableColumn? node = table.Find("node", "junction");
        TableColumn? latitude = table.Find("lat", "latitude");
        if (node is not null && nodes is not null)
        {
            return latitude?.Numbers().All(double.IsFinite) == true
                ? FromDegrees(table, latitude, ReadNodes(node, nodes), projection)
                : new PlaceColumns([.. noNodes.Select(_ => SitePoint.Unknown)], ReadNodes(node, nodes), null);
        }

        if (table.Find("x", "easting", "east") is { } x)
        {
            return new PlaceColumns(
                [.. Metres(x).Zip(Metres(table.Column("y", "northing", "north")), (xM, yM) => new SitePoint(xM, yM))],
                noNodes,
                null);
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
        UserTable table,
        TableColumn latitude,
        string?[] nodes,
        LocalProjection? projection)
    {
        double[] latitudes = Within(
            latitude, latitude.RequiredNumbers(), 89, "is not a latitude. Are lat and lon swapped?");
        TableColumn longitude = table.Column("lon", "longitude", "lng", "long");
        double[] longitudes = Within(longitude, longitude.RequiredNumbers(), 360, "is not a longitude.");
        projection ??= table.RowCount > 0 ? new LocalProjection(latitudes[0], longitudes[0]) : null;
        return new PlaceColumns(
            [.. latitudes.Zip(longitudes, (north, east) => projection!.ToMap(north, east))], nodes, projection);
    }

    private static double[] Metres(TableColumn column) =>
        Within(column, column.Require(column.Metres()), FarthestM, "is not a place on Earth.");

    private static double[] Within(TableColumn column, double[] values, double limit, string cause) =>
        Array.FindIndex(values, value => Math.Abs(value) > limit) is >= 0 and var row
            ? throw column.Error(row, cause)
            : values;

    private static string[] ReadNodes(TableColumn column, IReadOnlyCollection<string> nodes) =>
    [
        .. column.RequiredTexts().Select((id, row) => nodes.FirstOrDefault(node => node == id)
            ?? nodes.FirstOrDefault(node => node.Equals(id, StringComparison.OrdinalIgnoreCase))
            ?? throw column.Error(row, $"is not a node of the network.{Spelling.Hint(id, nodes)}")),
    ];
}
