namespace EdgePump.Hydraulics;

/// <summary>Opens or closes a link, or with <see cref="LinkStatus.Active"/> gives it a speed or a setting.</summary>
internal sealed record LinkAction(Link Link, LinkStatus Status, double Setting = double.NaN);

/// <summary>What sets off a control: a level or pressure, the time since the start, or the time of day.</summary>
internal enum ControlTrigger
{
    Below,
    Above,
    Time,
    ClockTime,
}

/// <summary>A line of [CONTROLS]. Its value is a level or pressure in m at the node, or a time in s.</summary>
internal sealed record Control(LinkAction Action, ControlTrigger Trigger, Node? Node, double Value);

/// <summary>What a premise of a rule compares.</summary>
internal enum RuleVariable
{
    Demand,
    Head,
    Level,
    Pressure,
    FillTime,
    DrainTime,
    Flow,
    Status,
    Setting,
    Time,
    ClockTime,
}

internal enum Relation
{
    Equal,
    NotEqual,
    AtMost,
    AtLeast,
    Below,
    Above,
}

/// <summary>
/// One condition of a rule, about a node, a link or, with neither, the system. IsAlternative is true where OR joins it
/// to the one before, and false for IF and AND.
/// </summary>
internal sealed record Premise(bool IsAlternative, Node? Node, Link? Link, RuleVariable Variable, Relation Relation)
{
    /// <summary>The value that the variable is compared with, in SI units.</summary>
    public double Value { get; init; }

    /// <summary>The size in SI of the unit it was written in. Values within a thousandth of that are equal.</summary>
    public double Unit { get; init; } = 1;

    public LinkStatus Status { get; init; }
}

/// <summary>A rule of [RULES]: IF its premises hold THEN these actions, ELSE those.</summary>
internal sealed class ControlRule(string id)
{
    public string Id { get; } = id;

    public List<Premise> Premises { get; } = [];

    public List<LinkAction> Then { get; } = [];

    public List<LinkAction> Else { get; } = [];

    public double Priority { get; set; }
}
