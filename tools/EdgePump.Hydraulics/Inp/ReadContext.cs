namespace EdgePump.Hydraulics.Inp;

/// <summary>
/// What the section readers of an .inp file share: the document, the network so far, and look-ups of the node, link,
/// pattern or curve that a word of a line names. An unknown id is an error at that line.
/// </summary>
internal sealed class ReadContext(InpDocument document, PipeNetwork network)
{
    private readonly IdTable<List<InpRow>> _curveRows = new("curve");
    private readonly Dictionary<(string Id, bool IsVolume), Curve> _curves = [];

    public InpDocument Document => document;

    public PipeNetwork Network => network;

    public FileUnits Units => network.Units;

    public Node NodeAt(InpRow row, int index) => network.FindNode(row.Word(index, "a node"))
        ?? throw row.Error($"node {row[index]} is not defined in [JUNCTIONS], [RESERVOIRS] or [TANKS].");

    public Link LinkAt(InpRow row, int index) => network.FindLink(row.Word(index, "a link"))
        ?? throw row.Error($"link {row[index]} is not defined in [PIPES], [PUMPS] or [VALVES].");

    public Pattern PatternAt(InpRow row, int index) => network.FindPattern(row.Word(index, "a pattern"))
        ?? throw row.Error($"pattern {row[index]} is not defined in [PATTERNS].");

    public Pattern? OptionalPatternAt(InpRow row, int index) =>
        index < row.Count && row[index] is not ("" or "*") ? PatternAt(row, index) : null;

    /// <summary>A curve gets its units from its use: volume against level, or head against flow.</summary>
    public Curve CurveAt(InpRow row, int index, bool isVolume)
    {
        List<InpRow> rows = _curveRows.Find(row.Word(index, "a curve"))
            ?? throw row.Error($"curve {row[index]} is not defined in [CURVES].");
        string id = rows[0][0];
        if (!_curves.TryGetValue((id, isVolume), out Curve? curve))
        {
            double xUnit = isVolume ? Units.LengthM : Units.FlowM3s;
            double yUnit = isVolume ? Units.VolumeM3 : Units.LengthM;
            curve = new Curve(id, [.. Points(rows).Select(point => (point.X * xUnit, point.Y * yUnit))]);
            _curves[(id, isVolume)] = curve;
        }

        return curve;
    }

    public void ReadPatternsAndCurves()
    {
        foreach (IGrouping<string, InpRow> rows in document.Rows("PATTERNS").GroupBy(row => row[0]))
        {
            double[] factors =
            [
                .. rows.SelectMany(row =>
                    Enumerable.Range(1, row.Count - 1).Select(i => row.Number(i, "a pattern's factor"))),
            ];
            network.AddPattern(rows.Key, factors.Length > 0 ? factors : [1]);
        }

        foreach (IGrouping<string, InpRow> rows in document.Rows("CURVES").GroupBy(row => row[0]))
        {
            _curveRows.Add(rows.Key, [.. rows]);
        }
    }

    private static IEnumerable<(double X, double Y)> Points(List<InpRow> rows)
    {
        double lastX = double.NegativeInfinity;
        foreach (InpRow row in rows)
        {
            double x = row.Number(1, "the curve's X");
            double y = row.Number(2, "the curve's Y");
            if (row.IsNumber(3))
            {
                row.RejectWordsFrom(3);
            }

            // The margin keeps two values apart after their conversion to SI.
            if (x <= lastX + (1e-12 * Math.Abs(x)))
            {
                throw row.Error($"the X values of curve {row[0]} must rise from line to line.");
            }

            lastX = x;
            yield return (x, y);
        }
    }
}
