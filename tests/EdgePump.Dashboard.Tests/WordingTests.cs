using System.Text.Json;
using EdgePump.Companion.Dashboard.Charts;
using EdgePump.Companion.Dashboard.Frame;
using EdgePump.Companion.Dashboard.Overview;
using EdgePump.Companion.Dashboard.Records;
using EdgePump.Companion.Dashboard.Station;
using EdgePump.Companion.Dashboard.Tuning;
using EdgePump.Companion.History;
using EdgePump.Companion.Sites;
using EdgePump.Companion.Stations;
using EdgePump.Station;
using NodaTime;

namespace EdgePump.Dashboard.Tests;

public class WordingTests
{
    private static readonly Display InMetres = new(PressureUnit.M, DateTimeZone.Utc, 0);
    private static readonly Setting Setpoint = new("end.setpoint_m", new ParameterSchema("number", "m", 0, 400));

    [Theory]
    [InlineData(PressureUnit.M, "30.0 m")]
    [InlineData(PressureUnit.Bar, "2.94 bar")]
    [InlineData(PressureUnit.Kpa, "294 kPa")]
    [InlineData(PressureUnit.Mpa, "0.294 MPa")]
    [InlineData(PressureUnit.Psi, "42.7 psi")]
    public void Thirty_metres_read_right_in_each_unit(PressureUnit unit, string expected) =>
        Assert.Equal(expected, (InMetres with { Unit = unit }).Pressure(30).Replace('\u00a0', ' '));

    [Theory]
    [InlineData(" 32.5 ", 32.5)]
    [InlineData("32,5", 32.5)]
    [InlineData("0,125", 0.125)]
    [InlineData("32 m", 32)]
    [InlineData("3 bar", 30.59)]
    [InlineData("0.3MPa", 30.59)]
    [InlineData("300 kpa", 30.59)]
    [InlineData("50 psi", 35.15)]
    public void A_setpoint_is_taken_as_people_type_it(string typed, double expectedM) =>
        Assert.Equal(expectedM, Setpoint.Read(typed).Value);

    [Theory]
    [InlineData("", "Enter a number")]
    [InlineData("NaN", "Enter a number")]
    [InlineData("3 0", "Enter a number")]
    [InlineData("3 ft", "with m, bar, kPa, MPa or psi")]
    [InlineData("1,250", "Write 1250 or 1.250")]
    [InlineData("1e999", "from 0 to 400 m")]
    [InlineData("50 bar", "from 0 to 39.226 bar")]
    public void A_doubtful_setpoint_is_refused_with_its_reason(string typed, string reason) =>
        Assert.Contains(reason, Setpoint.Read(typed).Problem);

    [Fact]
    public void A_reservoir_level_is_no_pressure()
    {
        Display inBar = InMetres with { Unit = PressureUnit.Bar };
        Assert.Equal("4 m", (Setpoint with { Name = "level.stop_m" }).Show("4", inBar));
        Assert.Equal("3.20\u00a0m", new Telemetry { Mode = "level", LevelM = 3.2 }.Controlled().Text(inBar));
    }

    [Fact]
    public void A_broken_wire_is_never_shown_as_a_pressure() =>
        Assert.Equal(
            "Fault",
            new Telemetry
            {
                Mode = "cascade",
                EndM = -25,
                EndQuality = "fault",
            }
                .Controlled()
                .Text(InMetres));

    [Fact]
    public void On_the_head_loss_curve_the_discharge_is_held_against_its_own_setpoint()
    {
        var now = new Telemetry
        {
            Mode = "cascade",
            Loop = "estimated",
            DischargeM = 41,
            DischargeSetpointM = 41.2,
            SetpointM = 30,
        };
        Assert.Equal(
            (41, 41.2, "cascade, now estimated"),
            (now.Controlled().ValueM, now.SetpointOf(now.Controlled()), now.ModeText()));
    }

    [Fact]
    public void A_valves_loop_does_not_read_as_a_fallback() =>
        Assert.Equal("valve, discharge loop", new Telemetry { Mode = "valve", Loop = "discharge" }.ModeText());

    [Fact]
    public void Every_alarm_of_a_station_and_of_the_companion_says_what_to_do() =>
        Assert.All(
            [
                .. Enum.GetValues<Control.Alarm>().Select(Names.Of), "burst", "offline", "clock", "broker", "store",
                "events_lost", "blank_board", "foreign_settings", "duplicate_id",
            ],
            (string kind) => Assert.NotNull(AlarmAdvice.For(kind)));

    [Fact]
    public void Every_stored_signal_has_a_chart() =>
        Assert.Empty(
            TelemetrySignal
                .All.Select(signal => signal.Name)
                .Except(
                    TrendPanel
                        .For("cascade")
                        .Concat(TrendPanel.For("sensor"))
                        .SelectMany(panel => panel.Lines)
                        .Select(line => line.Signal)));

    [Fact]
    public void An_event_from_a_later_firmware_is_shown_with_its_keys()
    {
        var stored = new StoredEvent(1, "s", "north", 1, 1, null, 0, "door_open")
        {
            Details = { ["door"] = JsonElement.Parse("2") },
        };
        Assert.Equal("Door open: door 2", EventText.Of(stored, InMetres));
    }

    [Theory]
    [InlineData(1, 1500, 1500, "1.5 s: a gap in its samples of 0.5 s")]
    [InlineData(7, 9800, 28_400, "9.8 s: 7 gaps in its samples within 28.4 s, the longest of 0.5 s")]
    public void A_gap_in_detection_says_how_long_the_sensor_was_blind(int gaps, int blindMs, int spanMs, string end)
    {
        var stored = new StoredEvent(1, "s", "north", 1, 1, null, 0, "detection_gap")
        {
            Details =
            {
                ["sensor"] = JsonElement.Parse("\"end\""),
                ["gaps"] = JsonElement.Parse($"{gaps}"),
                ["longest_gap_ms"] = JsonElement.Parse("500"),
                ["blind_ms"] = JsonElement.Parse($"{blindMs}"),
                ["span_ms"] = JsonElement.Parse($"{spanMs}"),
            },
        };
        Assert.Equal(
            $"The end sensor could not detect a burst for {end}",
            EventText.Of(stored, InMetres).Replace('\u00a0', ' '));
    }

    [Fact]
    public void Decimating_an_hour_keeps_a_spike_of_one_sample_and_a_gap()
    {
        TrendPoint[] hour = [.. Enumerable.Range(0, 36_000).Select(step => new TrendPoint(step * 100, 30))];
        hour[777] = hour[777] with { Value = 12 };
        hour[20_001] = hour[20_001] with { Value = double.NaN };

        List<TrendPoint> decimated = [.. TrendThinning.Thin(hour, 1200)];

        Assert.InRange(decimated.Count, 600, 1201);
        Assert.Contains(hour[777], decimated);
        Assert.Contains(hour[20_001], decimated);
    }

    [Fact]
    public void A_trend_does_not_double_back_on_the_night_the_clocks_do()
    {
        long changeTMs = new DateTimeOffset(2026, 10, 25, 1, 0, 0, TimeSpan.Zero).ToUnixTimeMilliseconds();
        TrendPoint[] points = [new(changeTMs - 60_000, 1), new(changeTMs + 60_000, 2)];
        var figure = new TrendFigure(
            new Trend("Flow", "m³/h", points[0].TMs, points[1].TMs, [new TrendSeries("Flow", points)]),
            InMetres with { Zone = DateTimeZoneProviders.Tzdb["Europe/Berlin"] });

        Assert.Equal(
            ["2026-10-25 01:59:00", "2026-10-25 02:01:00"],
            ((Plotly.Blazor.Traces.Scatter)figure.Draw().Traces[0]).X);
        Assert.Equal("times in UTC+01:00", figure.OffsetNote);
        Assert.Equal(changeTMs, figure.TMsOf("2026-10-25 02:00"));
    }
}
