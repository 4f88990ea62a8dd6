using NetTopologySuite.Geometries;

namespace EdgePump.Bursts;

public enum PressureEventKind
{
    Burst,

    /// <summary>A station's own pump, speed or valve sent the wave.</summary>
    StationAction,
    KnownDraw,
    SensorFault,

    /// <summary>The pipes still ringing from an earlier event.</summary>
    Echo,

    /// <summary>Too few sensors saw it to call it anything.</summary>
    Unconfirmed,

    /// <summary>Late arrivals showed it to be part of another event.</summary>
    Withdrawn,
}

/// <summary>
/// The drops that one cause sent to the sensors. A later revision replaces an earlier one with the same id.
/// </summary>
public sealed record PressureEvent(
    int Id,
    int Revision,
    PressureEventKind Kind,
    IReadOnlyList<Arrival> Arrivals,
    string Explanation)
{
    /// <summary>The first arrival.</summary>
    public double TimeS => Arrivals[0].TimeS;

    /// <summary>The sensor of the station that acted, or the name of the known draw.</summary>
    public string? Source { get; init; }

    /// <summary>The answer of the method without a network, if it has one.</summary>
    public RegionFix? Region { get; init; }

    /// <summary>The answer along the pipes, if the site has a network.</summary>
    public PipeFix? Pipes { get; init; }

    public bool IsLocated => Region is not null || Pipes is not null;
}

/// <summary>Where the bands of all pairs overlap, and the pairs that were left out.</summary>
public sealed record RegionFix(SitePoint Best, Geometry Area, IReadOnlyList<(string First, string Second)> DroppedPairs)
{
    public double AreaKm2 => Area.Area / 1e6;

    public bool Contains(SitePoint point) => Area.Intersects(new Point(point.XM, point.YM));
}

/// <summary>A point of a pipe, measured from its start node.</summary>
public sealed record PipePlace(string Link, double OffsetM, SitePoint Position);

/// <summary>
/// One pipe of the 90 % set, with the chance that the burst is on it and the stretch of it to search first.
/// </summary>
public sealed record CandidatePipe(
    string Link, double Probability, double LengthM, double FromM, double ToM, IReadOnlyList<SitePoint> Path);

/// <summary>
/// A place along the pipes. The candidates, likeliest first, together hold the burst nine times in ten.
/// </summary>
public sealed record PipeFix(PipePlace Best, IReadOnlyList<CandidatePipe> Candidates)
{
    public double CandidateLengthM => Candidates.Sum(pipe => pipe.LengthM);

    /// <summary>A strip around the candidates; empty when the network has no coordinates.</summary>
    public Geometry Area { get; init; } = Polygon.Empty;

    public double AreaKm2 { get; init; }

    /// <summary>The estimated wave speeds over the assumed ones.</summary>
    public double WaveSpeedFactor { get; init; } = 1;

    public bool UsedWaveforms { get; init; }

    /// <summary>The flow in the first seconds; NaN without waveforms.</summary>
    public double FlowM3h { get; init; } = double.NaN;

    /// <summary>Sensors whose arrival does not fit the best place.</summary>
    public IReadOnlyList<string> IgnoredSensors { get; init; } = [];

    /// <summary>The share of the waveforms that the best fit accounts for; NaN without them.</summary>
    internal double Explained { get; init; } = double.NaN;
}
