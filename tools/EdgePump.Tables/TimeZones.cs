using System.Globalization;
using EdgePump.Common;
using EdgePump.Tables.Times;
using NodaTime;

namespace EdgePump.Tables;

/// <summary>
/// Parses the time zones and times that users type in options and settings, and prints times in a zone.
/// </summary>
public static class TimeZones
{
    /// <summary>An IANA name such as Europe/Rome, a Windows name, UTC, or an offset such as +01:00.</summary>
    public static DateTimeZone Find(string name)
    {
        name = name.Trim();
        IDateTimeZoneProvider zones = DateTimeZoneProviders.Tzdb;
        string id = zones.Ids.FirstOrDefault(known => known.Equals(name, StringComparison.OrdinalIgnoreCase))
            ?? NodaTime.TimeZones.TzdbDateTimeZoneSource.Default.WindowsToTzdbIds.GetValueOrDefault(name)
            ?? name;
        if (zones.GetZoneOrNull(id) is { } zone)
        {
            return zone;
        }

        if (ClockText.ParseOffset(name) is { } offsetS)
        {
            return DateTimeZone.ForOffset(Offset.FromSeconds(offsetS));
        }

        string? city = zones.Ids.FirstOrDefault(known =>
            known.EndsWith('/' + name, StringComparison.OrdinalIgnoreCase));
        throw new InputException(
            $"'{name}' is not a time zone such as Europe/Rome, UTC or +01:00.{Spelling.Hint(city ?? name, zones.Ids)}");
    }

    /// <summary>
    /// An ISO 8601 time as Unix seconds, in the zone unless it has an offset. The label is for messages.
    /// </summary>
    public static double ParseIso(string text, DateTimeZone zone, string label)
    {
        WrittenTime time = WrittenTime.Parse(text.Trim()) ?? default;
        if (time.Form != DateForm.Unambiguous || time.LocalSeconds(DateOrder.YearFirst) is not { } localS)
        {
            throw new InputException($"{label}: '{text}' is not a time such as 2024-03-31 or 2024-03-31T06:00.");
        }

        if (time.OffsetS is { } offsetS)
        {
            return localS - offsetS;
        }

        NodaTime.TimeZones.ZoneLocalMapping mapping = zone.MapLocal(LocalTimeConverter.ToLocal(localS));
        return mapping.Count switch
        {
            1 => localS - mapping.EarlyInterval.WallOffset.Seconds,

            // In some zones the clock skips or repeats midnight itself; the day starts all the same.
            2 when !time.HasClock => localS - mapping.EarlyInterval.WallOffset.Seconds,
            0 when !time.HasClock => mapping.LateInterval.Start.ToUnixTimeSeconds(),
            0 => throw new InputException($"{label}: the clocks of {zone.Id} skip {text}."),
            _ => throw new InputException($"{label}: the clocks of {zone.Id} show {text} twice. "
                + $"Add the offset, as in {Iso(localS - mapping.EarlyInterval.WallOffset.Seconds, zone)}."),
        };
    }

    /// <summary>A Unix time as the local time of a zone, to the millisecond.</summary>
    public static DateTimeOffset At(double unixS, DateTimeZone zone)
    {
        Instant instant = Instant.FromUnixTimeMilliseconds((long)Math.Round(unixS * 1000));

        // DateTimeOffset holds whole minutes only; some zones had odd seconds before 1972.
        return instant.ToDateTimeOffset().ToOffset(TimeSpan.FromMinutes(zone.GetUtcOffset(instant).Seconds / 60));
    }

    /// <summary>Such as 2024-03-31T06:00:00+02:00.</summary>
    public static string Iso(double unixS, DateTimeZone zone) =>
        At(unixS, zone).ToString("yyyy-MM-ddTHH:mm:ss.FFFzzz", CultureInfo.InvariantCulture);
}
