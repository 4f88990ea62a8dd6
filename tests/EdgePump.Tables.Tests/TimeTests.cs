using static EdgePump.Tables.Tests.Sample;

namespace EdgePump.Tables.Tests;

public sealed class TimeTests
{
    private static readonly TableReadOptions InRome = new() { Zone = TimeZones.Find("Europe/Rome") };

    [Theory]
    [InlineData("2024-03-13T00:00:00", "2024-03-13T15:30:00")]
    [InlineData("2024-03-12T23:00:00Z", "2024-03-13 09:30:00.000-0500")]
    [InlineData("13-3-2024", "13-3-2024 15:30:00")]
    [InlineData("3/13/2024 12:00 AM", "3/13/2024 3:30:00 PM")]
    [InlineData("12.03.2024 24:00", "13.03.2024 15:30")]
    [InlineData("13/03/24 00:00", "13/03/24 15:30")]
    [InlineData("13-mrt-13 0:00", "13-mrt-13 15:30", 2013)]
    [InlineData("13. März 2024", "13 mars 2024 15:30 CET")]
    [InlineData("March 13th, 2024", "Wed, 13 Mar 2024 14:30:00 GMT")]
    [InlineData("2024年3月13日", "2024/03/13 15:30")]
    [InlineData("202403130000", "202403131530")]
    [InlineData("20240312T230000Z", "20240313T153000")]
    [InlineData("1710284400", "1710340200")]
    [InlineData("1710284400000", "1710340200000")]
    [InlineData("45364", "45364.645833")]
    public void A_day_reads_the_same_in_every_spelling(string midnight, string afternoon, int year = 2024)
    {
        var series = new TimeSeriesTable(Table($"time;flow\n{midnight};1\n{afternoon};2", InRome), needsCalendar: true);
        Assert.Equal([Unix($"{year}-03-13T00:00+01:00"), Unix($"{year}-03-13T15:30+01:00")], series.TimesS);
    }

    [Theory]
    [InlineData("date,time,flow\n13/03/2024,15:30,1")]
    [InlineData("flow,Time (UTC)\n1,2024-03-13 14:30")]
    [InlineData("no,when,flow\n1,2024-03-13 15:30,1")]
    public void The_time_is_found_wherever_it_stands(string text) =>
        Assert.Equal([Unix("2024-03-13T15:30+01:00")], Series(text, InRome).TimesS);

    [Theory]
    [InlineData("time\n45000.05\n45001.75", 45000.05, 45001.75)]
    [InlineData("time (min)\n1\n2.5", 60, 150)]
    [InlineData("time\n23:59:59.5\n00:00:01", 86399.5, 86401)]
    public void Seconds_stay_as_the_file_has_them(string text, double firstS, double secondS)
    {
        TimeValues times = Table(text).Column("time").Times();
        Assert.Equal([firstS, secondS], times.Seconds);
        Assert.False(times.AreTimestamps);
    }

    [Theory]
    [InlineData(
        "01/02/2024 06:00,1",
        "can be 2024-02-01 (day-first) or 2024-01-02 (month-first). Say which with --date-order")]
    [InlineData(
        "13/02/2024,1\n14/02/2024,1\n02/15/2024,1",
        "line 4: '02/15/2024' in column 'time' is not a day-first date")]
    [InlineData("2023-02-28,1\n2023-02-29,1", "line 3: '2023-02-29' in column 'time' is not a day of the calendar")]
    [InlineData("2023-02-27,1\n,1\n2023-02-28,1", "line 3: column 'time' has no value")]
    [InlineData("2023-02-27,1\nyesterday,1\n2023-02-28,1", "line 3: 'yesterday' in column 'time' is not a time")]
    [InlineData("45364.645833,1", "--numeric-time")]
    public void A_time_that_cannot_be_trusted_is_refused(string rows, string expected) =>
        Assert.Contains(expected, Refusal(() => Series("time,flow\n" + rows)));

    [Fact]
    public void A_log_of_gaps_alone_is_refused() =>
        Assert.Contains("no row has a time", Refusal(() => Series("n/a,n/a\nn/a,n/a")));

    [Fact]
    public void The_date_order_comes_from_the_option_the_header_or_an_unbroken_record()
    {
        double expected = Unix("2024-01-02T23:00Z");
        Assert.Equal(expected, Series("t,q\n01/02/2024 23:00,1", new() { DateOrder = DateOrder.MonthFirst }).TimesS[0]);
        Assert.Equal(expected, Series("t (MM/DD/YYYY),q\n01/02/2024 23:00,1").TimesS[0]);
        TimeSeriesTable unbroken = Series("t,q\n01/02/2024 23:00,1\n01/03/2024 00:00,1");
        Assert.Equal(expected, unbroken.TimesS[0]);
        Assert.Contains("taken as month-first", Assert.Single(unbroken.Table.Warnings));
    }

    [Theory]
    [InlineData("01:30,1 02:00,2 02:30,3 02:00,4 02:30,5 03:00,6", 1800)]
    [InlineData("03:00,6 02:30,5 02:00,4 02:30,3 02:00,2 01:30,1", 1800)]
    [InlineData("01:30,1 02:00,2 02:00,4 02:30,3 02:30,5 03:00,6", 1800)]
    [InlineData("00:00,1 01:00,2 02:00,3 02:00,4 03:00,5 04:00,6", 3600)]
    public void The_hour_that_comes_twice_in_autumn_is_kept_twice(string rows, double stepS)
    {
        TimeSeriesTable series = Series(string.Join('\n', rows.Split(' ').Select(row => "2024-10-27 " + row)), InRome);
        Assert.Equal([1.0, 2, 3, 4, 5, 6], series.Values(series.Columns[0]));
        Assert.All(series.TimesS.Zip(series.TimesS.Skip(1)), pair => Assert.Equal(stepS, pair.Second - pair.First));
    }

    [Fact]
    public void A_logger_on_winter_time_is_noticed_in_spring()
    {
        TimeSeriesTable series = Series("2024-03-31 01:00,1\n2024-03-31 02:00,2\n2024-03-31 03:00,3", InRome);
        Assert.Equal([1.0, 3], series.Values(series.Columns[0]));
        Assert.Contains("--file-timezone", Assert.Single(series.Table.Warnings));
    }

    [Fact]
    public void Local_time_read_without_its_zone_is_noticed() =>
        Assert.Contains(
            "--timezone",
            Assert.Single(Series("2024-03-31 00:00,1\n2024-03-31 01:00,2\n2024-03-31 03:00,3").Table.Warnings));

    [Fact]
    public void Shuffled_and_repeated_rows_come_out_in_order()
    {
        TimeSeriesTable series = Series("time,p\n5,50\n1,10\n2,NaN\n1,20\n2,30");
        Assert.Equal([1.0, 2, 5], series.TimesS);
        Assert.Equal([15.0, 30, 50], series.Values(series.Columns[0]));
        Assert.Contains("2 of the rows repeat a time, first at line 5", Assert.Single(series.Table.Warnings));
    }

    [Fact]
    public void A_typed_time_is_in_the_zone_unless_it_has_an_offset()
    {
        Assert.Equal(
            "2024-07-01T00:00:00+02:00",
            TimeZones.Iso(TimeZones.ParseIso("2024-07-01", InRome.Zone, "--from"), InRome.Zone));
        Assert.Equal(Unix("2024-07-01T06:00Z"), TimeZones.ParseIso("2024-07-01T06:00Z", InRome.Zone, "--from"));
        Assert.Contains("twice", Refusal(() => TimeZones.ParseIso("2024-10-27T02:30", InRome.Zone, "--from")));
        Assert.Contains("--from: '01/02/2024'", Refusal(() => TimeZones.ParseIso("01/02/2024", InRome.Zone, "--from")));
        Assert.Contains("Did you mean 'Europe/Rome'", Refusal(() => TimeZones.Find("rome")));
        Assert.Equal("1970-01-01T05:30:00+05:30", TimeZones.Iso(0, TimeZones.Find("+05:30")));
    }
}
