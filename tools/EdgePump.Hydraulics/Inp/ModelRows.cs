using EdgePump.Hydraulics.Equations;

namespace EdgePump.Hydraulics.Inp;

/// <summary>
/// Turns a network's nodes, links, patterns, curves, map and options into lines of an .inp file, in the units of its
/// own file. <see cref="InpWriter"/> compares these lines to find what has changed.
/// </summary>
internal sealed class ModelRows(PipeNetwork network)
{
    /// <summary>For demands without a pattern, which a reader would otherwise give the default one.</summary>
    private const string ConstantPattern = "EdgePump-constant";

    private readonly FileUnits _units = network.Units;
    private readonly bool _hasDefaultPattern = network.FindPattern(network.Options.DefaultPatternId) is not null;

    public IEnumerable<ModelRow> All() => network.Title.Split('\n', StringSplitOptions.RemoveEmptyEntries)
        .Select(line => new ModelRow("TITLE", "", line))
        .Concat(network.Nodes.SelectMany(NodeRows))
        .Concat(network.Links.SelectMany(LinkRows))
        .Concat(PatternRows())
        .Concat(CurveRows())
        .Concat(OptionRows.Of(network));

    private IEnumerable<ModelRow> NodeRows(Node node)
    {
        double elevation = node.ElevationM / _units.LengthM;
        IEnumerable<ModelRow> own = node switch
        {
            Junction junction => JunctionRows(junction, elevation),
            Tank tank => [TankRow(tank, elevation)],
            _ => [ModelRow.Of("RESERVOIRS", node.Id, elevation, ((Reservoir)node).HeadPattern?.Id)],
        };
        return own.Concat(node.Position is { } point ? [ModelRow.Of("COORDINATES", node.Id, point.X, point.Y)] : [])
            .Concat(TagRow("NODE", node.Id, node.Tag));
    }

    private IEnumerable<ModelRow> JunctionRows(Junction junction, double elevation)
    {
        Demand? only = junction.Demands is [{ Category: null } single] ? single : null;
        double? ownDemand = junction.Demands.Count == 0 ? 0 : only?.BaseM3s / _units.FlowM3s;
        yield return ModelRow.Of("JUNCTIONS", junction.Id, elevation, ownDemand, only is null ? null : PatternId(only));
        foreach (Demand demand in junction.Demands)
        {
            ModelRow row = ModelRow.Of("DEMANDS", junction.Id, demand.BaseM3s / _units.FlowM3s, PatternId(demand));
            yield return row with { Comment = demand.Category ?? "", IsImplied = only is not null };
        }

        if (junction.EmitterCoefficient > 0)
        {
            yield return ModelRow.Of(
                "EMITTERS", junction.Id, junction.EmitterCoefficient / _units.Emitter(network.Options.EmitterExponent));
        }
    }

    private string? PatternId(Demand demand) => demand.Pattern?.Id ?? (_hasDefaultPattern ? ConstantPattern : null);

    // Without a diameter, even a tank with a volume curve would be read back as a reservoir.
    private ModelRow TankRow(Tank tank, double elevation) => ModelRow.Of(
        "TANKS",
        tank.Id,
        elevation,
        tank.InitialLevelM / _units.LengthM,
        tank.MinLevelM / _units.LengthM,
        tank.MaxLevelM / _units.LengthM,
        tank is { DiameterM: 0, VolumeCurve: not null } ? 1 : tank.DiameterM / _units.LengthM,
        tank.MinVolumeM3 / _units.VolumeM3,
        tank.VolumeCurve?.Id ?? (tank.CanOverflow ? "*" : null),
        tank.CanOverflow ? "YES" : null);

    private IEnumerable<ModelRow> LinkRows(Link link)
    {
        IEnumerable<ModelRow> own = link switch
        {
            Pipe pipe => PipeRows(pipe),
            Pump pump => PumpRows(pump),
            _ => ValveRows((Valve)link),
        };
        return own.Concat(link.Vertices.Select(point => ModelRow.Of("VERTICES", link.Id, point.X, point.Y)))
            .Concat(TagRow("LINK", link.Id, link.Tag));
    }

    private IEnumerable<ModelRow> PipeRows(Pipe pipe)
    {
        HeadLossFormula formula = network.Options.HeadLoss;
        double roughness = formula == HeadLossFormula.FixedDarcyFactor
            ? EquivalentManningN(pipe)
            : pipe.Roughness / _units.Roughness(formula);
        double length = pipe.LengthM / _units.LengthM;
        double diameter = pipe.DiameterM / _units.DiameterM;
        string status = pipe switch
        {
            { HasCheckValve: true } => "CV",
            { InitialStatus: LinkStatus.Closed } => "Closed",
            _ => "Open",
        };
        yield return ModelRow.Of(
            "PIPES", pipe.Id, pipe.From.Id, pipe.To.Id, length, diameter, roughness, pipe.MinorLoss, status);
        if (!pipe.HasCheckValve)
        {
            yield return ModelRow.Of("STATUS", pipe.Id, status) with { IsImplied = true };
        }
    }

    // No .inp formula has a fixed Darcy factor, but Manning's is just as quadratic in the flow.
    private static double EquivalentManningN(Pipe pipe)
    {
        double resistance = PipeFriction.ResistancePerMetre(
            HeadLossFormula.FixedDarcyFactor, pipe.DiameterM, pipe.Roughness);
        double resistanceAtOne = PipeFriction.ResistancePerMetre(HeadLossFormula.ChezyManning, pipe.DiameterM, 1);
        return Math.Sqrt(resistance / resistanceAtOne);
    }

    private IEnumerable<ModelRow> PumpRows(Pump pump)
    {
        object?[] source = pump.PowerKw > 0 ? ["POWER", pump.PowerKw / _units.PowerKw] : ["HEAD", pump.HeadCurve?.Id];
        object?[] speed = pump.Speed == 1 ? [] : ["SPEED", pump.Speed];
        object?[] pattern = pump.SpeedPattern is null ? [] : ["PATTERN", pump.SpeedPattern.Id];
        yield return ModelRow.Of("PUMPS", [pump.Id, pump.From.Id, pump.To.Id, .. source, .. speed, .. pattern]);
        yield return pump.InitialStatus == LinkStatus.Closed
            ? ModelRow.Of("STATUS", pump.Id, "Closed")
            : ModelRow.Of("STATUS", pump.Id, pump.Speed) with { IsImplied = true };
    }

    private IEnumerable<ModelRow> ValveRows(Valve valve)
    {
        bool followsCurve = valve.Kind == ValveKind.GeneralPurpose;
        object? setting = followsCurve ? valve.LossCurve?.Id : valve.Setting / _units.Setting(valve);
        double diameter = valve.DiameterM / _units.DiameterM;
        string kind = LinkReader.ValveNames[(int)valve.Kind];
        yield return ModelRow.Of(
            "VALVES", valve.Id, valve.From.Id, valve.To.Id, diameter, kind, setting, valve.MinorLoss);
        object? activeStatus = followsCurve ? "Open" : setting;
        yield return valve.InitialStatus == LinkStatus.Active
            ? ModelRow.Of("STATUS", valve.Id, activeStatus) with { IsImplied = true }
            : ModelRow.Of("STATUS", valve.Id, valve.InitialStatus);
    }

    private static IEnumerable<ModelRow> TagRow(string noun, string id, string? tag) =>
        tag is null ? [] : [ModelRow.Of("TAGS", noun, id, tag) with { Key = $"{noun} {id}" }];

    private IEnumerable<ModelRow> PatternRows()
    {
        const int FactorsPerLine = 6;
        foreach (Pattern pattern in network.Patterns)
        {
            foreach (object[] factors in pattern.Factors.Cast<object>().Chunk(FactorsPerLine))
            {
                yield return ModelRow.Of("PATTERNS", [pattern.Id, .. factors]);
            }
        }

        IEnumerable<Demand> demands = network.Junctions.SelectMany(junction => junction.Demands);
        bool needsConstant = _hasDefaultPattern && demands.Any(demand => demand.Pattern is null);
        if (needsConstant && network.FindPattern(ConstantPattern) is null)
        {
            yield return ModelRow.Of("PATTERNS", ConstantPattern, 1.0);
        }
    }

    private List<ModelRow> CurveRows()
    {
        IEnumerable<Curve?> flowCurves =
            network.Pumps.Select(pump => pump.HeadCurve).Concat(network.Valves.Select(valve => valve.LossCurve));
        IEnumerable<Curve?> volumeCurves = network.Tanks.Select(tank => tank.VolumeCurve);
        ModelRow[][] curves =
        [
            .. flowCurves.OfType<Curve>().Distinct().Select(curve => Points(curve, _units.FlowM3s, _units.LengthM)),
            .. volumeCurves.OfType<Curve>().Distinct().Select(curve => Points(curve, _units.LengthM, _units.VolumeM3)),
        ];
        List<ModelRow> all = [];
        foreach (IGrouping<string, ModelRow[]> sameId in curves.GroupBy(rows => rows[0].Key))
        {
            ModelRow[] first = sameId.First();
            if (!sameId.All(rows => rows.SequenceEqual(first)))
            {
                throw network.Error(0, $"two different curves have the id {sameId.Key}.");
            }

            all.AddRange(first);
        }

        return all;

        static ModelRow[] Points(Curve curve, double xUnit, double yUnit) =>
            [.. Enumerable.Range(0, curve.X.Length)
                .Select(i => ModelRow.Of("CURVES", curve.Id, curve.X[i] / xUnit, curve.Y[i] / yUnit))];
    }
}
