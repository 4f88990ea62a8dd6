using EdgePump.Common;
using EdgePump.Hydraulics;

namespace EdgePump.Bursts;

/// <summary>
/// A pressure sensor. With a network, its node is enough and the position may be <see cref="SitePoint.Unknown"/>.
/// </summary>
public sealed record Sensor(string Id, SitePoint Position, string? Node = null);

/// <summary>
/// A place that takes water suddenly as a matter of course, such as a filling tank. A drop from within the radius is
/// put down to it, unless the waveforms show more than its largest flow.
/// </summary>
public sealed record KnownDraw(
    string Name,
    SitePoint Position,
    string? Node = null,
    double RadiusM = KnownDraw.DefaultRadiusM,
    double MaxFlowM3h = double.PositiveInfinity)
{
    public const double DefaultRadiusM = 100;
}

/// <summary>
/// The speeds a wave may have. Without a network they are straight-line speeds, so the low end must allow for detours.
/// </summary>
public sealed record WaveSpeedRange(double MinMs, double MaxMs)
{
    public const double SlowestMs = 50;
    public const double FastestMs = 2000;

    /// <summary>From plastic pipes to steel ones.</summary>
    public static WaveSpeedRange AnyPipe { get; } = new(300, 1300);

    public double MeanMs => (MinMs + MaxMs) / 2;

    /// <summary>The range of 10 % either way, since one given value is never exact.</summary>
    public static WaveSpeedRange Around(double speedMs) => new(0.9 * speedMs, 1.1 * speedMs);
}

/// <summary>The settings of burst location for one district: its sensors, and what is known of its pipes.</summary>
public sealed record BurstSite(IReadOnlyList<Sensor> Sensors)
{
    public const int MaxSensors = 500;
    public const double LongestDetourM = 10_000;

    /// <summary>Straight-line speeds for the method without a network. Null: a range is assumed, and stated.</summary>
    public WaveSpeedRange? WaveSpeed { get; init; }

    /// <summary>The service area, which clips the region. Null: one is assumed, and stated.</summary>
    public MapBounds? Bounds { get; init; }

    /// <summary>
    /// By how much streets may lengthen one path more than another, whatever the speed. It widens every band on both
    /// sides. Null: none without a network, and a third of a typical pipe with one.
    /// </summary>
    public double? DetourM { get; init; }

    /// <summary>Set when the positions came from latitude and longitude, so that results are given in those.</summary>
    public LocalProjection? Projection { get; init; }

    public IReadOnlyList<KnownDraw> KnownDraws { get; init; } = [];

    /// <summary>The network model. With it, bursts are also located along the pipes, in its coordinates.</summary>
    public PipeNetwork? Network { get; init; }

    /// <summary>
    /// The mean speed of a wave in the pipes. Null: from each pipe's size and the material in its tag.
    /// </summary>
    public double? PipeWaveSpeedMs { get; init; }

    /// <summary>Speeds of single pipes by id, which take precedence over the mean.</summary>
    public IReadOnlyDictionary<string, double> WaveSpeedByPipeMs { get; init; } = new Dictionary<string, double>();

    /// <summary>
    /// The share by which all pipes' speeds may be wrong together, as one standard deviation. Null: 0.06 if a mean
    /// speed is given, 0.12 if most pipes have a speed or a material, and otherwise 0.35.
    /// </summary>
    public double? PipeWaveSpeedUncertainty { get; init; }

    internal void Validate()
    {
        if (Sensors.Count is 0 or > MaxSensors || Sensors.DistinctBy(sensor => sensor.Id).Count() < Sensors.Count)
        {
            throw new InputException($"Burst location needs 1 to {MaxSensors} sensors, each with an id of its own.");
        }

        if (DetourM is not (null or (>= 0 and <= LongestDetourM)))
        {
            throw new InputException($"The detour must be from 0 to {LongestDetourM} m.");
        }

        // The limits are wider than the message says, which leaves room for a range around a speed near a limit.
        static bool IsPlausible(double? speedMs) =>
            speedMs is null or (>= WaveSpeedRange.SlowestMs / 2 and <= WaveSpeedRange.FastestMs * 2);

        double?[] speedsMs = [WaveSpeed?.MinMs, WaveSpeed?.MaxMs, PipeWaveSpeedMs, .. WaveSpeedByPipeMs.Values];
        bool isReversed = WaveSpeed?.MinMs > WaveSpeed?.MaxMs;
        bool hasValidUncertainty = PipeWaveSpeedUncertainty is null or (> 0 and <= 1);
        if (!speedsMs.All(IsPlausible) || isReversed || !hasValidUncertainty)
        {
            throw new InputException($"Wave speeds must be from {WaveSpeedRange.SlowestMs} to "
                + $"{WaveSpeedRange.FastestMs} m/s, the lower first.");
        }
    }
}
