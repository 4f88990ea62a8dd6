using NetTopologySuite.Geometries;

namespace EdgePump.Bursts;

/// <summary>What caused a group of pressure drops.</summary>
public enum PressureEventKind
{
    Burst,

    /// <summary>A station's own pump, speed or valve sent the wave.</summary>
    StationAction,

    /// <summary>It comes from a place that is known to take water suddenly, such as a filling tank.</summary>
    KnownDraw,

    /// <summary>The sensor failed at that moment.</summary>
    SensorFault,

    /// <summary>Reflections of an earlier event.</summary>
    Echo,

    /// <summary>Too few sensors detected it to tell what it was.</summary>
    Unconfirmed,

    /// <summary>Late arrivals showed it to be part of another event.</summary>
    Withdrawn,
}

/// <summary>
/// The pressure drops that one cause sent to the sensors. A later revision replaces an earlier one with the same id.
/// </summary>
public sealed record PressureEvent(
    int Id,
    int Revision,
    PressureEventKind Kind,
    IReadOnlyList<Arrival> Arrivals,
    string Explanation)
{
    /// <summary>The time of the first arrival.</summary>
    public double TimeS => Arrivals[0].TimeS;

    /// <summary>The sensor of the station that acted, or the name of the known draw.</summary>
    public string? Source { get; init; }

    /// <summary>The answer of the method without a network, if it has one.</summary>
    public RegionFix? Region { get; init; }

    /// <summary>The answer along the pipes, if the site has a network.</summary>
    public PipeFix? Pipes { get; init; }

    public bool IsLocated => Region is not null || Pipes is not null;
}

/// <summary>A location without a network: the region that the arrival times at pairs of sensors allow.</summary>
/// <param name="Best">The point of the region with the least expected distance to the burst.</param>
/// <param name="DroppedPairs">The pairs of sensors that were left out, as their times could not be used.</param>
public sealed record RegionFix(SitePoint Best, Geometry Area, IReadOnlyList<(string First, string Second)> DroppedPairs)
{
    public double AreaKm2 => Area.Area / 1e6;

    public bool Contains(SitePoint point) => Area.Intersects(new Point(point.XM, point.YM));
}

/// <summary>A point of a pipe, measured from its start node.</summary>
public sealed record PipePlace(string Link, double OffsetM, SitePoint Position);

/// <summary>
/// A pipe that may have burst, with the probability of that, and the part to search first. That part runs from
/// <paramref name="FromM"/> to <paramref name="ToM"/>, measured from the start node.
/// </summary>
public sealed record CandidatePipe(
    string Link, double Probability, double LengthM, double FromM, double ToM, IReadOnlyList<SitePoint> Path);

/// <summary>
/// A location along the pipes. The candidates, likeliest first, hold the burst with a probability of at least 90 %.
/// </summary>
public sealed record PipeFix(PipePlace Best, IReadOnlyList<CandidatePipe> Candidates)
{
    public double CandidateLengthM => Candidates.Sum(pipe => pipe.LengthM);

    /// <summary>A strip around the candidates; empty when the network has no coordinates.</summary>
    public Geometry Area { get; init; } = Polygon.Empty;

    public double AreaKm2 { get; init; }

    /// <summary>The estimated wave speeds over the assumed ones.</summary>
    public double WaveSpeedFactor { get; init; } = 1;

    /// <summary>False if the answer rests on arrival times alone.</summary>
    public bool UsedWaveforms { get; init; }

    /// <summary>The burst's flow in its first seconds; NaN if the waveforms do not give it.</summary>
    public double FlowM3h { get; init; } = double.NaN;

    /// <summary>Sensors whose arrival does not fit the best place.</summary>
    public IReadOnlyList<string> IgnoredSensors { get; init; } = [];

    /// <summary>The share of the whole waveforms that the best fit accounts for; NaN without them.</summary>
    internal double ExplainedShare { get; init; } = double.NaN;
}
