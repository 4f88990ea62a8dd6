using EdgePump.Common;
using EdgePump.Planning.Systems;
using NodaTime;
using NodaTime.Text;

namespace EdgePump.Planning.Files;

/// <summary>
/// Reads the reservoirs, zones, flows, limits, mixes and tariff of a system's TOML file into a
/// <see cref="WaterSystem"/>. It turns the ids by which they name each other into indexes, and checks that they fit
/// together.
/// </summary>
internal sealed class SystemReader
{
    public const double MaxLevelM = 1e4;

    private const int MaxParts = 200;
    private const double MaxFlowM3h = 1e7;
    private const int MaxPumpsPerStation = 4;
    private const int MinutesPerDay = 1440;

    private readonly TomlSection _root;
    private readonly List<string> _reservoirIds;
    private readonly List<string> _zoneIds;
    private readonly List<string> _flowIds;

    public SystemReader(TomlSection root)
    {
        _root = root;
        FlowSections =
        [
            .. root.Tables("supply").Select(section => (section, FlowKind.Supply)),
            .. root.Tables("pump").Select(section => (section, FlowKind.Pump)),
            .. root.Tables("main").Select(section => (section, FlowKind.Main)),
        ];
        TomlSection[] allParts =
        [
            .. root.Tables("reservoir"),
            .. root.Tables("zone"),
            .. FlowSections.Select(flow => flow.Section),
            .. root.Tables("limit"),
            .. root.Tables("mix"),
        ];
        CheckIds(allParts);
        _reservoirIds = [.. root.Tables("reservoir").Select(IdOf)];
        _zoneIds = [.. root.Tables("zone").Select(IdOf)];
        _flowIds = [.. FlowSections.Select(flow => IdOf(flow.Section))];
    }

    /// <summary>The file's table for each of the system's flows, in their order.</summary>
    public IReadOnlyList<(TomlSection Section, FlowKind Kind)> FlowSections { get; }

    /// <summary>Parses a time such as "6:00", "06:00:00" or "24:00". Any seconds must be zero.</summary>
    /// <param name="error">Makes the exception from the cause, adding the place in the file.</param>
    public static LocalTime ParseTimeOfDay(string text, Func<string, InputException> error)
    {
        if (text == "24:00")
        {
            return LocalTime.Midnight;
        }

        string pattern = text.Length > "00:00".Length ? "H:mm':00'" : "H:mm";
        ParseResult<LocalTime> result = LocalTimePattern.CreateWithInvariantCulture(pattern).Parse(text);
        return result.Success ? result.Value : throw error($"must be a time of day such as \"06:00\", not \"{text}\".");
    }

    public WaterSystem Read()
    {
        if (_reservoirIds.Count == 0)
        {
            throw InputException.InFile(_root.Path, "there is no [[reservoir]].");
        }

        var system = new WaterSystem(
            [.. _root.Tables("reservoir").Select(ReadReservoir)],
            [.. _zoneIds.Select(id => new Zone(id))],
            [.. FlowSections.Select(flow => ReadFlow(flow.Section, flow.Kind))])
        {
            Limits = [.. _root.Tables("limit").Select(ReadLimit)],
            Mixes = [.. _root.Tables("mix").Select(ReadMix)],
            Tariff = _root.OptionalTable("tariff") is { } tariff ? ReadTariff(tariff) : null,
        };
        CheckZonesAreFed(system);
        CheckLeadPumps(system);
        return system;
    }

    private static string IdOf(TomlSection part) => part.Text("id");

    /// <summary>
    /// Ids must differ in more than case and punctuation, because a record's headers are matched without those.
    /// </summary>
    private void CheckIds(TomlSection[] parts)
    {
        if (parts.Length > MaxParts)
        {
            throw InputException.InFile(_root.Path, $"it describes {parts.Length} parts; the limit is {MaxParts}.");
        }

        var idsByKey = new Dictionary<string, string>();
        foreach (TomlSection part in parts)
        {
            string key = string.Concat(IdOf(part).Where(char.IsLetterOrDigit)).ToUpperInvariant();
            if (key.Length == 0)
            {
                throw part.Error("id", "needs a letter or a digit.");
            }

            if (!idsByKey.TryAdd(key, IdOf(part)))
            {
                throw part.Error("id", $"cannot be told from '{idsByKey[key]}', which is taken.");
            }
        }
    }

    private static Reservoir ReadReservoir(TomlSection section)
    {
        double minM = section.Number("min_level_m", min: -MaxLevelM, max: MaxLevelM);
        double maxM = section.Number("max_level_m", max: MaxLevelM);
        if (maxM <= minM)
        {
            throw section.Error("max_level_m", "must be above min_level_m.");
        }

        Recovery ReadRecovery(TomlSection recovery) => new(
            ParseTimeOfDay(recovery.Text("at"), cause => recovery.Error("at", cause)),
            recovery.Number("level_m", min: minM, max: maxM));
        return new Reservoir(IdOf(section), section.Number("area_m2", min: 0.1, max: 1e7), minM, maxM)
        {
            MarginM = section.Number("margin_m", fallback: 0, min: 0, max: (maxM - minM) / 2),
            Station = ReadStation(section),
            Recoveries = [.. section.Tables("recover").Select(ReadRecovery)],
        };
    }

    private static string? ReadStation(TomlSection section)
    {
        string? id = section.OptionalText("station");
        return id is null || Protocol.Topics.IsValidId(id)
            ? id
            : throw section.Error("station", "must be 1 to 32 letters, digits, '-', '_' or '.'.");
    }

    private Flow ReadFlow(TomlSection section, FlowKind kind)
    {
        Flow flow = kind switch
        {
            FlowKind.Pump => ReadPump(section),
            FlowKind.Main => ReadMain(section),
            _ => ReadSupply(section),
        };
        string to = section.Text("to");
        int destination = IndexOfId(section.Value("to"), [.. _reservoirIds, .. _zoneIds], "reservoir or zone");
        if (section.OptionalText("from") == to)
        {
            throw section.Error("to", "is where the flow comes from.");
        }

        bool isToReservoir = destination < _reservoirIds.Count;
        return flow with
        {
            FromReservoir = section.Find("from") is { } from ? IndexOfId(from, _reservoirIds, "reservoir") : null,
            ToReservoir = isToReservoir ? destination : null,
            ToZone = isToReservoir ? null : destination - _reservoirIds.Count,
        };
    }

    private static Flow ReadSupply(TomlSection section)
    {
        double flowM3h = section.Number("flow_m3h", min: 0, max: MaxFlowM3h);
        return new Flow(IdOf(section), FlowKind.Supply, flowM3h, flowM3h);
    }

    private Flow ReadPump(TomlSection section)
    {
        double flowM3h = section.Positive("flow_m3h", max: MaxFlowM3h);
        return new Flow(IdOf(section), FlowKind.Pump, MinM3h: 0, flowM3h)
        {
            IsKeptEven = section.Flag("even", fallback: false),
            KwhPerM3 = section.Number("power_kw", fallback: 0, min: 0, max: 1e6) / flowM3h,
            OnlyWith = section.Find("only_with") is { } lead ? IndexOfId(lead, _flowIds, "pump") : null,
            MinRunS = 60 * section.WholeNumber("min_run_min", fallback: 0, min: 0, max: MinutesPerDay),
            MinRestS = 60 * section.WholeNumber("min_rest_min", fallback: 0, min: 0, max: MinutesPerDay),
            MaxStartsPerDay = section.Find("max_starts_per_day")?.AsWholeNumber(min: 0, max: MinutesPerDay),
            Station = ReadStation(section),
            StationPumps = section.WholeNumber("station_pumps", fallback: 1, min: 1, max: MaxPumpsPerStation),
        };
    }

    private static Flow ReadMain(TomlSection section)
    {
        double minM3h = section.Number("min_m3h", fallback: 0, min: 0, max: MaxFlowM3h);
        double maxM3h = section.Number("max_m3h", fallback: double.PositiveInfinity, min: minM3h, max: MaxFlowM3h);
        return new Flow(IdOf(section), FlowKind.Main, minM3h, maxM3h)
        {
            IsKeptEven = section.Flag("even", fallback: false),
            KwhPerM3 = section.Number("kwh_per_m3", fallback: 0, min: 0, max: 100),
        };
    }

    private DailyLimit ReadLimit(TomlSection section)
    {
        int[] flows = [.. section.Value("flows").AsList().Select(id => IndexOfId(id, _flowIds, "flow")).Distinct()];
        if (flows.Length == 0)
        {
            throw section.Error("flows", "is empty.");
        }

        return new DailyLimit(IdOf(section), flows, section.Number("max_m3_per_day", min: 0, max: 24 * MaxFlowM3h));
    }

    private FlowMix ReadMix(TomlSection section)
    {
        List<MixTerm> terms = [];
        foreach ((string id, TomlValue factor) in section.Value("factors").AsTable().Flatten())
        {
            terms.Add(new MixTerm(IndexOfId(id, factor, _flowIds, "flow"), factor.AsNumber(min: -1000, max: 1000)));
        }

        double minM3h = section.Number("min_m3h", double.NegativeInfinity, -MaxFlowM3h, MaxFlowM3h);
        double maxM3h = section.Number("max_m3h", double.PositiveInfinity, Math.Max(minM3h, -MaxFlowM3h), MaxFlowM3h);
        return terms.Count > 0 && (double.IsFinite(minM3h) || double.IsFinite(maxM3h))
            ? new FlowMix(IdOf(section), terms, minM3h, maxM3h)
            : throw section.Error("factors", "must name flows, and the mix needs min_m3h or max_m3h.");
    }

    private static Tariff ReadTariff(TomlSection section)
    {
        List<Price> prices = [];
        foreach ((string time, TomlValue price) in section.Value("prices").AsTable().Flatten())
        {
            prices.Add(new Price(ParseTimeOfDay(time, price.Error), price.AsNumber(min: 0, max: 1e6)));
        }

        if (prices.Count == 0 || prices.DistinctBy(price => price.From).Count() < prices.Count)
        {
            throw section.Error("prices", "must give each time once, as in { \"07:00\" = 0.24, \"23:00\" = 0.11 }.");
        }

        return new Tariff([.. prices.OrderBy(price => price.From)], section.Number("weight", min: 0, max: 1000));
    }

    private void CheckZonesAreFed(WaterSystem system)
    {
        foreach ((int index, TomlSection zone) in _root.Tables("zone").Index())
        {
            if (!system.Flows.Any(flow => flow.ToZone == index))
            {
                throw zone.Error("id", "is fed by nothing. Add a [[main]] or a [[pump]] that leads to it.");
            }
        }
    }

    /// <summary>
    /// Follows each chain of <c>only_with</c>. One that is longer than the list of flows must be a circle.
    /// </summary>
    private void CheckLeadPumps(WaterSystem system)
    {
        foreach (int pump in system.FlowsWhere(flow => flow.OnlyWith is not null))
        {
            Flow link = system.Flows[pump];
            for (int length = 1; link.OnlyWith is { } lead; length++)
            {
                link = system.Flows[lead];
                if (link.Kind != FlowKind.Pump || length > system.Flows.Count)
                {
                    TomlSection section = FlowSections[pump].Section;
                    throw section.Error("only_with", "must name another pump, and not lead round in a circle.");
                }
            }
        }
    }

    private static int IndexOfId(TomlValue id, List<string> ids, string kind) => IndexOfId(id.AsText(), id, ids, kind);

    /// <param name="blamed">The value whose line an error is reported at.</param>
    private static int IndexOfId(string id, TomlValue blamed, List<string> ids, string kind)
    {
        int index = ids.IndexOf(id);
        return index >= 0
            ? index
            : throw blamed.Error($"names '{id}', which is not a {kind} of this file.{Spelling.Hint(id, ids)}");
    }
}
