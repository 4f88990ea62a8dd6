using EdgePump.Hydraulics.Equations;

namespace EdgePump.Hydraulics.Inp;

/// <summary>
/// One line that says something of a model. The lines with one key in one section replace each other as a group.
/// </summary>
/// <param name="IsImplied">True where a file without this line would mean the same.</param>
internal sealed record ModelRow(string Section, string Key, string Text, string? Comment = null, bool IsImplied = false)
{
    public static ModelRow Of(string section, params object?[] words) => new(section, (string)words[0]!, Line(words));

    public static string Line(params object?[] words) =>
        " " + string.Join(' ', words.OfType<object>().Select(word => Word(word).PadRight(11))).TrimEnd();

    // Twelve digits drop the noise of converting units twice.
    private static string Word(object word) =>
        word switch
        {
            double number => (number + 0.0).ToString("G12", System.Globalization.CultureInfo.InvariantCulture),
            string text
                when text.Length == 0
                    || text[0] == '['
                    || text.Any(letter => char.IsWhiteSpace(letter) || letter == ';') => $"\"{text}\"",
            _ => $"{word}",
        };
}

/// <summary>A model's nodes, links, patterns, curves and map as lines of an .inp file, in its file's units.</summary>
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
        // No .inp formula has a fixed Darcy factor, but Manning's is just as quadratic in the flow.
        HeadLossFormula formula = network.Options.HeadLoss;
        double roughness =
            formula != HeadLossFormula.FixedDarcyFactor
                ? pipe.Roughness / _units.Roughness(formula)
                : Math.Sqrt(
                    PipeFriction.ResistancePerMetre(formula, pipe.DiameterM, pipe.Roughness)
                        / PipeFriction.ResistancePerMetre(HeadLossFormula.ChezyManning, pipe.DiameterM, 1));
        double length = pipe.LengthM / _units.LengthM;
        double diameter = pipe.DiameterM / _units.DiameterM;
        string status = pipe.HasCheckValve ? "CV" : pipe.InitialStatus == LinkStatus.Closed ? "Closed" : "Open";
        yield return ModelRow.Of(
            "PIPES", pipe.Id, pipe.From.Id, pipe.To.Id, length, diameter, roughness, pipe.MinorLoss, status);
        if (!pipe.HasCheckValve)
        {
            yield return ModelRow.Of("STATUS", pipe.Id, status) with { IsImplied = true };
        }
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
        yield return valve.InitialStatus == LinkStatus.Active
            ? ModelRow.Of("STATUS", valve.Id, followsCurve ? "Open" : setting) with { IsImplied = true }
            : ModelRow.Of("STATUS", valve.Id, valve.InitialStatus);
    }

    private static IEnumerable<ModelRow> TagRow(string noun, string id, string? tag) =>
        tag is null ? [] : [ModelRow.Of("TAGS", noun, id, tag) with { Key = $"{noun} {id}" }];

    private IEnumerable<ModelRow> PatternRows()
    {
        bool needsConstant = _hasDefaultPattern && network.FindPattern(ConstantPattern) is null
            && network.Junctions.Any(junction => junction.Demands.Exists(demand => demand.Pattern is null));
        return network
            .Patterns.SelectMany(pattern =>
                pattern.Factors.Cast<object>().Chunk(6).Select(six => ModelRow.Of("PATTERNS", [pattern.Id, .. six])))
            .Concat(needsConstant ? [ModelRow.Of("PATTERNS", ConstantPattern, 1.0)] : []);
    }

    private IEnumerable<ModelRow> CurveRows()
    {
        IEnumerable<Curve?> flowCurves =
            network.Pumps.Select(pump => pump.HeadCurve).Concat(network.Valves.Select(valve => valve.LossCurve));
        IEnumerable<Curve?> volumeCurves = network.Tanks.Select(tank => tank.VolumeCurve);
        ModelRow[][] curves =
        [
            .. flowCurves.OfType<Curve>().Distinct().Select(curve => Points(curve, _units.FlowM3s, _units.LengthM)),
            .. volumeCurves.OfType<Curve>().Distinct().Select(curve => Points(curve, _units.LengthM, _units.VolumeM3)),
        ];
        return curves
            .GroupBy(rows => rows[0].Key)
            .SelectMany(sameId =>
                sameId.All(rows => rows.SequenceEqual(sameId.First()))
                    ? sameId.First()
                    : throw network.Fault(0, $"two different curves have the id {sameId.Key}."));

        static ModelRow[] Points(Curve curve, double xUnit, double yUnit) =>
            [.. Enumerable.Range(0, curve.X.Length)
                .Select(i => ModelRow.Of("CURVES", curve.Id, curve.X[i] / xUnit, curve.Y[i] / yUnit))];
    }
}
