using EdgePump.Common;
using EdgePump.Tables;
using NodaTime;

namespace EdgePump.Estimation.Pressure;

/// <summary>A reservoir that feeds the zone, and the columns of its flow and its level.</summary>
public sealed record NightSource(string Flow, string? Level, double ElevationM);

/// <param name="Source">The index of the source on whose side of the zone it stands.</param>
/// <param name="ElevationM">Null to have it fitted.</param>
public sealed record NightLogger(string Pressure, int Source, double? ElevationM);

public sealed record ValveReading(double OpeningPct, double LossM);

/// <param name="Readings">Taken at the night's lowest flow.</param>
/// <param name="MarginM">The part of the surplus that the schedule leaves alone.</param>
public sealed record NightValve(
    int Source,
    IReadOnlyList<ValveReading> Readings,
    double UsualPct,
    double MinPct = 21,
    int ShoulderH = 2,
    double MarginM = 1);

/// <summary>
/// A night study's TOML file: what the columns of the daily reports are, and what is known of the valve and the
/// leakage.
/// </summary>
public sealed record NightFile(
    string ReportsPath,
    IReadOnlyList<NightSource> Sources,
    IReadOnlyList<NightLogger> Loggers)
{
    public const int NewestVersion = 1;

    private const int MostSources = 8;
    private const int MostLoggers = 32;

    public DateTimeZone Zone { get; init; } = DateTimeZone.Utc;

    public double LeakExponent { get; init; } = LeakLaw.UsualExponent;

    public double? LossM3PerDay { get; init; }

    public NightValve? Valve { get; init; }

    /// <summary>When the schedule began, in Unix seconds. Only earlier rows are fitted.</summary>
    public double? ChangedS { get; init; }

    /// <summary>The time that the later rows are compared with, if not all before the change.</summary>
    public (double FromS, double UntilS)? Before { get; init; }

    public static NightFile Read(string path, DateTimeZone? defaultZone = null) =>
        TomlFile.Read(path, NewestVersion, root =>
        {
            DateTimeZone zone = root.OptionalText("timezone") is { } name
                ? TimeZones.Find(name)
                : defaultZone ?? DateTimeZone.Utc;
            double TimeS(TomlValue value) => TimeZones.ParseIso(value.AsText(), zone, $"{path}, line {value.Line}");
            IReadOnlyList<TomlSection> sourceTables = Some(root, "source", MostSources);
            NightSource[] sources =
            [
                .. sourceTables.Select(source => new NightSource(
                    source.Text("flow"),
                    source.OptionalText("level"),
                    source.Number("elevation_m", sourceTables.Count == 1 ? 0 : null, -1e4, 1e4))),
            ];
            NightLogger[] loggers =
            [
                .. Some(root, "logger", MostLoggers)
                    .Select(logger => new NightLogger(
                        logger.Text("pressure"),
                        SourceOf(logger, sources),
                        logger.OptionalNumber("elevation_m", -1e4, 1e4))),
            ];
            TomlSection? proof = root.OptionalTable("proof");
            return new NightFile(root.FilePath("reports"), sources, loggers)
            {
                Zone = zone,
                LeakExponent = root.Number("leak_exponent", LeakLaw.UsualExponent, 0.3, 3),
                LossM3PerDay = root.OptionalNumber("loss_m3_per_day", 0),
                Valve = root.OptionalTable("valve") is { } valve ? ReadValve(valve, sources) : null,
                ChangedS = proof is null ? null : TimeS(proof.Value("changed_on")),
                Before =
                    proof?.Has("before") != true ? null
                    : proof.List("before") is [var from, var until] ? (TimeS(from), TimeS(until))
                    : throw proof.Error("before", "must be two dates, as in [\"2025-07-01\", \"2025-10-01\"]."),
            };
        });

    private static IReadOnlyList<TomlSection> Some(TomlSection root, string key, int most) =>
        root.Tables(key) is { Count: > 0 } tables && tables.Count <= most
            ? tables
            : throw root.Error(key, $"must be 1 to {most} tables, each headed [[{key}]].");

    private static int SourceOf(TomlSection section, NightSource[] sources)
    {
        string flow = section.Text("source", sources is [var only] ? only.Flow : null);
        return Array.FindIndex(sources, source => source.Flow == flow) is >= 0 and var index
            ? index
            : throw section.Error(
                "source",
                $"must be a source's flow: {string.Join(", ", sources.Select(source => source.Flow))}.");
    }

    private static NightValve ReadValve(TomlSection valve, NightSource[] sources)
    {
        ValveReading[] readings =
        [
            .. valve
                .Tables("readings")
                .Select(reading => new ValveReading(
                    reading.Positive("opening_pct", max: 100),
                    reading.Positive("loss_m", max: 1000))),
        ];
        double usualPct = valve.Positive("usual_pct", max: 100);
        return readings.DistinctBy(reading => reading.OpeningPct).Count() >= 2
            ? new NightValve(SourceOf(valve, sources), readings, usualPct, valve.Number("min_pct", 21, 1, 100),
                valve.WholeNumber("shoulder_h", 2, 0, 4), valve.Number("margin_m", 1, 0, 100))
            : throw valve.Error(
                "readings", "needs the loss at two openings or more, as in [{ opening_pct = 25, loss_m = 3.1 }, ...].");
    }
}
