using EdgePump.Common;
using EdgePump.Tables;
using NodaTime;

namespace EdgePump.Estimation.Pressure;

/// <summary>
/// Reads the TOML file of a night-pressure study into a <see cref="NightFile"/>, and checks each value.
/// </summary>
internal static class NightFileReader
{
    private const int MaxSources = 8;
    private const int MaxLoggers = 32;
    private const double MaxElevationM = 1e4;

    public static NightFile Read(TomlSection root, DateTimeZone defaultZone)
    {
        DateTimeZone zone = root.OptionalText("timezone") is { } name ? TimeZones.Find(name) : defaultZone;
        NightSource[] sources = ReadSources(root);
        NightLogger[] loggers =
            [.. RequiredTables(root, "logger", MaxLoggers).Select(logger => ReadLogger(logger, sources))];
        TomlSection? proof = root.OptionalTable("proof");
        return new NightFile(root.FilePath("reports"), sources, loggers)
        {
            Zone = zone,
            LeakExponent = root.Number("leak_exponent", LeakLaw.UsualExponent, min: 0.3, max: 3),
            LossM3PerDay = root.OptionalNumber("loss_m3_per_day", min: 0),
            Valve = root.OptionalTable("valve") is { } valve ? ReadValve(valve, sources) : null,
            ChangedS = proof is null ? null : ReadTimeS(proof.Value("changed_on"), zone, root.Path),
            Before = proof is not null && proof.Has("before") ? ReadPeriodBefore(proof, zone, root.Path) : null,
        };
    }

    private static IReadOnlyList<TomlSection> RequiredTables(TomlSection root, string key, int maxCount)
    {
        IReadOnlyList<TomlSection> tables = root.Tables(key);
        return tables.Count > 0 && tables.Count <= maxCount
            ? tables
            : throw root.Error(key, $"must be 1 to {maxCount} tables, each headed [[{key}]].");
    }

    private static NightSource[] ReadSources(TomlSection root)
    {
        // Elevations are only compared with each other, so a single source can be the datum.
        IReadOnlyList<TomlSection> tables = RequiredTables(root, "source", MaxSources);
        double? defaultElevationM = tables.Count == 1 ? 0 : null;
        NightSource ReadSource(TomlSection source) => new(
            source.Text("flow"),
            source.OptionalText("level"),
            source.Number("elevation_m", defaultElevationM, -MaxElevationM, MaxElevationM));
        return [.. tables.Select(ReadSource)];
    }

    private static NightLogger ReadLogger(TomlSection logger, NightSource[] sources) => new(
        logger.Text("pressure"),
        ReadSourceIndex(logger, sources),
        logger.OptionalNumber("elevation_m", -MaxElevationM, MaxElevationM));

    /// <summary>A source is named by its flow's column. The key may be left out if there is only one.</summary>
    private static int ReadSourceIndex(TomlSection section, NightSource[] sources)
    {
        string[] names = Array.ConvertAll(sources, source => source.Flow);
        int index = Array.IndexOf(names, section.Text("source", names.Length == 1 ? names[0] : null));
        return index >= 0
            ? index
            : throw section.Error("source", $"must be a source's flow: {string.Join(", ", names)}.");
    }

    private static NightValve ReadValve(TomlSection valve, NightSource[] sources)
    {
        ValveReading[] readings = [.. valve.Tables("readings").Select(ReadValveReading)];
        double usualPct = valve.Positive("usual_pct", max: 100);
        if (readings.DistinctBy(reading => reading.OpeningPct).Count() < 2)
        {
            throw valve.Error(
                "readings", "needs the loss at two openings or more, as in [{ opening_pct = 25, loss_m = 3.1 }, ...].");
        }

        var defaults = new NightValve(ReadSourceIndex(valve, sources), readings, usualPct);
        return defaults with
        {
            MinPct = valve.Number("min_pct", defaults.MinPct, min: 1, max: 100),
            ShoulderH = valve.WholeNumber("shoulder_h", defaults.ShoulderH, min: 0, max: 4),
            MarginM = valve.Number("margin_m", defaults.MarginM, min: 0, max: 100),
        };
    }

    private static ValveReading ReadValveReading(TomlSection reading) =>
        new(reading.Positive("opening_pct", max: 100), reading.Positive("loss_m", max: 1000));

    private static (double FromS, double UntilS) ReadPeriodBefore(TomlSection proof, DateTimeZone zone, string path) =>
        proof.List("before") is [var from, var until]
            ? (ReadTimeS(from, zone, path), ReadTimeS(until, zone, path))
            : throw proof.Error("before", "must be two dates, as in [\"2025-07-01\", \"2025-10-01\"].");

    private static double ReadTimeS(TomlValue value, DateTimeZone zone, string path) =>
        TimeZones.ParseIso(value.AsText(), zone, $"{path}, line {value.Line}");
}
