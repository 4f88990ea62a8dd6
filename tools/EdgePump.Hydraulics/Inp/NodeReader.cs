namespace EdgePump.Hydraulics.Inp;

/// <summary>
/// Reads the nodes of an .inp file into the network, in SI units. The words of a line, counted from 0, are
/// <code>
/// [JUNCTIONS]   id elevation [demand] [pattern]
/// [RESERVOIRS]  id head [pattern]
/// [TANKS]       id elevation level min-level max-level diameter [min-volume] [volume-curve] [overflow]
/// [DEMANDS]     id demand [pattern] ;category
/// [EMITTERS]    id coefficient
/// </code>
/// </summary>
internal sealed class NodeReader(ReadContext context)
{
    private readonly PipeNetwork _network = context.Network;
    private readonly FileUnits _units = context.Units;
    private readonly Pattern? _defaultPattern = context.Network.FindPattern(context.Network.Options.DefaultPatternId);

    public void Read()
    {
        foreach (InpRow row in context.Document.Rows("JUNCTIONS").Concat(context.Document.Rows("RESERVOIRS", "TANKS")))
        {
            if (_network.NodeWithExactId(row[0]) is { } earlier)
            {
                throw row.Error($"{earlier} is already defined on line {earlier.Line}.");
            }

            Node node = row switch
            {
                { Section: "JUNCTIONS" } => ReadJunction(row),
                { Count: <= 3 } => ReadReservoir(row),
                _ => ReadTank(row),
            };
            node.Line = row.Line;
        }

        ReadDemands();
        WarnOfMissingDefaultPattern();
        foreach (InpRow row in context.Document.Rows("EMITTERS"))
        {
            double coefficient =
                row.NotNegative(1, "the emitter's coefficient") * _units.Emitter(_network.Options.EmitterExponent);
            JunctionAt(row)?.EmitterCoefficient = coefficient;
        }
    }

    // EPANET writes "Pattern 1" into every file, whether there is such a pattern or not.
    private void WarnOfMissingDefaultPattern()
    {
        string id = _network.Options.DefaultPatternId;
        IEnumerable<Demand> demands = _network.Junctions.SelectMany(junction => junction.Demands);
        bool isMissing = _defaultPattern is null && id != "1" && _network.Patterns.Count > 0;
        if (isMissing && demands.Any(demand => demand is { Pattern: null, BaseM3s: not 0 }))
        {
            InpRow? option = context.Document.Rows("OPTIONS").LastOrDefault(row => OptionNames.Of(row) == "Pattern");
            option?.Warn(
                $"pattern {id} is not defined in [PATTERNS], so demands without a pattern of their own stay constant.");
        }
    }

    private Junction ReadJunction(InpRow row)
    {
        Junction junction = _network.AddJunction(row[0], row.Number(1, "the elevation") * _units.LengthM);
        if (row.Count > 2)
        {
            junction.Demands.Add(ReadDemand(row, 2, null));
        }

        row.WarnOfWordsFrom(4);
        return junction;
    }

    private Demand ReadDemand(InpRow row, int index, string? category) =>
        new(
            row.Number(index, "the demand") * _units.FlowM3s,
            context.OptionalPatternAt(row, index + 1) ?? _defaultPattern,
            category);

    // Old files list reservoirs under [TANKS], so the columns decide which is which.
    private Reservoir ReadReservoir(InpRow row)
    {
        Reservoir reservoir = _network.AddReservoir(row[0], row.Number(1, "the head") * _units.LengthM);
        reservoir.HeadPattern = context.OptionalPatternAt(row, 2);
        return reservoir;
    }

    private Node ReadTank(InpRow row)
    {
        double Length(int index, string what) => row.NotNegative(index, what) * _units.LengthM;

        double floorM = row.Number(1, "the elevation") * _units.LengthM;
        double levelM = Length(2, "the initial level");
        double minM = Length(3, "the lowest level");
        double maxM = Length(4, "the highest level");
        double diameterM = Length(5, "the diameter");
        Curve? curve = row.Count > 7 && row[7] is not ("" or "*") ? context.CurveAt(row, 7, isVolume: true) : null;
        if (diameterM == 0)
        {
            string remedy = curve is null ? "" : " Any diameter above zero lets it follow its volume curve.";
            row.Warn($"tank {row[0]} has no diameter, so as in EPANET it is a reservoir at its initial level.{remedy}");
            return _network.AddReservoir(row[0], floorM + levelM);
        }

        Tank tank = _network.AddTank(row[0], floorM, diameterM, levelM, maxM);
        tank.MinLevelM = minM;
        tank.VolumeCurve = curve;
        tank.MinVolumeM3 = row.Count > 6 ? row.NotNegative(6, "the least volume") * _units.VolumeM3 : 0;
        tank.CanOverflow = row.Count > 8 && row.Choice(8, "the overflow", "NO", "YES") == 1;
        CheckLevels(tank, row);
        return tank;
    }

    private static void CheckLevels(Tank tank, InpRow row)
    {
        if (tank.InitialLevelM < tank.MinLevelM || tank.InitialLevelM > tank.MaxLevelM)
        {
            throw row.Error($"the initial level of {tank} must lie between its lowest and its highest level.");
        }

        if (tank.VolumeCurve is not { } curve)
        {
            return;
        }

        bool coversLevels = curve.X.Length >= 2 && tank.MinLevelM >= curve.X[0] && tank.MaxLevelM <= curve.X[^1];
        bool falls = Enumerable.Range(1, curve.Y.Length - 1).Any(i => curve.Y[i] < curve.Y[i - 1]);
        if (!coversLevels || falls)
        {
            throw row.Error($"volume curve {curve.Id} must rise, and cover all the levels of {tank}.");
        }
    }

    // A junction's lines in [DEMANDS] replace the demand on its own line.
    private void ReadDemands()
    {
        HashSet<Junction> replaced = [];
        foreach (InpRow row in context.Document.Rows("DEMANDS"))
        {
            if (row.Is(0, "MULT") && _network.FindNode(row[0]) is null)
            {
                _network.Options.DemandMultiplier = row.Positive(1, "the demand multiplier");
            }
            else if (JunctionAt(row) is { } junction)
            {
                if (replaced.Add(junction))
                {
                    junction.Demands.Clear();
                }

                junction.Demands.Add(ReadDemand(row, 1, row.Comment.Length > 0 ? row.Comment : null));
            }
        }
    }

    private Junction? JunctionAt(InpRow row)
    {
        Node node = context.NodeAt(row, 0);
        if (node is not Junction && row.Number(1, "the value") != 0)
        {
            row.Warn($"{node} is no junction, so its line in [{row.Section}] is not used.");
        }

        return node as Junction;
    }
}
