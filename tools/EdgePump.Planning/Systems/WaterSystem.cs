using NodaTime;

namespace EdgePump.Planning.Systems;

/// <summary>
/// Reservoirs, zones, the flows between them and the rules they run under. Parts name each other by list index.
/// </summary>
public sealed record WaterSystem(
    IReadOnlyList<Reservoir> Reservoirs,
    IReadOnlyList<Zone> Zones,
    IReadOnlyList<Flow> Flows)
{
    public IReadOnlyList<DailyLimit> Limits { get; init; } = [];

    public IReadOnlyList<FlowMix> Mixes { get; init; } = [];

    public Tariff? Tariff { get; init; }

    public DateTimeZone TimeZone { get; init; } = DateTimeZone.Utc;

    /// <summary>When daily limits and counts of starts begin again.</summary>
    public LocalTime DayStart { get; init; } = LocalTime.Midnight;

    /// <summary>Indices into <see cref="Flows"/>.</summary>
    public IEnumerable<int> FlowsWhere(Func<Flow, bool> isWanted) =>
        Enumerable.Range(0, Flows.Count).Where(flow => isWanted(Flows[flow]));
}

public sealed record Reservoir(string Id, double AreaM2, double MinLevelM, double MaxLevelM)
{
    /// <summary>How far a plan stays inside the hard limits, to leave room for forecast error.</summary>
    public double MarginM { get; init; }

    public IReadOnlyList<Recovery> Recoveries { get; init; } = [];

    /// <summary>The station whose telemetry has this level.</summary>
    public string? Station { get; init; }
}

/// <summary>A level to be reached by a time of day.</summary>
public sealed record Recovery(LocalTime At, double LevelM);

/// <summary>The levels that a plan may use without penalty.</summary>
public sealed record LevelBand(double LowM, double HighM);

public sealed record Zone(string Id);

public enum FlowKind
{
    /// <summary>Always its agreed flow.</summary>
    Supply,

    /// <summary>A group of pumps that is off, or on at one flow.</summary>
    Pump,

    /// <summary>Any flow within a range: gravity, a valve or variable speed.</summary>
    Main,
}

/// <summary>
/// Water on its way to a reservoir or a zone. A supply and a running pump carry <paramref name="MaxM3h"/>.
/// </summary>
public sealed record Flow(string Id, FlowKind Kind, double MinM3h, double MaxM3h)
{
    /// <summary>Null for water from outside the system.</summary>
    public int? FromReservoir { get; init; }

    public int? ToReservoir { get; init; }

    public int? ToZone { get; init; }

    public bool IsKeptEven { get; init; }

    public double KwhPerM3 { get; init; }

    /// <summary>The pump group that must run for this one to run.</summary>
    public int? OnlyWith { get; init; }

    public int MinRunS { get; init; }

    public int MinRestS { get; init; }

    public int? MaxStartsPerDay { get; init; }

    /// <summary>The station that runs this group.</summary>
    public string? Station { get; init; }

    /// <summary>How many of that station's pumps the group is.</summary>
    public int StationPumps { get; init; } = 1;
}

/// <summary>A cap on what some flows carry together in a day, such as an abstraction licence.</summary>
public sealed record DailyLimit(string Id, IReadOnlyList<int> Flows, double MaxM3);

/// <summary>A band on a weighted sum of flows, such as the split that a network allows between two sources.</summary>
public sealed record FlowMix(string Id, IReadOnlyList<MixTerm> Terms, double MinM3h, double MaxM3h);

public sealed record MixTerm(int Flow, double Factor);

/// <summary>
/// Prices by rising time of day, each in force until the next. The weight turns money into metres of the objective.
/// </summary>
public sealed record Tariff(IReadOnlyList<Price> Prices, double Weight);

public sealed record Price(LocalTime From, double PerKwh);
