using System.Globalization;
using EdgePump.Hydraulics.Quality;

namespace EdgePump.Hydraulics.Inp;

/// <summary>
/// Reads the water quality sections of an .inp file, and their options, into a <see cref="QualityModel"/>:
/// <code>
/// [QUALITY]    node [last-node] initial-value
/// [SOURCES]    node [CONCEN|MASS|SETPOINT|FLOWPACED] strength [pattern]
/// [MIXING]     tank MIXED|2COMP|FIFO|LIFO [inlet-share]
/// [REACTIONS]  ORDER|GLOBAL|LIMITING|ROUGHNESS word value, or BULK|WALL|TANK id [last-id] rate
/// </code>
/// The file's rates are per day, and the model's per second.
/// </summary>
internal sealed class QualityReader(PipeNetwork network, InpDocument document)
{
    /// <summary>A diffusivity above this is a multiple of chlorine's, and otherwise in the file's unit.</summary>
    private const double MinRelativeDiffusivity = 1e-4;

    public QualityModel Read()
    {
        Dictionary<Tank, (TankMixing, double)> mixing = [];
        var model = new QualityModel(network) { Mixing = mixing };
        foreach (InpRow row in document.Rows("OPTIONS", "TIMES").Where(row => row.Count > 1))
        {
            model = ReadOption(model, row);
        }

        foreach (InpRow row in document.Rows("QUALITY").Where(row => row.Count > 1))
        {
            double value = row.NotNegative(Math.Min(row.Count - 1, 2), "the initial quality");
            IEnumerable<Node> nodes =
                row.Count == 2 ? [NodeAt(row, 0)] : network.Nodes.Where(node => InRange(row, 0, node.Id));
            foreach (Node node in nodes)
            {
                model.Initial[node.Index] = value;
            }
        }

        foreach (InpRow row in document.Rows("SOURCES").Where(row => row.Count > 1))
        {
            model.Sources[NodeAt(row, 0).Index] = ReadSource(row);
        }

        foreach (InpRow row in document.Rows("MIXING").Where(row => row.Count > 1 && NodeAt(row, 0) is Tank))
        {
            double share = row.Count > 2 ? row.NotNegative(2, "the inlet compartment's share") : 1;
            var kind = (TankMixing)row.Choice(1, "the mixing", "MIXED", "2COMP", "FIFO", "LIFO");
            mixing[(Tank)NodeAt(row, 0)] = (kind, share is > 0 and < 1 ? share : 1);
        }

        model = ReadReactions(model, [.. document.Rows("REACTIONS").Where(row => row.Count > 2)]);
        document.Numbers.RejectAmbiguousNumbers();
        return model;
    }

    /// <summary>As in EPANET, a range of numbers is compared by number, and any other as text.</summary>
    private static bool InRange(InpRow row, int first, string id)
    {
        long low = LeadingNumber(row[first]);
        long high = LeadingNumber(row[first + 1]);
        return low > 0 && high > 0
            ? LeadingNumber(id) >= low && LeadingNumber(id) <= high
            : string.CompareOrdinal(row[first], id) <= 0 && string.CompareOrdinal(id, row[first + 1]) <= 0;
    }

    private static long LeadingNumber(string id) =>
        long.TryParse([.. id.TakeWhile(char.IsAsciiDigit)], CultureInfo.InvariantCulture, out long number) ? number : 0;

    private Node NodeAt(InpRow row, int index) =>
        network.FindNode(row.Word(index, "the node")) ?? throw row.Error($"there is no node '{row[index]}'.");

    private QualityModel ReadOption(QualityModel model, InpRow row) => OptionNames.Of(row) switch
    {
        "Quality" when row.Is(1, "NONE") => model with { Kind = QualityKind.None },
        "Quality" when row.Is(1, "AGE") => model with { Kind = QualityKind.Age },
        "Quality" when row.Is(1, "TRACE") => model with { Kind = QualityKind.Trace, TraceNode = NodeAt(row, 2) },
        "Quality" => model with { Kind = QualityKind.Chemical, ChemicalUnit = row.Is(2, "u") ? "ug/L" : "mg/L" },
        "Tolerance" => model with { Tolerance = row.NotNegative(1, "the tolerance") },
        "Diffusivity" => model with { DiffusivityM2s = ReadDiffusivityM2s(row) },
        "Quality Timestep" when row.Count > 2 => model with { StepS = ReadStepS(row) ?? model.StepS },
        _ => model,
    };

    private double ReadDiffusivityM2s(InpRow row)
    {
        double value = row.NotNegative(1, "the diffusivity");
        bool isRelative = value > MinRelativeDiffusivity;
        return value * (isRelative ? QualityModel.ChlorineDiffusivityM2s : Math.Pow(network.Units.LengthM, 2));
    }

    private long? ReadStepS(InpRow row)
    {
        double stepS = row.Seconds(2, "the quality step");
        return stepS >= 1 ? Math.Min((long)Math.Round(stepS), network.Times.StepLimitS) : null;
    }

    private QualitySource ReadSource(InpRow row)
    {
        bool namesKind = !row.IsNumber(1);
        SourceKind kind = namesKind
            ? (SourceKind)row.Choice(1, "the kind of source", "CONCEN", "MASS", "SETPOINT", "FLOWPACED")
            : SourceKind.Concentration;
        int strengthAt = namesKind ? 2 : 1;
        double strength = row.NotNegative(strengthAt, "the source's strength");
        if (row.Count <= strengthAt + 1 || row[strengthAt + 1] is "*" or "")
        {
            return new QualitySource(kind, strength);
        }

        string patternId = row[strengthAt + 1];
        Pattern pattern = network.FindPattern(patternId) ?? throw row.Error($"there is no pattern '{patternId}'.");
        return new QualitySource(kind, strength, pattern);
    }

    private QualityModel ReadReactions(QualityModel model, InpRow[] rows)
    {
        foreach (InpRow row in rows)
        {
            // This throws for any other keyword.
            row.Choice(0, "the reaction", "ORDER", "GLOB", "BULK", "WALL", "TANK", "LIMIT", "ROUG");
        }

        double Setting(string first, string second, double fallback)
        {
            InpRow? row = rows.LastOrDefault(row => row.Is(0, first) && row.Is(1, second));
            return row?.Number(row.Count - 1, "the coefficient") ?? fallback;
        }

        // A wall rate is a mass per area for order zero, and a length for the first order.
        bool isWallOrderZero = Setting("ORDER", "WALL", 1) == 0;
        double wallUnit = Math.Pow(network.Units.LengthM, isWallOrderZero ? -2 : 1) / Physics.SecondsPerDay;
        double wall = Setting("GLOB", "WALL", 0);
        double correlation = Setting("ROUG", "", 0);
        double bulkPerS = Setting("GLOB", "BULK", 0) / Physics.SecondsPerDay;
        Array.Fill(model.BulkRatesPerS, bulkPerS);
        Array.Fill(model.TankRatesPerS, bulkPerS);
        foreach (Pipe pipe in network.Pipes)
        {
            model.WallRates[pipe.Index] = wallUnit * (correlation == 0 ? wall : correlation * RoughnessTerm(pipe));
        }

        foreach (InpRow row in rows)
        {
            if (row.Is(0, "WALL"))
            {
                SetRates(model.WallRates, row, wallUnit);
            }
            else if (row.Is(0, "TANK"))
            {
                SetRates(model.TankRatesPerS, row, 1.0 / Physics.SecondsPerDay);
            }
            else if (row.Is(0, "BULK"))
            {
                SetRates(model.BulkRatesPerS, row, 1.0 / Physics.SecondsPerDay);
            }
        }

        return model with
        {
            BulkOrder = Setting("ORDER", "BULK", 1),
            TankOrder = Setting("ORDER", "TANK", 1),
            IsWallOrderZero = isWallOrderZero,
            Limit = Setting("LIMIT", "", 0),
        };
    }

    private void SetRates(double[] rates, InpRow row, double unit)
    {
        foreach (int index in IndicesNamedBy(row))
        {
            rates[index] = unit * row.Number(row.Count - 1, "the coefficient");
        }
    }

    /// <summary>The tanks or pipes of a line: one id in a line of three words, and otherwise a range of ids.</summary>
    private IEnumerable<int> IndicesNamedBy(InpRow row) => (row.Is(0, "TANK"), row.Count) switch
    {
        (true, 3) => [NodeAt(row, 1).Index],
        (true, _) => network.Tanks.Where(tank => InRange(row, 1, tank.Id)).Select(tank => tank.Index),
        (false, 3) => [(network.FindLink(row[1]) ?? throw row.Error($"there is no pipe '{row[1]}'.")).Index],
        _ => network.Pipes.Where(pipe => InRange(row, 1, pipe.Id)).Select(pipe => pipe.Index),
    };

    /// <summary>What ROUGHNESS CORRELATION multiplies to give a pipe's wall coefficient.</summary>
    private double RoughnessTerm(Pipe pipe) => network.Options.HeadLoss switch
    {
        HeadLossFormula.HazenWilliams => 1 / pipe.Roughness,
        HeadLossFormula.DarcyWeisbach => 1 / Math.Abs(Math.Log(pipe.Roughness / pipe.DiameterM)),
        _ => pipe.Roughness,
    };
}
