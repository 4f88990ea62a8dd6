namespace EdgePump.Hydraulics.Inp;

/// <summary>
/// Reads [COORDINATES], [VERTICES], [TAGS] and the unit of [BACKDROP]. None of them changes a result.
/// </summary>
internal static class MapReader
{
    public static void Read(InpDocument document, PipeNetwork network)
    {
        List<InpRow> unused = [];
        foreach (InpRow row in document.Rows("COORDINATES", "VERTICES"))
        {
            MapPoint? point =
                row.IsNumber(1) && row.IsNumber(2) ? new MapPoint(row.Number(1, "X"), row.Number(2, "Y")) : null;
            if (point is not null && row.Section == "COORDINATES" && network.FindNode(row[0]) is { } node)
            {
                node.Position = point;
            }
            else if (point is not null && row.Section == "VERTICES" && network.FindLink(row[0]) is { } link)
            {
                link.Vertices.Add(point.Value);
            }
            else
            {
                unused.Add(row);
            }
        }

        unused
            .FirstOrDefault()
            ?.Warn(
                $"{unused[0][0]} is left off the map: it is not in the model, "
                    + $"or lacks an X and a Y ({unused.Count} such in all).");
        foreach (InpRow row in document.Rows("TAGS").Where(row => row.Count >= 3))
        {
            (row.Is(0, "NODE") ? network.FindNode(row[1]) : null)?.Tag = row[2];
            (row.Is(0, "LINK") ? network.FindLink(row[1]) : null)?.Tag = row[2];
        }

        InpRow? unit = document.Rows("BACKDROP").LastOrDefault(row => row.Is(0, "UNIT"));
        network.MapUnitM = unit?.Match(1, "METER", "FEET") switch
        {
            0 => 1,
            1 => Physics.FootM,
            _ => null,
        };
    }
}
