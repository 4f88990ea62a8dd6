namespace EdgePump.Hydraulics.Inp;

/// <summary>Reads [COORDINATES], [VERTICES], [TAGS] and the unit of [BACKDROP]. None of them changes a result.</summary>
internal static class MapReader
{
    public static void Read(InpDocument document, PipeNetwork network)
    {
        List<InpRow> orphans = [];
        foreach (InpRow row in document.Rows("COORDINATES", "VERTICES"))
        {
            var point = new MapPoint(row.Number(1, "the X coordinate"), row.Number(2, "the Y coordinate"));
            if (row.Section == "COORDINATES" && network.FindNode(row[0]) is { } node)
            {
                node.Position = point;
            }
            else if (row.Section == "VERTICES" && network.FindLink(row[0]) is { } link)
            {
                link.Vertices.Add(point);
            }
            else
            {
                orphans.Add(row);
            }
        }

        orphans.FirstOrDefault()?.Warn($"{orphans[0][0]} is on the map, but not in the model ({orphans.Count} such lines).");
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
