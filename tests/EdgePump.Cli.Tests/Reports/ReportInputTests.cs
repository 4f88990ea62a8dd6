using System.Text.RegularExpressions;
using EdgePump.Companion.Dashboard.Frame;
using EdgePump.Companion.History;
using EdgePump.Companion.Reports;
using EdgePump.Companion.Sites;
using EdgePump.Tables;
using static EdgePump.Cli.Tests.Reports.StoredHistory;

namespace EdgePump.Cli.Tests.Reports;

/// <summary>What the report commands make of rough, wrong and hostile input.</summary>
public sealed class ReportInputTests : IAsyncLifetime, IDisposable
{
    private const string Markup = "</style></title></svg>\"'><script>alert(1)</script><img src=//x>&amp;";

    private static readonly long Trip = TMs("2026-06-10T03:12:07+02:00");

    private readonly ReportSite _site = new(unit: "bar", stationName: Markup);
    private StoredHistory _history;

    public async Task InitializeAsync()
    {
        _history = new StoredHistory(_site);
        await _history.SettingsAsync("north", Trip - (48 * HourMs), 1, (Markup, Markup), ("end.kp", Markup));
        await _history.SettingsAsync("south", Trip - (48 * HourMs), 1);
        await _history.AlarmAsync("north", Trip - 660_000, "low_pressure");
        await _history.AlarmAsync(
            "north", Trip, "overpressure", cause: "the discharge rose to 61.2 m, above trip.overpressure_m, 60 m");
        await _history.AlarmAsync("north", Trip + 30_000, "not_pumping");
        await _history.EventAsync("north", Trip + HourMs, new { kind = "boot", reset_cause = "power_on" });
        await _history.AlarmAsync("north", Trip + HourMs, "overpressure", cause: "latched before the restart");
    }

    public Task DisposeAsync() => Task.CompletedTask;

    public void Dispose()
    {
        _history.Dispose();
        _site.Dispose();
    }

    [Fact]
    public async Task Events_are_in_the_sites_unit_and_in_words_and_a_recording_that_is_told_twice_is_listed_once()
    {
        foreach (string sensor in new[] { "end", "flow" })
        {
            var zero = new { kind = "calibration", sensor, point = "zero", as_found = 1.5, as_left = 0 };
            await _history.EventAsync("north", Trip - 9000, zero);
        }

        await _history.EventAsync("north", Trip - 8000, new { kind = "command", name = "step_test" });
        var recording = new { kind = "recording", id = 5, cause = "trip", detail = "overpressure" };
        await _history.EventAsync("north", Trip, recording);
        await _history.EventAsync("north", Trip, recording);

        WrittenReport incident = await _site.ReportAsync("incident", "north");
        WrittenReport commissioning = await _site.ReportAsync("commissioning", "north");

        Assert.Multiple(
            () => Assert.Contains("end sensor's zero: found 0.147 bar, left 0.000 bar", incident.Text),
            () => Assert.Contains("flow sensor's zero: found 1.5 m³/h, left 0.0 m³/h", incident.Text),
            () => Assert.Equal(1, Regex.Count(incident.Text, "Kept a recording")),
            () => Assert.Contains("Command: step test", commissioning.Text));
    }

    [Theory]
    [InlineData("03:12:07", "north")]
    [InlineData("03:12:07")]
    [InlineData("03:12:07", "north", "--at", "2026-06-10")]
    [InlineData("03:12:07", "north", "--at", "2026-06-10 03:00")]
    [InlineData("03:12:07", "north", "--at", "2026-06-10T01:13Z")]
    [InlineData("03:12:37", "north", "--at", "2026-06-10T03:12:37")]
    [InlineData("04:12:07", "north", "--at", "2026-06-10T04:10")]
    public async Task A_rough_time_finds_the_trip_and_an_exact_one_its_own_event(string found, params string[] args)
    {
        WrittenReport report = await _site.ReportAsync(["incident", .. args]);

        Assert.Equal($"2026-06-10T{found}+02:00", report.Word("time"));
        Assert.DoesNotContain("the time that was asked for", report.Text);
    }

    [Fact]
    public async Task An_incident_hours_from_the_time_asked_for_and_without_history_says_both()
    {
        WrittenReport report = await _site.ReportAsync("incident", "north", "--at", "2026-06-10T09:00");

        Assert.Contains("rose to 6.00 bar, above trip.overpressure_m, 5.88 bar.", report.Text);
        Assert.Contains("No incident is stored within 15 minutes of 2026-06-10 09:00:00", report.Text);
        Assert.Contains("No change of settings or restart is recorded in the hour before", report.Text);
        Assert.Contains("No stored event says that the alarm has cleared", report.Text);
        Assert.Equal(("none", 0), (report.Word("chart_source"), report.Charts));
    }

    [Fact]
    public async Task An_old_incident_is_drawn_from_its_minutes()
    {
        await _history.RowsAsync("north", Resolution.Minute, Trip - 7000 - HourMs, Trip - 7000 + HourMs);

        WrittenReport report = await _site.ReportAsync("incident", "north");

        Assert.Equal(("minutes", 3), (report.Word("chart_source"), report.Charts));
        Assert.Contains("There is no recording of this incident", report.Text);
        Assert.Contains("From the stored minutes", report.Text);
    }

    [Theory]
    [InlineData(-60, 60, 1, "recording", "From the station's flight recorder")]
    [InlineData(-60, 5, 1, "recording", "The recording ends soon after the incident")]
    [InlineData(-60, 10, 2, "recording", "Only 1 of the recording's 2 pieces are stored")]
    [InlineData(-60, -30, 4, "samples", "which the companion has not fetched yet")]
    [InlineData(0, 0, 0, "samples", "The station overwrote its recording")]
    [InlineData(0, 60, 1, "samples", "recording lacks the last moments before this")]
    public async Task A_recording_is_drawn_if_it_shows_the_incident_and_otherwise_the_report_says_why_not(
        int fromS, int toS, int pieces, string source, string note)
    {
        await _history.SampleAsync("north", Trip - 20_000);
        await _history.RecordingAsync("north", Trip, fromS, toS, pieces);

        WrittenReport report = await _site.ReportAsync("incident", "north");

        Assert.Equal((source, 1), (report.Word("chart_source"), report.Charts));
        Assert.Contains(note, report.Text);
    }

    [Fact]
    public async Task A_step_test_whose_samples_have_expired_is_listed_and_says_so()
    {
        await _history.SettingsAsync("south", Trip - HourMs, 2, ("control.span_m", 80), ("end.period_s", 5));
        await _history.EventAsync("south", Trip, new { kind = "step_test", loop = "end", phase = "baseline" });
        await _history.EventAsync("south", Trip + 330_000, new { kind = "step_test", loop = "end", phase = "done" });

        WrittenReport report = await _site.ReportAsync("commissioning", "south");

        Assert.Contains("End loop, 2026-06-10 03:12:07 The samples of this test are not stored", report.Text);
        Assert.Equal(0, report.Charts);
    }

    [Fact]
    public async Task A_commissioning_report_up_to_a_date_includes_that_day_and_not_the_next()
    {
        var zero = new { kind = "calibration", sensor = "end", point = "zero" };
        await _history.EventAsync("south", TMs("2026-06-10T23:59:59+02:00"), zero);
        await _history.EventAsync("south", TMs("2026-06-11T00:00+02:00"), zero);

        WrittenReport report =
            await _site.ReportAsync("commissioning", "south", "--from", "2026-06-10", "--to", "2026-06-10");

        Assert.Equal(1, report["calibrations"].GetArrayLength());
        Assert.Contains("until 2026-06-10 23:59:59", report.Text);
    }

    [Fact]
    public async Task The_calibration_of_a_board_that_has_been_replaced_does_not_pass_for_the_new_ones()
    {
        long tMs = TMs("2026-06-10T12:00+02:00");
        await _history.SettingsAsync("east", tMs, 7, ("discharge.channel", 1));
        await _history.EventAsync("east", tMs + 1000, new { kind = "calibration", sensor = "end", point = "zero" });
        await _history.SettingsAsync("east", tMs + 60_000, 0, ("discharge.channel", 1));
        await _history.EventAsync(
            "east", tMs + 61_000, new { kind = "calibration", sensor = "discharge", point = "zero" });

        WrittenReport report = await _site.ReportAsync("commissioning", "east");

        Assert.Equal(["end"], report["uncalibrated_sensors"].EnumerateArray().Select(each => each.GetString()));
        Assert.Contains("The board was replaced, or had lost its settings, at 2026-06-10 12:01:00", report.Text);
    }

    [Theory]
    [InlineData("Atlantic/Azores", "2026-10-25", "2026-10-25T00:00Z")]
    [InlineData("America/Santiago", "2026-09-06", "2026-09-06T01:00-03:00")]
    public void A_date_whose_midnight_repeats_or_is_skipped_means_its_first_moment(
        string zone, string date, string meant) =>
        Assert.Equal(TMs(meant), new Display(PressureUnit.M, TimeZones.Find(zone), 0).ParseTime(date, "The time"));

    [Theory]
    [InlineData("3:12", "2026-06-10T03:12+02:00")]
    [InlineData("23:50:30", "2026-06-09T23:50:30+02:00")]
    public void A_time_of_day_is_the_last_that_the_clocks_showed(string typed, string meant)
    {
        var display = new Display(PressureUnit.M, TimeZones.Find("Europe/Rome"), TMs("2026-06-10T08:00+02:00"));

        Assert.Equal(TMs(meant), display.ParseTime(typed, "The time"));
    }

    [Fact]
    public async Task A_trip_in_the_repeated_hour_of_autumn_is_written_with_its_offset()
    {
        await _history.AlarmAsync("south", TMs("2026-10-25T02:30+01:00"), "dry_run");

        Assert.Contains("at 02:30:00+01:00 on 25 October 2026", (await _site.ReportAsync("incident", "south")).Text);
    }

    [Theory]
    [InlineData(2, "no station 'nort'. Did you mean 'north'?", "incident", "nort")]
    [InlineData(2, "no station '../north'", "commissioning", "../north")]
    [InlineData(2, "no station ''", "monthly", "")]
    [InlineData(2, "'25:61' is not a time such as", "incident", "north", "--at", "25:61")]
    [InlineData(2, "'2026-02-30' is not a time", "incident", "north", "--at", "2026-02-30")]
    [InlineData(2, "twice. Add the offset", "incident", "north", "--at", "2026-10-25T02:30")]
    [InlineData(2, "skip 2026-03-29T02:30", "incident", "north", "--at", "2026-03-29T02:30")]
    [InlineData(2, "is not between 1970 and 3000", "incident", "north", "--at", "1969-01-01")]
    [InlineData(1, "The latest was at 2026-06-10 03:12:07", "incident", "north", "--at", "2026-01-01T03:12")]
    [InlineData(1, "No trip, alarm or restart of station south is stored", "incident", "south")]
    [InlineData(2, "'2026-13' is not a month such as", "monthly", "--month", "2026-13")]
    [InlineData(2, "'0001-01' is not a month such as", "monthly", "--month", "0001-01")]
    [InlineData(2, "The month 9999-12 has not begun", "monthly", "--month", "9999-12")]
    [InlineData(2, "must begin before it ends", "commissioning", "north", "--from", "2026-06-02", "--to", "2026-06-01")]
    public async Task A_wrong_request_says_why_and_keeps_an_old_file(int code, string why, params string[] args)
    {
        string path = _site.Folder.Write("old.html", "old");

        CliRun run = await _site.RunAsync([.. args, "--out", path]);

        Assert.Equal(code, run.ExitCode);
        Assert.Contains(why, run.Error);
        Assert.Equal("old", File.ReadAllText(path));
    }

    [Theory]
    [InlineData("data", "this is a folder")]
    [InlineData("site.toml", "this is an input")]
    [InlineData("data/edgepump.db", "this is an input")]
    [InlineData("site.toml/report.html", "cannot be written")]
    [InlineData("report.pdf", "open it in a browser and print it")]
    public async Task An_output_that_cannot_be_written_is_refused(string name, string why)
    {
        CliRun run = await _site.RunAsync("incident", "--out", _site.Folder.PathOf(name));

        Assert.Equal(2, run.ExitCode);
        Assert.Contains(why, run.Error);
    }

    [Fact]
    public async Task Markup_in_every_text_of_every_event_stays_text_in_every_report()
    {
        const string M = Markup;
        object[] changes = [new { name = M, old = M, @new = M }, null, 7];
        object[] events =
        [
            new { kind = M, note = M },
            new { kind = "boot", reset_cause = M, firmware = M },
            new { kind = "config_change", revision = M, by = M, changes },
            new { kind = "calibration", sensor = M, point = M, as_found = M, as_left = 1e308 },
            new { kind = "command", name = "calibrate", by = M },
            new { kind = "command", name = M, by = M },
            new { kind = "refused", name = M, by = M, reason = M },
            new { kind = "state", from = M, to = "hand" },
            new { kind = "step_test", loop = M, phase = "baseline" },
            new { kind = "step_test", loop = M, phase = "aborted", cause = M },
            new { kind = "recording", id = 1, cause = M, detail = M },
            new { kind = "alarm", alarm = "", active = true },
            new { kind = "alarm", alarm = "dry_run", cause = M },
            new { kind = "alarm", alarm = M + "_sensor", cause = M, reading = M },
        ];
        long tMs = Trip + (5 * HourMs);
        foreach (object keys in events)
        {
            await _history.EventAsync("north", tMs += 1000, keys);
        }

        await _history.RowsAsync("north", Resolution.Minute, Trip - 7000, Trip - 7000 + (6 * HourMs));
        string[][] requests =
        [
            ["commissioning", "north"], ["incident", "north", "--at", "2026-06-10T08:12:21"],
            ["monthly", "north", "--month", "2026-06"], ["monthly", "--month", "2026-06"],
        ];
        foreach (string[] request in requests)
        {
            WrittenReport report = await _site.ReportAsync(request);

            Assert.Contains(Markup, report.Text);
            Assert.DoesNotMatch("<script|<img|url\\((?!#)|@import|https?:", report.Html);
            Assert.Equal(1, Regex.Count(report.Html, "</style>"));
            Assert.Equal(1, Regex.Count(report.Html, "</title>"));
            Assert.Equal(report.Charts, Regex.Count(report.Html, "</svg>"));
        }
    }
}
