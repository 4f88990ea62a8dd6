using EdgePump.Common;
using NodaTime;

namespace EdgePump.Estimation.Pressure;

/// <summary>
/// The inputs of a <see cref="NightStudy"/>, as its TOML file gives them: what the columns of the daily reports are,
/// and what is known of the leakage and of the valve that is to be throttled at night.
/// </summary>
/// <param name="ReportsPath">The table of daily operating reports.</param>
/// <param name="Sources">The zone's sources, listed so that neighbours are next to each other.</param>
public sealed record NightFile(
    string ReportsPath,
    IReadOnlyList<NightSource> Sources,
    IReadOnlyList<NightLogger> Loggers)
{
    /// <summary>The newest version of the file's format that this release reads.</summary>
    public const int NewestVersion = 1;

    /// <summary>The time zone of the reports and of the valve's schedule.</summary>
    public DateTimeZone Zone { get; init; } = DateTimeZone.Utc;

    /// <summary>Leakage is proportional to the pressure raised to this power.</summary>
    public double LeakExponent { get; init; } = LeakLaw.UsualExponent;

    /// <summary>The zone's present leakage, if it is known.</summary>
    public double? LossM3PerDay { get; init; }

    public NightValve? Valve { get; init; }

    /// <summary>When the valve's schedule began, in Unix seconds. The model is fitted to earlier rows only.</summary>
    public double? ChangedS { get; init; }

    /// <summary>
    /// The period, in Unix seconds, that the nights after the change are compared with. If it is null, they are
    /// compared with all earlier nights.
    /// </summary>
    public (double FromS, double UntilS)? Before { get; init; }

    /// <param name="defaultZone">The time zone to use if the file names none.</param>
    /// <exception cref="InputException">The file cannot be used. The message names the line and the cause.</exception>
    public static NightFile Read(string path, DateTimeZone? defaultZone = null) =>
        TomlFile.Read(path, NewestVersion, root => NightFileReader.Read(root, defaultZone ?? DateTimeZone.Utc));
}

/// <summary>A reservoir that feeds the zone.</summary>
/// <param name="Flow">The reports' column with its flow.</param>
/// <param name="Level">The column with its level, or null if its head is taken to be constant.</param>
/// <param name="ElevationM">The elevation at which its level is zero.</param>
public sealed record NightSource(string Flow, string? Level, double ElevationM);

/// <summary>A pressure logger in the zone.</summary>
/// <param name="Pressure">The reports' column with its pressure.</param>
/// <param name="Source">The index of the source on whose side of the zone it stands.</param>
/// <param name="ElevationM">Its elevation, or null to have that fitted.</param>
public sealed record NightLogger(string Pressure, int Source, double? ElevationM);

/// <summary>A valve's measured head loss at one opening.</summary>
public sealed record ValveReading(double OpeningPct, double LossM);

/// <summary>The valve that is to be throttled at night.</summary>
/// <param name="Source">The index of the source whose flow passes through it.</param>
/// <param name="Readings">Its loss at several openings, measured at the night's lowest flow.</param>
/// <param name="UsualPct">Its opening by day.</param>
/// <param name="MinPct">The smallest opening that is allowed, to avoid cavitation.</param>
/// <param name="ShoulderH">The hours at each end of the night in which it closes at most half as far.</param>
/// <param name="MarginM">The part of the surplus pressure that is left as a safety margin.</param>
public sealed record NightValve(
    int Source,
    IReadOnlyList<ValveReading> Readings,
    double UsualPct,
    double MinPct = 21,
    int ShoulderH = 2,
    double MarginM = 1);
