using EdgePump.Common;
using EdgePump.Companion.History;
using EdgePump.Companion.Reports;
using EdgePump.Companion.Reports.Monthly;
using EdgePump.Companion.Sites;
using static EdgePump.Cli.Tests.Reports.StoredHistory;

namespace EdgePump.Cli.Tests.Reports;

/// <summary>The monthly report on made-up histories, whose figures can be worked out by hand.</summary>
public sealed class MonthlyCalendarTests : IDisposable
{
    private static readonly long June = TMs("2026-06-01T00:00+02:00");
    private static readonly long July = TMs("2026-07-01T00:00+02:00");
    private static readonly long Noon = TMs("2026-06-10T12:00+02:00");

    private ReportSite _site = new();
    private StoredHistory _history;

    private StoredHistory History => _history ??= new StoredHistory(_site);

    public void Dispose()
    {
        _history?.Dispose();
        _site.Dispose();
    }

    [Theory]
    [InlineData("Europe/Rome", "2026-03", 743, 28, 23)]
    [InlineData("Europe/Rome", "2026-10", 745, 24, 25)]
    [InlineData("America/Santiago", "2026-09", 719, 5, 23)]
    [InlineData("Asia/Kolkata", "2026-02", 672, 27, 24)]
    public async Task A_month_has_the_hours_of_the_sites_own_clocks(
        string zone, string month, int hours, int day, int dayHours)
    {
        _site.Dispose();
        _site = new ReportSite(zone);
        long startTMs = TMs($"{month}-01T00:00Z") - (24 * HourMs);
        await History.SettingsAsync("north", startTMs, 1);
        await History.RowsAsync("north", Resolution.Hour, startTMs, startTMs + (34 * 24 * HourMs));

        WrittenReport report = await _site.ReportAsync("monthly", "north", "--month", month);

        Assert.Equal(hours, report.Number("total.time.inside_h"));
        Assert.Equal(0, report.Number("total.time.missing_h"));
        Assert.Equal(dayHours, report.Number($"days.{day}.figures.time.total_h"));
        Assert.Equal(100 * hours, report.Number("total.volume_m3"));
    }

    [Fact]
    public async Task A_week_without_data_is_neither_good_nor_zero()
    {
        await History.SettingsAsync("north", June, 1);
        await History.RowsAsync("north", Resolution.Hour, June, July - (7 * 24 * HourMs));

        WrittenReport report = await JuneAsync("north");

        Assert.Equal(23 * 24, report.Number("total.time.inside_h"));
        Assert.Equal(7 * 24, report.Number("total.time.missing_h"));
        Assert.All(
            ["time.inside_pct", "kwh", "volume_m3", "starts", "alarms"],
            figure => Assert.Null(report.Number($"days.29.figures.{figure}")));
        Assert.Null(report.Number("total.kwh"));
        Assert.Contains("Data is missing for 23.3 % of the period", report.Text);
        Assert.Contains("the stored flow, which lacks 168 h", report.Text);
        Assert.Contains("2026-06-30 – – 100.0 % – – – – – –", report.Text);
    }

    [Fact]
    public async Task A_short_dip_counts_by_the_minute_and_as_a_whole_hour_once_its_minutes_have_expired()
    {
        await WholeJuneAsync("north");
        await History.RowsAsync("north", Resolution.Hour, Noon, Noon + HourMs, endM: 29, lowestEndM: 10);
        WrittenReport expired = await JuneAsync("north");
        await History.RowsAsync("north", Resolution.Minute, Noon, Noon + HourMs);
        await History.RowsAsync("north", Resolution.Minute, Noon, Noon + 180_000, endM: 10);

        WrittenReport kept = await JuneAsync("north");

        Assert.Equal(0.05, kept.Number("total.time.below_h"));
        Assert.Equal(719.95, kept.Number("total.time.inside_h"));
        Assert.Contains("> 99.9 %", kept.Text);
        Assert.DoesNotContain("expired", kept.Text);
        Assert.Equal(1, expired.Number("total.time.partly_outside_h"));
        Assert.Equal(719, expired.Number("total.time.inside_h"));
        Assert.Contains("The minutes have expired", expired.Text);
    }

    [Fact]
    public async Task A_broken_sensor_within_an_hour_that_looks_whole_is_missing_data()
    {
        await WholeJuneAsync("north");
        await History.AlarmAsync("north", Noon + 600_000, "end_sensor");
        await History.AlarmAsync("north", Noon + 2_400_000, "end_sensor", active: false);
        WrittenReport expired = await JuneAsync("north");
        await History.RowsAsync("north", Resolution.Minute, Noon, Noon + HourMs);
        await History.RowsAsync("north", Resolution.Minute, Noon + 600_000, Noon + 2_400_000, endM: null);

        WrittenReport kept = await JuneAsync("north");

        Assert.Equal(0.5, kept.Number("total.time.missing_h"));
        Assert.Equal(1, expired.Number("total.time.missing_h"));
    }

    [Theory]
    [InlineData("nothing", 0.5)]
    [InlineData("alarm", 0)]
    [InlineData("boot", 0)]
    public async Task A_sensor_broken_since_last_month_is_missing_data_until_the_restart(
        string endedInMayBy, double missingH)
    {
        await WholeJuneAsync("north");
        await History.AlarmAsync("north", June - (2 * HourMs), "end_sensor");
        await History.EventAsync(
            "north", June - HourMs, new { kind = endedInMayBy, alarm = "end_sensor", active = false });
        await History.EventAsync("north", June + 1_800_000, new { kind = "boot" });

        // These minutes are read only if the hour is in doubt.
        await History.RowsAsync("north", Resolution.Minute, June, June + HourMs);
        await History.RowsAsync("north", Resolution.Minute, June, June + 1_800_000, endM: null);

        Assert.Equal(missingH, (await JuneAsync("north")).Number("total.time.missing_h"));
    }

    [Theory]
    [InlineData(0, false)]
    [InlineData(3, true)]
    public async Task A_flow_meter_that_was_silent_all_month_makes_the_sites_volume_a_least_value(
        int flowChannel, bool isLacking)
    {
        await History.SettingsAsync("north", June, 1, ("control.mode", "sensor"));
        await History.RowsAsync("north", Resolution.Hour, June, July);
        await History.SettingsAsync("gauge", June, 1, ("control.mode", "sensor"), ("flow.channel", flowChannel));
        await History.RowsAsync("gauge", Resolution.Hour, June, July);
        await History.Store.WriteAsync(sql =>
            sql.Execute("UPDATE telemetry_roll_ups SET flow_m3h = NULL WHERE station = 'gauge'"));

        WrittenReport report = await JuneAsync();

        Assert.Equal(isLacking, report.Text.Contains("The volume was at least 72 000", StringComparison.Ordinal));
        Assert.Equal(isLacking, report.Text.Contains("flow, which lacks 720 h (gauge)", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_limit_raised_in_the_month_counts_from_then_on(bool isDatabaseOfVersion1)
    {
        await History.RowsAsync("north", Resolution.Hour, June, July);
        if (!isDatabaseOfVersion1)
        {
            await History.SettingsAsync("north", June - HourMs, 1);
        }

        object[] changes = [new { name = "end.min_m", old = 20, @new = 35 }];
        await History.EventAsync("north", Noon, new { kind = "config_change", revision = 2, changes });
        await History.SettingsAsync("north", isDatabaseOfVersion1 ? null : Noon + (50 * HourMs), 2, ("end.min_m", 35));

        WrittenReport report = await JuneAsync("north");

        Assert.Equal((9 * 24) + 12, report.Number("total.time.inside_h"));
        Assert.Equal((20 * 24) + 12, report.Number("total.time.below_h"));
        Assert.Contains("at least 20.0 m; from 10 June, 12:00, at least 35.0 m", report.Text);
    }

    [Fact]
    public async Task A_site_adds_up_only_what_each_station_knows()
    {
        await WholeJuneAsync("north");
        await WholeJuneAsync("south");
        await History.SettingsAsync("gauge", June, 1, ("control.mode", "sensor"), ("end.channel", 0));
        await History.RowsAsync("gauge", Resolution.Hour, June, July, endM: null);
        await History.SettingsAsync("later", July, 1);
        await History.RowsAsync("later", Resolution.Hour, July, July + HourMs);
        await History.EnergyAsync("north", Noon, kwh: 30, estimatedKwh: 0);
        await History.EnergyAsync("south", Noon, kwh: 10, estimatedKwh: 10, hoursWithKwh: 0.5);
        await History.AlarmAsync("south", Noon, "dry_run");
        await History.AlarmAsync("south", Noon + HourMs, "dry_run", cause: "latched before the restart");
        await History.CompanionAlarmAsync("burst", null, Noon);

        WrittenReport report = await JuneAsync();

        Assert.Equal(
            ["gauge", "north", "south"], report["stations"].EnumerateArray().Select(each => each.TextAt("id")));
        Assert.Equal(720, report.Number("stations.0.figures.time.no_limits_h"));
        Assert.Null(report.Number("stations.0.figures.time.inside_pct"));
        Assert.Null(report.Number("stations.0.figures.starts"));
        Assert.Equal(2 * 720, report.Number("total.time.inside_h"));
        Assert.Equal(0.3, report.Number("total.kwh_per_m3"));
        Assert.Equal(2, report.Number("total.alarms"));
        Assert.Equal(1, report["trips"].GetArrayLength());
        Assert.Contains("The pumps used at least 40.0 kWh, 25.0 % of it estimated", report.Text);
        Assert.Contains("The energy lacks 30 min of running with unknown power (south)", report.Text);
        Assert.Contains("Left out, because they had no history yet: later", report.Text);
    }

    [Fact]
    public async Task An_alarm_that_returns_unacknowledged_counts_on_each_of_its_days_and_in_no_other_month()
    {
        const long DayMs = 24 * HourMs;
        await WholeJuneAsync("north");
        await WholeJuneAsync("south");
        await History.CompanionAlarmAsync("offline", "north", Noon);
        await History.CompanionAlarmAsync("offline", "south", June - DayMs, Noon, Noon + DayMs, July + DayMs);

        WrittenReport report = await JuneAsync();

        Assert.Equal([0, 2, 1], Enumerable.Range(8, 3).Select(day => report.Number($"days.{day}.figures.alarms")));
        Assert.Equal(3, report.Number("total.alarms"));
        Assert.Contains("Offline 3 2026-06-11 12:00:00 south, north", report.Text);
    }

    [Fact]
    public async Task The_running_month_ends_at_the_last_summarized_minute_and_is_the_default_on_a_new_site()
    {
        await History.SettingsAsync("north", June, 1);
        await History.RowsAsync("north", Resolution.Hour, June, Noon);
        await History.RowsAsync("north", Resolution.Minute, Noon, Noon + 1_800_000);
        await History.Store.WriteAsync(sql =>
            sql.Execute("INSERT INTO roll_up_marks VALUES (@site, 60, @p0)", Noon + 1_800_000));
        MonthlyReport At(long nowTMs) =>
            MonthlyReader.Read(new ReportSource(SiteFile.Read(_site.SitePath), History.Store, nowTMs), null, null);

        MonthlyReport running = At(Noon + 1_900_000);
        MonthlyReport companionStopped = At(Noon + (3 * HourMs));

        Assert.Equal((228.5, 0), (running.Total.Time.InsideH, running.Total.Time.MissingH));
        Assert.Contains("The month is not over. The figures go up to 10 June, 12:30.", running.Notes);
        Assert.Equal(2.5, companionStopped.Total.Time.MissingH);
        Assert.Equal("2026-06", At(July + HourMs).Month);
    }

    [Fact]
    public async Task A_month_before_any_history_claims_nothing()
    {
        await WholeJuneAsync("north");

        WrittenReport site = await _site.ReportAsync("monthly", "--month", "2020-01");
        WrittenReport station = await _site.ReportAsync("monthly", "north", "--month", "2020-01");

        Assert.All([site, station], report => Assert.StartsWith("No history is stored", report.Word("summary")));
        Assert.Equal(100, station.Number("total.time.missing_pct"));
    }

    private Task<WrittenReport> JuneAsync(params string[] station) =>
        _site.ReportAsync(["monthly", .. station, "--month", "2026-06"]);

    private async Task WholeJuneAsync(string station)
    {
        await History.SettingsAsync(station, June, 1);
        await History.RowsAsync(station, Resolution.Hour, June, July);
    }
}
