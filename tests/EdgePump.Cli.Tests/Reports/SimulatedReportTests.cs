using System.Text.Json;
using EdgePump.Client;
using EdgePump.Common;
using EdgePump.Companion.Dashboard.Charts;
using EdgePump.Companion.Hosting;
using EdgePump.Companion.Reports;
using EdgePump.Companion.Reports.Incident;
using EdgePump.Companion.Sites;
using EdgePump.Companion.Storage;

namespace EdgePump.Cli.Tests.Reports;

/// <summary>The three reports of a simulated night, held to what the simulation did.</summary>
public class SimulatedReportTests(EventfulNight night) : IClassFixture<EventfulNight>
{
    [Fact]
    public async Task Why_did_it_trip_at_0312()
    {
        WrittenReport report = await night.Files.ReportAsync("incident", "north", "--at", "2026-10-12T03:10");

        Assert.Matches(
            @"North tripped on overpressure at 03:12:01 on 12 October 2026: the discharge rose to 5\d\.\d m, above "
                + @"trip.overpressure_m, 48 m. 43 s earlier, scenario changed trip.overpressure_m from 60 m to 48 m\.",
            report.Text);
        Assert.Equal("recording", report.Word("chart_source"));
        Assert.Equal(48, report.Number("limit"));
        Assert.Contains("at 2026-10-12 03:17:00, at a reset command, by night shift", report.Text);
        Assert.Contains("State running tripped Selector auto Pump 1 running resting", report.Text);
        Assert.Contains("Discharge pressure (m) Measured trip.overpressure_m discharge.max_m", report.Text);
        Assert.Equal(4, report.Charts);

        IEnumerable<string> heard = night.Plant.Scada.Events.Select(each => each.Kind);
        Assert.Contains(
            string.Join(' ', report["events"].EnumerateArray().Select(each => each.TextAt("kind")).Where(IsOfScan)),
            string.Join(' ', heard.Where(IsOfScan)));
        static bool IsOfScan(string kind) => kind is "alarm" or "state" or "pump_start" or "pump_stop";
    }

    [Theory]
    [InlineData("03:25", "sensor_fault", "North reported a fault of its end sensor at 03:25:00")]
    [InlineData("03:30", "restart", "The last stored reading before it is from 2026-10-12 03:28:59")]
    public async Task A_broken_wire_and_a_power_cut_have_reports_too(string at, string kind, string answer)
    {
        WrittenReport report = await night.Files.ReportAsync("incident", "north", "--at", $"2026-10-12T{at}");

        Assert.Equal(kind, report.Word("kind"));
        Assert.Contains(answer, report.Word("summary"));
    }

    [Fact]
    public void The_discharge_setpoint_of_a_fill_is_not_drawn_as_the_end_pressures()
    {
        CompanionHost host = night.Site.Host;
        var source = new ReportSource(host.Get<Site>(), host.Get<Store>(), night.Site.NowMs());

        IncidentReport restart = IncidentReader.Read(source, "north", "2026-10-12T03:30");

        TrendSeries setpoint = restart.Charts.Trends[1].Series.Single(series => series.Stroke == Stroke.Dot);
        Assert.Contains(restart.Charts.Spans, span => span.Operating.State == "filling");
        Assert.All(setpoint.Points, point => Assert.Equal(30, point.Value));
    }

    [Fact]
    public async Task The_commissioning_report_finds_the_sensors_true_error_and_the_fit_of_the_live_test()
    {
        WrittenReport report = await night.Files.ReportAsync("commissioning", "north");

        var live = StepTestAnalysis.OfRecording(night.LiveTest);
        Assert.Equal(1.5, report.Number("calibrations.0.as_found").Value, 0.02);
        Assert.Contains("End zero 1.50 m 0.00 m -1.50 m scenario", report.Text);
        Assert.Contains("no zero or span of this board in this period: discharge, flow", report.Text);
        Assert.Equal(live.Fit.Gain, report.Number("step_tests.0.fit.gain").Value, 0.005);
        Assert.Equal(live.Fit.DeadTimeS, report.Number("step_tests.0.fit.dead_time_s").Value, 0.5);
        Assert.Equal(live.Fit.TimeConstantS, report.Number("step_tests.0.fit.time_constant_s").Value, 0.5);
        Assert.Equal(live.Gains.Kp, report.Number("step_tests.0.fit.proposed_kp").Value, 0.01);
        Assert.Equal(JsonValueKind.Null, report["step_tests.1.fit"].ValueKind);
        Assert.Contains("The test was aborted (command)", report.Text);
        Assert.Contains("trip.overpressure_m 48 m 60 m Discharge pressure that trips the station", report.Text);
        Assert.Contains("night shift Command: reset", report.Text);
        Assert.Equal(Protocol.ParameterTable.All().Length, report["settings"].GetArrayLength());
    }

    [Fact]
    public async Task A_commissioning_report_of_an_earlier_time_has_the_settings_of_then()
    {
        WrittenReport report = await night.Files.ReportAsync(
            "commissioning", "north", "--from", "2026-10-12T02:35", "--to", "2026-10-12T02:48");

        Assert.Contains("trip.overpressure_m 60 m Discharge pressure that trips", report.Text);
        Assert.Contains("no calibration step and 1 step test", report.Text);
    }

    [Fact]
    public async Task The_monthly_figures_agree_with_the_simulated_plant()
    {
        WrittenReport report = await night.Files.ReportAsync("monthly", "north", "--month", "2026-10");

        // The limit was raised from 15 m to 28 m at 1800 s.
        var truth = night.Truth.FindAll(second => second.TimeS < EventfulNight.EndS);
        double belowMin = truth.Count(second => second.EndM < (second.TimeS < 1800 ? 15 : 28)) / 60.0;
        double Minutes(string standing) => 60 * report.Number($"stations.0.readings.0.time.{standing}_h").Value;
        Assert.InRange(belowMin, Minutes("below"), Minutes("below") + Minutes("partly_outside") + 1);
        Assert.InRange(Minutes("partly_outside"), 1, 5);

        // The calibration took a minute, the broken wire two, and the power cut one. The link's break left no gap.
        Assert.Equal(70 - 4, (745 * 60) - Minutes("missing"), 0.1);
        Assert.InRange(60 * report.Number("stations.0.backfilled_h").Value, 4.9, 6.1);
        Assert.Equal(745, report.Number("total.time.total_h").Value, 1e-6);

        double volumeM3 = truth.Sum(second => second.FlowM3h) / 3600;
        double energyKwh = truth.Sum(second => second.PowerKw) / 3600;
        Assert.Equal(volumeM3, report.Number("total.volume_m3").Value, 0.02 * volumeM3);
        Assert.Equal(energyKwh, report.Number("total.kwh").Value, 0.02 * energyKwh);
        Assert.Equal(energyKwh / volumeM3, report.Number("total.kwh_per_m3").Value, 0.02 * energyKwh / volumeM3);
        Assert.Equal(0, report.Number("total.estimated_kwh"));
        Assert.Equal(night.Plant["north"].Score.Starts, report.Number("total.starts"));
        Assert.Equal(
            night.Plant.Scada.Events.Count(each => each.Kind == "alarm" && each.Json.FlagAt("active") == true),
            report.Number("total.alarms"));
    }
}
