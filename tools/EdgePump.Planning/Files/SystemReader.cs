using EdgePump.Common;
using EdgePump.Planning.Systems;
using NodaTime;
using NodaTime.Text;

namespace EdgePump.Planning.Files;

/// <summary>Reads the parts of a system from its file, and checks that they fit together.</summary>
internal sealed class SystemReader
{
    private const int MostParts = 200;
    private const double MostM3h = 1e7;
    private const double MostLevelM = 1e4;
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
            .. Parts("supply", FlowKind.Supply), .. Parts("pump", FlowKind.Pump), .. Parts("main", FlowKind.Main),
        ];
        CheckIds([.. root.Tables("reservoir"), .. root.Tables("zone"), .. FlowSections.Select(flow => flow.Section),
            .. root.Tables("limit"), .. root.Tables("mix")]);
        _reservoirIds = [.. root.Tables("reservoir").Select(Id)];
        _zoneIds = [.. root.Tables("zone").Select(Id)];
        _flowIds = [.. FlowSections.Select(flow => Id(flow.Section))];
    }

    /// <summary>In the order of the system's flows.</summary>
    public IReadOnlyList<(TomlSection Section, FlowKind Kind)> FlowSections { get; }

    public static LocalTime Clock(string text, Func<string, InputException> error) =>
        text == "24:00" ? LocalTime.Midnight
        : LocalTimePattern.CreateWithInvariantCulture(text.Length > "00:00".Length ? "H:mm':00'" : "H:mm")
            .Parse(text) is { Success: true } time
            ? time.Value
            : throw error($"must be a time of day such as \"06:00\", not \"{text}\".");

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
        CheckConnections(system);
        return system;
    }

    private static string Id(TomlSection part) => part.Text("id");

    // A record's columns are found by these names, whatever their case and punctuation.
    private void CheckIds(TomlSection[] parts)
    {
        if (parts.Length > MostParts)
        {
            throw InputException.InFile(_root.Path, $"it describes {parts.Length} parts; the limit is {MostParts}.");
        }

        var seen = new Dictionary<string, string>();
        foreach (TomlSection part in parts)
        {
            string key = string.Concat(Id(part).Where(char.IsLetterOrDigit)).ToUpperInvariant();
            if (key.Length == 0 || !seen.TryAdd(key, Id(part)))
            {
                throw part.Error("id", key.Length == 0
                    ? "needs a letter or a digit."
                    : $"cannot be told from '{seen[key]}', which is taken.");
            }
        }
    }

    private IEnumerable<(TomlSection, FlowKind)> Parts(string key, FlowKind kind) =>
        _root.Tables(key).Select(section => (section, kind));

    private static Reservoir ReadReservoir(TomlSection section)
    {
        double minM = section.Number("min_level_m", min: -MostLevelM, max: MostLevelM);
        double maxM = section.Number("max_level_m", max: MostLevelM);
        if (maxM <= minM)
        {
            throw section.Error("max_level_m", "must be above min_level_m.");
        }

        return new Reservoir(Id(section), section.Number("area_m2", min: 0.1, max: 1e7), minM, maxM)
        {
            MarginM = section.Number("margin_m", 0, 0, (maxM - minM) / 2),
            Station = ReadStation(section),
            Recoveries =
            [
                .. section
                    .Tables("recover")
                    .Select(recovery => new Recovery(
                        Clock(recovery.Text("at"), cause => recovery.Error("at", cause)),
                        recovery.Number("level_m", min: minM, max: maxM))),
            ],
        };
    }

    private static string? ReadStation(TomlSection section) =>
        section.OptionalText("station") is var id && (id is null || Protocol.Topics.IsValidId(id))
        ? id
        : throw section.Error("station", "must be 1 to 32 letters, digits, '-', '_' or '.'.");

    private Flow ReadFlow(TomlSection section, FlowKind kind)
    {
        Flow flow = kind switch
        {
            FlowKind.Pump => ReadPump(section),
            FlowKind.Main => ReadMain(section),
            _ => new Flow(
                Id(section), kind, section.Number("flow_m3h", min: 0, max: MostM3h), section.Number("flow_m3h")),
        };
        string to = section.Text("to");
        Find(section.Value("to"), [.. _reservoirIds, .. _zoneIds], "reservoir or zone");
        return section.OptionalText("from") == to
            ? throw section.Error("to", "is where the flow comes from.")
            : flow with
            {
                FromReservoir = section.Find("from") is { } from ? Find(from, _reservoirIds, "reservoir") : null,
                ToReservoir = _reservoirIds.Contains(to) ? _reservoirIds.IndexOf(to) : null,
                ToZone = _zoneIds.Contains(to) ? _zoneIds.IndexOf(to) : null,
            };
    }

    private Flow ReadPump(TomlSection section) =>
        new(Id(section), FlowKind.Pump, 0, section.Positive("flow_m3h", max: MostM3h))
        {
            IsKeptEven = section.Flag("even", false),
            KwhPerM3 = section.Number("power_kw", 0, 0, 1e6) / section.Number("flow_m3h"),
            OnlyWith = section.Find("only_with") is { } first ? Find(first, _flowIds, "pump") : null,
            MinRunS = 60 * section.WholeNumber("min_run_min", 0, 0, MinutesPerDay),
            MinRestS = 60 * section.WholeNumber("min_rest_min", 0, 0, MinutesPerDay),
            MaxStartsPerDay = section.Find("max_starts_per_day")?.AsWholeNumber(0, MinutesPerDay),
            Station = ReadStation(section),
            StationPumps = section.WholeNumber("station_pumps", 1, 1, 4),
        };

    private static Flow ReadMain(TomlSection section)
    {
        double minM3h = section.Number("min_m3h", 0, 0, MostM3h);
        return new Flow(
            Id(section), FlowKind.Main, minM3h, section.Number("max_m3h", double.PositiveInfinity, minM3h, MostM3h))
        {
            IsKeptEven = section.Flag("even", false),
            KwhPerM3 = section.Number("kwh_per_m3", 0, 0, 100),
        };
    }

    private DailyLimit ReadLimit(TomlSection section) => section.Value("flows").AsList() is { Count: > 0 } flows
        ? new(Id(section), [.. flows.Select(flow => Find(flow, _flowIds, "flow")).Distinct()],
            section.Number("max_m3_per_day", min: 0, max: 24 * MostM3h))
        : throw section.Error("flows", "is empty.");

    private FlowMix ReadMix(TomlSection section)
    {
        MixTerm[] terms =
        [
            .. section
                .Value("factors")
                .AsTable()
                .Flatten()
                .Select(term => new MixTerm(
                    Find(term.Key, term.Value, _flowIds, "flow"),
                    term.Value.AsNumber(-1000, 1000))),
        ];
        double minM3h = section.Number("min_m3h", double.NegativeInfinity, -MostM3h, MostM3h);
        double maxM3h = section.Number("max_m3h", double.PositiveInfinity, Math.Max(minM3h, -MostM3h), MostM3h);
        return terms.Length > 0 && (double.IsFinite(minM3h) || double.IsFinite(maxM3h))
            ? new FlowMix(Id(section), terms, minM3h, maxM3h)
            : throw section.Error("factors", "must name flows, and the mix needs min_m3h or max_m3h.");
    }

    private static Tariff ReadTariff(TomlSection section)
    {
        Price[] prices = [.. section.Value("prices").AsTable().Flatten()
            .Select(price => new Price(Clock(price.Key, price.Value.Error), price.Value.AsNumber(0, 1e6)))
            .OrderBy(price => price.From)];
        return prices.Length > 0 && prices.DistinctBy(price => price.From).Count() == prices.Length
            ? new Tariff(prices, section.Number("weight", min: 0, max: 1000))
            : throw section.Error("prices", "must give each time once, as in { \"07:00\" = 0.24, \"23:00\" = 0.11 }.");
    }

    private void CheckConnections(WaterSystem system)
    {
        foreach ((int index, TomlSection zone) in _root.Tables("zone").Index())
        {
            if (!system.Flows.Any(flow => flow.ToZone == index))
            {
                throw zone.Error("id", "is fed by nothing. Add a [[main]] or a [[pump]] that leads to it.");
            }
        }

        foreach (int pump in system.FlowsWhere(flow => flow.OnlyWith is not null))
        {
            int? first = system.Flows[pump].OnlyWith;
            for (int hops = 0; first is { } next; first = system.Flows[next].OnlyWith)
            {
                if (system.Flows[next].Kind != FlowKind.Pump || ++hops > system.Flows.Count)
                {
                    throw FlowSections[pump]
                        .Section.Error("only_with", "must name another pump, and not lead round in a circle.");
                }
            }
        }
    }

    private static int Find(TomlValue name, List<string> ids, string kind) => Find(name.AsText(), name, ids, kind);

    private static int Find(string name, TomlValue place, List<string> ids, string kind) =>
        ids.IndexOf(name) is >= 0 and var index
            ? index
            : throw place.Error($"names '{name}', which is not a {kind} of this file.{Spelling.Hint(name, ids)}");
}
