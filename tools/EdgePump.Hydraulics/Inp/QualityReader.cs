using System.Globalization;
using EdgePump.Hydraulics.Quality;

namespace EdgePump.Hydraulics.Inp;

/// <summary>Reads [QUALITY], [SOURCES], [REACTIONS], [MIXING] and the options that go with them.</summary>
internal sealed class QualityReader(PipeNetwork network, InpDocument document)
{
    /// <summary>A diffusivity above this is a multiple of chlorine's, and otherwise in the file's unit.</summary>
    private const double LeastRelativeDiffusivity = 1e-4;

    public QualityModel Read()
    {
        Dictionary<Tank, (TankMixing, double)> mixing = [];
        QualityModel model = document
            .Rows("OPTIONS", "TIMES")
            .Aggregate(new QualityModel(network) { Mixing = mixing }, ReadOption);
        foreach (InpRow row in document.Rows("QUALITY").Where(row => row.Count > 1))
        {
            double value = row.NotNegative(Math.Min(row.Count - 1, 2), "the initial quality");
            IEnumerable<Node> nodes =
                row.Count == 2 ? [NodeAt(row, 0)] : network.Nodes.Where(node => InRange(row, 0, node.Id));
            nodes.ToList().ForEach(node => model.Initial[node.Index] = value);
        }

        foreach (InpRow row in document.Rows("SOURCES").Where(row => row.Count > 1))
        {
            model.Sources[NodeAt(row, 0).Index] = ReadSource(row);
        }

        foreach (InpRow row in document.Rows("MIXING").Where(row => row.Count > 1 && NodeAt(row, 0) is Tank))
        {
            double share = row.Count > 2 ? row.NotNegative(2, "the inlet compartment's share") : 1;
            mixing[(Tank)NodeAt(row, 0)] = (
                (TankMixing)row.Choice(1, "the mixing", "MIXED", "2COMP", "FIFO", "LIFO"),
                share is > 0 and < 1 ? share : 1);
        }

        model = ReadReactions(model, [.. document.Rows("REACTIONS").Where(row => row.Count > 2)]);
        document.Numbers.RefuseAmbiguity();
        return model;
    }

    /// <summary>As in EPANET, a range of numbers is compared by number, and any other as text.</summary>
    private static bool InRange(InpRow row, int first, string id) =>
        LeadingNumber(row[first]) > 0 && LeadingNumber(row[first + 1]) > 0
        ? LeadingNumber(id) >= LeadingNumber(row[first]) && LeadingNumber(id) <= LeadingNumber(row[first + 1])
        : string.CompareOrdinal(row[first], id) <= 0 && string.CompareOrdinal(id, row[first + 1]) <= 0;

    private static long LeadingNumber(string id) =>
        long.TryParse([.. id.TakeWhile(char.IsAsciiDigit)], CultureInfo.InvariantCulture, out long number) ? number : 0;

    private Node NodeAt(InpRow row, int index) =>
        network.FindNode(row.Word(index, "the node")) ?? throw row.Fault($"there is no node '{row[index]}'.");

    private QualityModel ReadOption(QualityModel model, InpRow row) =>
        (row.Count > 1 ? OptionReader.NameOf(row) : null) switch
        {
            "Quality" when row.Is(1, "NONE") => model with { Kind = QualityKind.None },
            "Quality" when row.Is(1, "AGE") => model with { Kind = QualityKind.Age },
            "Quality" when row.Is(1, "TRACE") => model with { Kind = QualityKind.Trace, TraceNode = NodeAt(row, 2) },
            "Quality" => model with { Kind = QualityKind.Chemical, ChemicalUnit = row.Is(2, "u") ? "ug/L" : "mg/L" },
            "Tolerance" => model with { Tolerance = row.NotNegative(1, "the tolerance") },
            "Diffusivity" when row.NotNegative(1, "the diffusivity") is var value => model with
            {
                DiffusivityM2s =
                    value
                    * (
                        value > LeastRelativeDiffusivity
                            ? QualityModel.ChlorineDiffusivityM2s
                            : Math.Pow(network.Units.LengthM, 2)),
            },
            "Quality Timestep" when row.Count > 2 && row.Seconds(2, "the quality step") is >= 1 and var stepS =>
                model with
                {
                    StepS = Math.Min((long)Math.Round(stepS), network.Times.LongestStepS),
                },
            _ => model,
        };

    private QualitySource ReadSource(InpRow row)
    {
        int strength = row.IsNumber(1) ? 1 : 2;
        return new QualitySource(
            strength == 1
                ? SourceKind.Concentration
                : (SourceKind)row.Choice(1, "the kind of source", "CONCEN", "MASS", "SETPOINT", "FLOWPACED"),
            row.NotNegative(strength, "the source's strength"),
            row.Count <= strength + 1 || row[strength + 1] is "*" or ""
                ? null
                : network.FindPattern(row[strength + 1])
                    ?? throw row.Fault($"there is no pattern '{row[strength + 1]}'."));
    }

    private QualityModel ReadReactions(QualityModel model, InpRow[] rows)
    {
        Array.ForEach(rows, row =>
            row.Choice(0, "the reaction", "ORDER", "GLOB", "BULK", "WALL", "TANK", "LIMIT", "ROUG"));
        double Setting(string first, string second, double fallback) =>
            rows.LastOrDefault(row => row.Is(0, first)
                && row.Is(1, second)) is { } row ? row.Number(row.Count - 1, "the coefficient") : fallback;

        bool isWallOrderZero = Setting("ORDER", "WALL", 1) == 0;
        double wallUnit = Math.Pow(network.Units.LengthM, isWallOrderZero ? -2 : 1) / Physics.SecondsPerDay;
        double wall = Setting("GLOB", "WALL", 0);
        double correlation = Setting("ROUG", "", 0);
        Array.Fill(model.BulkRatesPerS, Setting("GLOB", "BULK", 0) / Physics.SecondsPerDay);
        Array.Fill(model.TankRatesPerS, Setting("GLOB", "BULK", 0) / Physics.SecondsPerDay);
        network
            .Pipes.ToList()
            .ForEach(pipe =>
                model.WallRates[pipe.Index] = wallUnit * (correlation == 0 ? wall : correlation * Correlated(pipe)));
        foreach (InpRow row in rows.Where(row => row.Match(0, "BULK", "WALL", "TANK") >= 0))
        {
            (double[] rates, double unit) = row.Is(0, "WALL")
                ? (model.WallRates, wallUnit)
                : (row.Is(0, "TANK") ? model.TankRatesPerS : model.BulkRatesPerS, 1.0 / Physics.SecondsPerDay);
            Places(row).ToList().ForEach(index => rates[index] = unit * row.Number(row.Count - 1, "the coefficient"));
        }

        return model with
        {
            BulkOrder = Setting("ORDER", "BULK", 1),
            TankOrder = Setting("ORDER", "TANK", 1),
            IsWallOrderZero = isWallOrderZero,
            Limit = Setting("LIMIT", "", 0),
        };
    }

    private IEnumerable<int> Places(InpRow row) => (row.Is(0, "TANK"), row.Count) switch
    {
        (true, 3) => [NodeAt(row, 1).Index],
        (true, _) => network.Tanks.Where(tank => InRange(row, 1, tank.Id)).Select(tank => tank.Index),
        (false, 3) => [(network.FindLink(row[1]) ?? throw row.Fault($"there is no pipe '{row[1]}'.")).Index],
        _ => network.Pipes.Where(pipe => InRange(row, 1, pipe.Id)).Select(pipe => pipe.Index),
    };

    private double Correlated(Pipe pipe) => network.Options.HeadLoss switch
    {
        HeadLossFormula.HazenWilliams => 1 / pipe.Roughness,
        HeadLossFormula.DarcyWeisbach => 1 / Math.Abs(Math.Log(pipe.Roughness / pipe.DiameterM)),
        _ => pipe.Roughness,
    };
}
