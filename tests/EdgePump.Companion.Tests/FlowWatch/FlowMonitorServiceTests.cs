using System.Text.Json;
using EdgePump.Bursts;
using EdgePump.Companion.Alarms;
using EdgePump.Companion.FlowWatch;
using EdgePump.Companion.Located;
using EdgePump.Companion.Modules;
using EdgePump.Companion.Storage;

namespace EdgePump.Companion.Tests.FlowWatch;

public sealed class FlowMonitorServiceTests
{
    [Fact]
    public async Task With_an_imported_history_a_leak_raises_one_alarm_that_its_repair_clears()
    {
        await using MonitoredZone zone = await MonitoredZone.StartAsync(importedDays: 21);
        await zone.RunAsync(hours: 2);
        Assert.Equal(ZoneState.Normal, zone.Status.State);

        await zone.RunAsync(hours: 0.5, leakM3h: 40);
        Alarm alarm = Assert.Single(zone.Alarms("flow"));
        Assert.Matches(
            @"^Old town: (39|40)(\.\d)? m³/h more inflow than usual since 2024-03-25 02:00, ",
            alarm.Message);
        Assert.Equal((true, ZoneState.Alarm), (alarm.Active, zone.Status.State));

        await zone.RunAsync(hours: 3);
        Assert.False(Assert.Single(zone.Alarms("flow")).Active);
        Assert.InRange(Assert.Single(zone.Status.Alarms).VolumeM3, 18, 22);
    }

    [Theory]
    [InlineData(true, "since 2024-03-25 02:00")]
    [InlineData(false, "since 2024-03-25 05:00")]
    public async Task A_leak_that_began_in_an_outage_has_its_true_start_if_the_station_fills_the_gap(
        bool isFilled,
        string start)
    {
        await using MonitoredZone zone = await MonitoredZone.StartAsync(importedDays: 21);
        await zone.RunAsync(hours: 2);
        (long fromTMs, long toTMs) = zone.SkipOutage(hours: 3);
        await zone.BackfillAsync(fromTMs, fromTMs, leakM3h: 0);
        await zone.RunAsync(hours: 1.0 / 12, leakM3h: 40);

        await zone.BackfillAsync(fromTMs, isFilled ? toTMs : fromTMs, leakM3h: 40);
        await zone.RunAsync(hours: 0.5, leakM3h: 40);

        Assert.Contains(start, Assert.Single(zone.Alarms("flow")).Message);
    }

    [Fact]
    public async Task It_learns_from_its_own_store_and_says_how_far_it_is()
    {
        await using MonitoredZone zone = await MonitoredZone.StartAsync(importedDays: 0, "step_min = 60");
        await zone.RunAsync(hours: 4 * 24, everyMin: 60);
        Assert.Equal(ZoneState.Learning, zone.Status.State);
        Assert.InRange(zone.Status.HistoryDays, 3.9, 4.1);

        await zone.RunAsync(hours: 8 * 24, everyMin: 60);
        await zone.RunAsync(hours: 3, leakM3h: 40, everyMin: 60);
        Assert.Equal(ZoneState.Alarm, zone.Status.State);
    }

    [Fact]
    public void A_history_stamped_at_each_hours_start_is_moved_to_its_end()
    {
        using var folder = new TempFolder();
        folder.Write("h.csv", "time,flow (L/s)\n1970-01-01 07:00,10\n1970-01-01 08:00,20");
        const string Keys = "id = 'a'\ninflow = ['n']\nhistory = 'h.csv'\nstep_min = 60\nhistory_marks_start = true";
        FlowZone zone = TomlFile.Parse(Keys, folder.PathOf("site.toml"), 1, table =>
            FlowZone.Read(table, new Companion.Sites.Site("demo")));
        Assert.Equal((36, 72), (zone.Imported.At(8 * 3600), zone.Imported.At(9 * 3600)));
    }

    [Fact]
    public async Task Water_passed_on_to_another_zone_is_taken_off()
    {
        await using MonitoredZone zone = await MonitoredZone.StartAsync(importedDays: 21, "outflow = [\"booster\"]");
        await zone.RunAsync(hours: 2, passedOnM3h: 60);
        Assert.Equal(ZoneState.Normal, zone.Status.State);
        Assert.InRange(zone.Status.Measured[^1].FlowM3h, 35, 45);
    }

    [Fact]
    public async Task A_restart_keeps_the_models_and_the_open_alarm()
    {
        await using MonitoredZone zone = await MonitoredZone.StartAsync(importedDays: 21);
        await zone.RunAsync(hours: 1, leakM3h: 40);
        long? trainedTMs = zone.Status.TrainedTMs;
        long alarmId = Assert.Single(zone.Alarms("flow")).Id;

        await zone.Companion.RestartAsync();
        await zone.RunAsync(hours: 1, leakM3h: 40);
        Assert.Equal(trainedTMs, zone.Status.TrainedTMs);
        Alarm alarm = Assert.Single(zone.Alarms("flow"));
        Assert.Equal((alarmId, true, 1), (alarm.Id, alarm.Active, alarm.Count));
    }

    [Fact]
    public async Task Damaged_models_are_trained_anew()
    {
        await using MonitoredZone zone = await MonitoredZone.StartAsync(importedDays: 21);
        await zone.RunAsync(hours: 0.5);
        await zone.Companion.Get<ModelStore>().SaveAsync("flow/old-town/300/+north", 1, "{\"version\":1");
        await zone.Companion.RestartAsync();
        await zone.RunAsync(hours: 0.5, leakM3h: 40);
        Assert.Contains(zone.Companion.Log, line => line.Contains("damaged. Training anew"));
        Assert.Equal(ZoneState.Alarm, zone.Status.State);
    }

    [Theory]
    [InlineData("north", "north", true)]
    [InlineData("elsewhere", "elsewhere", false)]
    [InlineData("elsewhere north", "elsewhere", true)]
    [InlineData("hill north", "hill", false)]
    [InlineData("hill north", "north", true)]
    [InlineData("north hill", "hill", true)]
    public async Task An_excess_is_tied_to_a_burst_that_the_zones_stations_detected_unless_it_is_another_zones(
        string detectedBy, string deepestAt, bool isTied)
    {
        const string Listeners = """
            listeners = ["north"]
            [[flow_zones]]
            id = "hill"
            inflow = ["booster"]
            listeners = ["hill"]
            """;
        await using MonitoredZone zone = await MonitoredZone.StartAsync(importedDays: 21, Listeners);
        await zone.RunAsync(hours: 1);
        BurstArrival[] arrivals =
        [
            .. detectedBy.Split(' ').Select((id, order) =>
                new BurstArrival(id, "discharge", zone.NowMs + order, id == deepestAt ? 3 : 1, null, null)),
        ];
        var burst = new Burst(7, "demo", 1, PressureEventKind.Burst, zone.NowMs, zone.NowMs, "", arrivals, null, []);
        zone.Companion.Get<BurstLog>().Table.Save(burst, null, isOpen: false);
        await zone.Companion.Get<Store>().FlushAsync();

        await zone.RunAsync(hours: 0.5, leakM3h: 40);
        string expected = isTied ? "It began with burst 7." : "No burst was located at that time.";
        Assert.EndsWith(expected, Assert.Single(zone.Alarms("flow")).Message);
    }

    [Fact]
    public async Task A_silent_meter_is_reported_until_it_reads_again()
    {
        await using MonitoredZone zone = await MonitoredZone.StartAsync(importedDays: 21);
        await zone.RunAsync(hours: 1);
        Assert.Empty(zone.Alarms("flow_meter"));
        await zone.RunAsync(hours: 4, leakM3h: double.NaN);
        Assert.Equal((ZoneState.Blind, true), (zone.Status.State, Assert.Single(zone.Alarms("flow_meter")).Active));
        await zone.RunAsync(hours: 0.5);
        Assert.Equal((ZoneState.Normal, false), (zone.Status.State, Assert.Single(zone.Alarms("flow_meter")).Active));
    }

    [Fact]
    public async Task After_a_start_a_zone_waits_for_its_first_long_step_without_an_alarm_and_says_so()
    {
        await using MonitoredZone zone = await MonitoredZone.StartAsync(importedDays: 21, "step_min = 60");
        zone.SkipOutage(hours: 4);
        await zone.Companion.RestartAsync();

        await zone.RunAsync(hours: 0.5);
        zone.Companion.Bus.Send("north/telemetry", new { flow_m3h = 50 });

        Assert.Empty(zone.Alarms("flow_meter"));
        Assert.Contains("after this step of 60 minutes", Assert.Single(zone.Status.Notes));
        await zone.RunAsync(hours: 0.5);
        zone.Companion.Bus.Send("north/telemetry", new { flow_m3h = 50 });
        Assert.Equal((ZoneState.Normal, 0), (zone.Status.State, zone.Status.Notes.Count));
    }

    [Fact]
    public async Task The_api_gives_flow_forecast_and_night_flow()
    {
        await using MonitoredZone zone = await MonitoredZone.StartAsync(importedDays: 21);
        await zone.RunAsync(hours: 1);
        JsonElement status = (await zone.Companion.ApiAsync("flow/zones"))[0];
        Assert.Equal("normal", status.GetProperty("state").GetString());
        Assert.InRange(status.GetProperty("night_flow_m3h").GetDouble(), 37, 42);
        Assert.Equal(3 * 288, status.GetProperty("forecast").GetArrayLength());
        Assert.All(status.GetProperty("forecast").EnumerateArray(), point =>
            Assert.InRange(
                MonitoredZone.DemandM3h(point.GetProperty("t_ms").GetInt64())
                    - point.GetProperty("flow_m3h").GetDouble(),
                -4,
                4));
    }

    [Theory]
    [InlineData("id = \"a\"", "'flow_zones.inflow' must name at least one station")]
    [InlineData("id = \"a\"\ninflow = [\"n\"]\noutflow = [\"n\"]", "name 'n' twice")]
    [InlineData("id = \"a\"\ninflow = [\"n\"]\nstep_min = 7", "line 6: 'flow_zones.step_min' must be one of")]
    [InlineData("id = \"a\"\ninflow = [\"n\"]\nhistory = \"none.csv\"", "none.csv: no such file")]
    [InlineData("id = \"a\"\ninflow = [\"n\"]\n[[flow_zones]]\nid = \"a\"\ninflow = [\"m\"]", "repeats 'a'")]
    [InlineData("id = 'a'\ninflow = ['n']\ntanks = [{ station = 't' }]", "needs its tank's area_m2")]
    [InlineData(
        "id = 'a'\ninflow = ['n']\ntanks = [{ station = 't', levels_m = [0, 2], volumes_m3 = [9, 9] }]",
        "volumes_m3' must be 2 to 200 rising numbers")]
    public async Task A_mistake_in_the_site_file_is_named(string keys, string expected)
    {
        InputException mistake =
            await Assert.ThrowsAsync<InputException>(() => TestCompanion.StartAsync("[[flow_zones]]\n" + keys));
        Assert.Contains(expected, mistake.Message);
    }
}
