namespace EdgePump.Hydraulics.Inp;

/// <summary>
/// Reads the map of an .inp file: [COORDINATES], [VERTICES], [TAGS] and the unit of [BACKDROP]. None of them changes a
/// result, so a line that cannot be used is not an error.
/// </summary>
internal static class MapReader
{
    public static void Read(InpDocument document, PipeNetwork network)
    {
        ReadPoints(document, network);
        ReadTags(document, network);
        InpRow? unit = document.Rows("BACKDROP").LastOrDefault(row => row.Is(0, "UNIT"));
        network.MapUnitM = unit switch
        {
            not null when unit.Is(1, "METER") => 1,
            not null when unit.Is(1, "FEET") => Physics.FootM,
            _ => null,
        };
    }

    private static void ReadPoints(InpDocument document, PipeNetwork network)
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

        if (unused is [var first, ..])
        {
            first.Warn(
                $"{first[0]} is left off the map: it is not in the model, "
                    + $"or lacks an X and a Y ({unused.Count} such in all).");
        }
    }

    // A line reads: NODE|LINK id tag.
    private static void ReadTags(InpDocument document, PipeNetwork network)
    {
        foreach (InpRow row in document.Rows("TAGS").Where(row => row.Count >= 3))
        {
            if (row.Is(0, "NODE"))
            {
                network.FindNode(row[1])?.Tag = row[2];
            }
            else if (row.Is(0, "LINK"))
            {
                network.FindLink(row[1])?.Tag = row[2];
            }
        }
    }
}
