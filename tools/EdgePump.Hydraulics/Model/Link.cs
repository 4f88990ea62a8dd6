namespace EdgePump.Hydraulics;

/// <summary>Whether a link passes water, and whether a valve regulates.</summary>
public enum LinkStatus
{
    Open,
    Closed,

    /// <summary>A valve that acts on its setting.</summary>
    Active,
}

/// <summary>EPANET's six types of valve.</summary>
public enum ValveKind
{
    /// <summary>PRV: the setting is the highest pressure downstream, in m.</summary>
    PressureReducing,

    /// <summary>PSV: the setting is the lowest pressure upstream, in m.</summary>
    PressureSustaining,

    /// <summary>PBV: the setting is the head it takes away, in m.</summary>
    PressureBreaking,

    /// <summary>FCV: the setting is the highest flow, in m3/s.</summary>
    FlowControl,

    /// <summary>TCV: the setting is a loss coefficient.</summary>
    Throttle,

    /// <summary>GPV: the loss follows <see cref="Valve.LossCurve"/>.</summary>
    GeneralPurpose,
}

/// <summary>A pipe, pump or valve. Its flow is positive from <see cref="From"/> to <see cref="To"/>.</summary>
public abstract class Link
{
    private protected Link(string id, int index, Node from, Node to)
    {
        Id = id;
        Index = index;
        From = from;
        To = to;
    }

    public string Id { get; }

    /// <summary>Its place in <see cref="PipeNetwork.Links"/> and in every array of results.</summary>
    public int Index { get; }

    public Node From { get; }

    public Node To { get; }

    public LinkStatus InitialStatus { get; set; }

    /// <summary>The bends of its line on the map, without its ends.</summary>
    public List<MapPoint> Vertices { get; } = [];

    public string? Tag { get; set; }

    /// <summary>The line of the file that defined it, or 0.</summary>
    internal int Line { get; set; }

    public override string ToString() => $"{GetType().Name.ToLowerInvariant()} {Id}";
}

/// <summary>A full, circular pipe. With a check valve it passes water only from its start to its end.</summary>
public sealed class Pipe : Link
{
    internal Pipe(string id, int index, Node from, Node to)
        : base(id, index, from, to)
    {
    }

    public double LengthM { get; set; }

    public double DiameterM { get; set; }

    /// <summary>Its meaning is set by the network's <see cref="HeadLossFormula"/>.</summary>
    public double Roughness { get; set; }

    /// <summary>The loss at its fittings, in velocity heads.</summary>
    public double MinorLoss { get; set; }

    public bool HasCheckValve { get; set; }
}

/// <summary>A pump, which never runs backwards. It has a head curve or a constant power.</summary>
public sealed class Pump : Link
{
    internal Pump(string id, int index, Node from, Node to)
        : base(id, index, from, to)
    {
    }

    /// <summary>
    /// Head in m against flow in m3/s at full speed. One point, or three from zero flow, give a smooth
    /// curve h = a - b q^c; any others are joined by straight lines.
    /// </summary>
    public Curve? HeadCurve { get; set; }

    /// <summary>The power given to the water at every flow, or 0 to follow the head curve.</summary>
    public double PowerKw { get; set; }

    /// <summary>As a share of the speed of the curve.</summary>
    public double Speed { get; set; } = 1;

    public Pattern? SpeedPattern { get; set; }
}

/// <summary>A control valve. Its <see cref="Kind"/> says what it regulates.</summary>
public sealed class Valve : Link
{
    internal Valve(string id, int index, Node from, Node to, ValveKind kind)
        : base(id, index, from, to) => Kind = kind;

    public ValveKind Kind { get; }

    public double DiameterM { get; set; }

    /// <summary>Its unit is set by <see cref="Kind"/>.</summary>
    public double Setting { get; set; }

    /// <summary>The loss when fully open, in velocity heads.</summary>
    public double MinorLoss { get; set; }

    /// <summary>Head loss in m against flow in m3/s, for a general-purpose valve.</summary>
    public Curve? LossCurve { get; set; }

    internal bool HoldsPressure => Kind is ValveKind.PressureReducing or ValveKind.PressureSustaining;
}
