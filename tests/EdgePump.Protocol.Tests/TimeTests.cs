using NodaTime;

namespace EdgePump.Protocol.Tests;

public class TimeTests
{
    private static int Minutes(int month, int day, int hour, int minute) =>
        (int)(new DateTime(2028, month, day, hour, minute, 0) - DateTime.UnixEpoch).TotalMinutes;

    [Theory]
    [InlineData("Europe/Amsterdam", "CET-1CEST,M3.5.0,M10.5.0/3")]
    [InlineData("America/New_York", "EST5EDT,M3.2.0,M11.1.0")]
    [InlineData("Australia/Lord_Howe", "<+1030>-10:30<+11>-11,M10.1.0,M4.1.0")]
    [InlineData("America/Santiago", "<-04>4<-03>,M9.1.6/24,M4.1.6/24")]
    [InlineData("Asia/Kolkata", "IST-5:30")]
    public void A_rule_agrees_with_the_zone_database_at_every_half_hour_of_five_years(string zone, string posix)
    {
        var rule = TimeZoneRule.Parse(posix);

        for (
            var at = Instant.FromUtc(2025, 1, 1, 0, 0);
            at < Instant.FromUtc(2030, 1, 1, 0, 0);
            at += Duration.FromMinutes(30))
        {
            long expected = (at.ToUnixTimeSeconds() + DateTimeZoneProviders.Tzdb[zone].GetUtcOffset(at).Seconds) / 60;
            Assert.Equal(expected, rule.LocalMinutes(at.ToUnixTimeMilliseconds()));
        }
    }

    [Theory]
    [InlineData("CET-1CEST,M3.5.0,M10.5.0/3")]
    [InlineData("IST-1GMT0,M10.5.0,M3.5.0/1")]
    [InlineData("<+1030>-10:30<+11>-11,M10.1.0,M4.1.0")]
    [InlineData("<-04>4<-03>,M9.1.6/24,M4.1.6/24")]
    [InlineData("IST-5:30")]
    public void The_time_for_schedules_is_the_latest_that_the_clock_has_shown(string posix)
    {
        var rule = TimeZoneRule.Parse(posix);
        int latest = 0;

        for (long utcMs = Minutes(1, 1, 0, 0) * 60_000L; utcMs < Minutes(12, 31, 23, 59) * 60_000L; utcMs += 60_000)
        {
            latest = Math.Max(latest, rule.LocalMinutes(utcMs));
            Assert.Equal(latest, rule.ScheduleMinutes(utcMs));
        }
    }

    [Theory]
    [InlineData(5, 30)]
    [InlineData(6, 38)]
    [InlineData(13, 34)]
    [InlineData(23, 30)]
    public void The_order_of_a_schedules_entries_does_not_matter(int hour, double expected) => Assert.Equal(
        expected, DaySchedule.Parse("22:00=30 06:00=38 12:30=34", 0, 100).ValueAt(Minutes(3, 15, hour, 0), -1));

    [Theory]
    [InlineData("Europe/Amsterdam")]
    [InlineData("CET-1CEST")]
    [InlineData("CET-1CEST,M13.5.0,M10.5.0")]
    [InlineData("+01:00")]
    [InlineData("")]
    public void A_zone_name_or_half_a_rule_is_refused(string text) => Assert.Null(TimeZoneRule.Parse(text));

    [Theory]
    [InlineData(3, 15, 5, 59, 30)]
    [InlineData(3, 15, 6, 0, 38)]
    [InlineData(6, 1, 12, 0, 41)]
    [InlineData(9, 30, 23, 59, 32)]
    [InlineData(10, 1, 0, 0, 30)]
    [InlineData(12, 31, 12, 0, 35)]
    [InlineData(2, 29, 12, 0, 35)]
    public void A_schedule_wraps_over_midnight_and_new_year(
        int month,
        int day,
        int hour,
        int minute,
        double expected) =>
        Assert.Equal(
            expected,
            DaySchedule
                .Parse("06:00=38, 22:00=30; 06-01..09-30 6:00=41 23:00=32; 12-01..02-29 00:00=35", 0, 100)
                .ValueAt(Minutes(month, day, hour, minute), -1));

    [Theory]
    [InlineData("22:00=30 06:00=38 22:00=31")]
    [InlineData("24:00=30")]
    [InlineData("06:00=101")]
    [InlineData("06:00=38,5")]
    [InlineData("02-30..03-01 06:00=38")]
    [InlineData("06-01..09-30")]
    [InlineData(";06:00=38")]
    public void A_malformed_schedule_is_refused(string text) => Assert.Null(DaySchedule.Parse(text, 0, 100));
}
