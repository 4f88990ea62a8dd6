namespace EdgePump.Hydraulics;

/// <summary>A place on the map, in the map's own unit.</summary>
public readonly record struct MapPoint(double X, double Y);

/// <summary>A junction, reservoir or tank of a <see cref="PipeNetwork"/>.</summary>
public abstract class Node
{
    private protected Node(string id, int index)
    {
        Id = id;
        Index = index;
    }

    public string Id { get; }

    /// <summary>Its place in <see cref="PipeNetwork.Nodes"/> and in every array of results.</summary>
    public int Index { get; }

    /// <summary>
    /// The level that pressure is measured from: the ground, a tank's floor or a reservoir's surface.
    /// </summary>
    public double ElevationM { get; set; }

    public MapPoint? Position { get; set; }

    public string? Tag { get; set; }

    /// <summary>The line of the file that defined it, or 0.</summary>
    internal int Line { get; set; }

    public override string ToString() => $"{GetType().Name.ToLowerInvariant()} {Id}";
}

/// <summary>One category of a junction's demand. A negative one is an inflow.</summary>
public sealed record Demand(double BaseM3s, Pattern? Pattern = null, string? Category = null);

/// <summary>A node whose head is solved for, and where water may be drawn.</summary>
public sealed class Junction : Node
{
    internal Junction(string id, int index)
        : base(id, index)
    {
    }

    public List<Demand> Demands { get; } = [];

    /// <summary>
    /// The C of an emitter's outflow q = C p^n, in m3/s for a pressure p in m. The exponent n is
    /// <see cref="HydraulicOptions.EmitterExponent"/>.
    /// </summary>
    public double EmitterCoefficient { get; set; }
}

/// <summary>
/// A source whose head is its <see cref="Node.ElevationM"/>, times its pattern if it has one, whatever it supplies.
/// </summary>
public sealed class Reservoir : Node
{
    internal Reservoir(string id, int index)
        : base(id, index)
    {
    }

    /// <summary>Multiplies its head over time.</summary>
    public Pattern? HeadPattern { get; set; }
}

/// <summary>Storage whose levels are measured from its floor.</summary>
public sealed class Tank : Node
{
    internal Tank(string id, int index)
        : base(id, index)
    {
    }

    public double InitialLevelM { get; set; }

    public double MinLevelM { get; set; }

    public double MaxLevelM { get; set; }

    public double DiameterM { get; set; }

    /// <summary>The volume at the lowest level, or 0 to take it from the diameter.</summary>
    public double MinVolumeM3 { get; set; }

    /// <summary>Volume in m3 against level in m, for a tank that is no cylinder.</summary>
    public Curve? VolumeCurve { get; set; }

    /// <summary>When full, it spills instead of shutting its inlets.</summary>
    public bool CanOverflow { get; set; }

    private double AreaM2 => Physics.AreaM2(DiameterM);

    private double LowestVolumeM3 => MinVolumeM3 > 0 ? MinVolumeM3 : AreaM2 * MinLevelM;

    public double VolumeM3(double levelM) =>
        VolumeCurve?.YAt(levelM) ?? LowestVolumeM3 + ((levelM - MinLevelM) * AreaM2);

    public double LevelM(double volumeM3) =>
        VolumeCurve?.XAt(volumeM3) ?? MinLevelM + ((volumeM3 - LowestVolumeM3) / AreaM2);
}
