using NodaTime;

namespace EdgePump.Planning.Systems;

/// <summary>
/// A water supply system as the planner sees it: reservoirs, demand zones, the flows between them, and the rules that
/// they are operated under. It is a water balance only, without pressures. Its parts refer to each other by their
/// indexes in these lists.
/// </summary>
public sealed record WaterSystem(
    IReadOnlyList<Reservoir> Reservoirs,
    IReadOnlyList<Zone> Zones,
    IReadOnlyList<Flow> Flows)
{
    public IReadOnlyList<DailyLimit> Limits { get; init; } = [];

    public IReadOnlyList<FlowMix> Mixes { get; init; } = [];

    /// <summary>The price of energy, or null if energy does not count.</summary>
    public Tariff? Tariff { get; init; }

    /// <summary>The time zone of every time of day in the rules.</summary>
    public DateTimeZone TimeZone { get; init; } = DateTimeZone.Utc;

    /// <summary>When the operating day begins, and with it the daily limits and the counts of starts.</summary>
    public LocalTime DayStart { get; init; } = LocalTime.Midnight;

    /// <summary>The indexes of the <see cref="Flows"/> that meet a condition.</summary>
    public IEnumerable<int> FlowsWhere(Func<Flow, bool> isWanted) =>
        Enumerable.Range(0, Flows.Count).Where(flow => isWanted(Flows[flow]));
}

/// <summary>A service reservoir or tank with a constant surface area, and the hard limits of its level.</summary>
public sealed record Reservoir(string Id, double AreaM2, double MinLevelM, double MaxLevelM)
{
    /// <summary>How far a plan stays inside the hard limits, to leave room for errors in the demand forecast.</summary>
    public double MarginM { get; init; }

    public IReadOnlyList<Recovery> Recoveries { get; init; } = [];

    /// <summary>The id of the station that measures this level.</summary>
    public string? Station { get; init; }
}

/// <summary>A level that a reservoir must be back at, or above, by a time of each day.</summary>
public sealed record Recovery(LocalTime At, double LevelM);

/// <summary>A range of levels. As a reservoir's band, it is the range that a plan may use without penalty.</summary>
public sealed record LevelBand(double LowM, double HighM);

/// <summary>An area of consumers. The flows into it must add up to its demand in every step.</summary>
public sealed record Zone(string Id);

/// <summary>Which values a <see cref="Flow"/> can have.</summary>
public enum FlowKind
{
    /// <summary>A bulk supply, which always carries its agreed flow.</summary>
    Supply,

    /// <summary>A group of pumps that is either off, or on at one flow.</summary>
    Pump,

    /// <summary>Any flow within a range, as by gravity, through a valve or from variable-speed pumps.</summary>
    Main,
}

/// <summary>
/// A connection that carries water to one reservoir or one zone. A supply and a running pump group carry
/// <paramref name="MaxM3h"/>.
/// </summary>
public sealed record Flow(string Id, FlowKind Kind, double MinM3h, double MaxM3h)
{
    /// <summary>The reservoir that it draws from, or null for water from outside the system.</summary>
    public int? FromReservoir { get; init; }

    public int? ToReservoir { get; init; }

    public int? ToZone { get; init; }

    /// <summary>Whether the objective penalises this flow's changes from step to step.</summary>
    public bool IsKeptEven { get; init; }

    /// <summary>The specific energy of pumping.</summary>
    public double KwhPerM3 { get; init; }

    /// <summary>The lead pump group, which must be running for this one to run.</summary>
    public int? OnlyWith { get; init; }

    /// <summary>How long a pump group must run once it has started.</summary>
    public int MinRunS { get; init; }

    /// <summary>How long a pump group must rest once it has stopped.</summary>
    public int MinRestS { get; init; }

    public int? MaxStartsPerDay { get; init; }

    /// <summary>The id of the station that runs this pump group.</summary>
    public string? Station { get; init; }

    /// <summary>How many of that station's pumps make up the group.</summary>
    public int StationPumps { get; init; } = 1;
}

/// <summary>A cap on the volume that some flows carry together in a day, such as an abstraction licence.</summary>
public sealed record DailyLimit(string Id, IReadOnlyList<int> Flows, double MaxM3);

/// <summary>
/// A range that a weighted sum of flows must stay in. It can stand for what the pipe network allows, such as the split
/// between two sources.
/// </summary>
public sealed record FlowMix(string Id, IReadOnlyList<MixTerm> Terms, double MinM3h, double MaxM3h);

/// <summary>One term of a <see cref="FlowMix"/>: a flow's index and its weight.</summary>
public sealed record MixTerm(int Flow, double Factor);

/// <summary>A time-of-use tariff for energy.</summary>
/// <param name="Prices">In order of the time of day. Each holds until the next, and the last over midnight.</param>
/// <param name="Weight">What one unit of money counts in the objective, whose unit is metres outside a band.</param>
public sealed record Tariff(IReadOnlyList<Price> Prices, double Weight);

/// <summary>The price of energy from a time of day.</summary>
public sealed record Price(LocalTime From, double PerKwh);
