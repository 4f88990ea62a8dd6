using System.Text.Json;
using EdgePump.Control;
using EdgePump.Station.Tests.Rig;

namespace EdgePump.Station.Tests;

/// <summary>Low pressure, high pressure and no pump are about the customers, in any state of the station.</summary>
public class SupplyAlarmTests
{
    private static readonly Alarm[] SupplyAlarms = [Alarm.LowPressure, Alarm.HighPressure, Alarm.NotPumping];

    public static TheoryData<StationState, bool> IdleStates
    {
        get
        {
            var states = new TheoryData<StationState, bool>();
            foreach (StationState state in new[]
            {
                StationState.Stopped, StationState.Off, StationState.Hand, StationState.Tripped,
                StationState.Uncommissioned,
            })
            {
                states.Add(state, false);
                states.Add(state, true);
            }

            return states;
        }
    }

    [Theory]
    [MemberData(nameof(IdleStates))]
    public void An_idle_station_reports_low_pressure_after_the_delay(StationState state, bool restarts)
    {
        Bench bench = Idle(state, restarts).AtPressure(22.5);

        Assert.Empty(bench.Run(118).Raised("low_pressure"));

        AssertRaised(bench.Run(4), "low_pressure", 22.5, 30, "the discharge is 22.5 m, under its limit of 30 m");
        Assert.Equal(state, bench.Status.State);
    }

    [Theory]
    [MemberData(nameof(IdleStates))]
    public void An_idle_station_reports_high_pressure_after_the_delay(StationState state, bool restarts)
    {
        Bench bench = Idle(state, restarts).AtPressure(47.5);

        Assert.Empty(bench.Run(118).Raised("high_pressure"));

        AssertRaised(bench.Run(4), "high_pressure", 47.5, 40, "the discharge is 47.5 m, over its limit of 40 m");
        Assert.Equal(state, bench.Status.State);
    }

    [Theory]
    [MemberData(nameof(IdleStates))]
    public void An_idle_station_says_why_no_pump_runs(StationState state, bool restarts)
    {
        Bench bench = Idle(state, restarts).Run(35);

        string why = state switch
        {
            StationState.Stopped => "told to stop",
            StationState.Tripped => "needs a reset",
            StationState.Uncommissioned => "station.commissioned has been turned off",
            _ => $"the selector is at {state}",
        };
        Assert.Contains(why, Assert.Single(bench.Raised("not_pumping")).Text("cause"));
        Assert.Equal([Alarm.NotPumping], Active(bench));
    }

    [Fact]
    public void The_alarms_of_a_stopped_station_clear_once_it_supplies_again()
    {
        var bench = new Bench().Run(200);
        bench.Command("stop").Accepted();
        Assert.Equal([Alarm.LowPressure, Alarm.NotPumping], Active(bench.Run(200)));

        bench.Command("start").Accepted();

        Assert.Equal([Alarm.LowPressure], Active(bench.Run(2)));
        Assert.Equal((0, false), (bench.Run(300).Status.AlarmMask, bench.Hardware.AlarmLamp));
    }

    [Fact]
    public void A_fill_that_does_not_reach_the_pressure_reports_it_before_it_times_out()
    {
        var bench = new Bench("pump.count=1") { Plant = { FlowM3h = 600 } };

        Assert.Equal(120, bench.RunUntil(() => bench.Status.IsActive(Alarm.LowPressure), 200), 1.0);
        Assert.Equal(StationState.Filling, bench.Status.State);
        JsonElement alarm = Assert.Single(bench.Run(0.2).Raised("low_pressure"));
        Assert.Equal(bench.Plant.DischargeM, alarm.Number("reading"), 0.5);
        Assert.Equal(30, alarm.Number("limit"));
    }

    [Fact]
    public void A_fill_that_has_no_pump_to_start_says_so()
    {
        var bench = new Bench();
        Array.Fill(bench.Hardware.ForcedStatus, DriveStatus.Faulted);

        Assert.Equal([Alarm.LowPressure, Alarm.NotPumping], Active(bench.Run(130)));
        Assert.Equal(StationState.Filling, bench.Status.State);
        Assert.Contains("every pump has failed", Assert.Single(bench.Raised("not_pumping")).Text("cause"));
    }

    [Fact]
    public void A_start_from_an_empty_main_raises_nothing() => Assert.Empty(new Bench().Run(400).Events("alarm"));

    [Fact]
    public void A_sleeping_station_with_its_pressure_stored_raises_nothing()
    {
        Bench bench = Stations.Asleep().Run(600);

        Assert.Equal(StationState.Sleeping, bench.Status.State);
        Assert.Empty(bench.Events("alarm"));
    }

    [Fact]
    public void A_sleeping_station_reports_high_pressure()
    {
        Bench bench = Stations.Asleep().AtPressure(47.5).Run(125);

        Assert.Equal(StationState.Sleeping, bench.Status.State);
        AssertRaised(bench, "high_pressure", 47.5, 40, "the discharge is 47.5 m, over its limit of 40 m");
    }

    [Fact]
    public void A_sleeping_station_that_has_no_pump_to_wake_reports_both()
    {
        Bench bench = Stations.Asleep();
        Array.Fill(bench.Hardware.ForcedStatus, DriveStatus.Faulted);

        bench.AtPressure(22.5).Run(125);

        Assert.Equal(StationState.Sleeping, bench.Status.State);
        Assert.Equal([Alarm.LowPressure, Alarm.NotPumping], Active(bench));
    }

    [Fact]
    public void A_fallback_that_stops_the_pumps_says_so_and_reports_the_far_end()
    {
        var bench = new Bench("fallback.action=stop").Run(200);

        bench.Plant.Overrides[0] = 0;
        bench.Plant.Stuck[1] = BenchPlant.Milliamps(9);

        Assert.Equal([Alarm.LowPressure, Alarm.NotPumping], Active(bench.Run(125)));
        Assert.Equal(StationState.Fallback, bench.Status.State);
        Assert.Contains("is missing", Assert.Single(bench.Raised("not_pumping")).Text("cause"));
        AssertRaised(bench, "low_pressure", 9, 15, "the far end has 9 m, under its limit of 15 m");
    }

    [Theory]
    [InlineData(21, "low_pressure", "the far end has 21 m, under its limit of 25 m")]
    [InlineData(41, "high_pressure", "the far end has 41 m, over its limit of 35 m")]
    public void A_fallback_at_the_set_speed_still_watches_the_far_end(double endM, string alarm, string cause)
    {
        var bench = new Bench("control.mode=cascade check.enabled=false").Run(400);

        bench.Plant.Overrides[0] = 0;
        bench.Plant.Stuck[1] = BenchPlant.Milliamps(endM);

        Assert.Equal(cause, Assert.Single(bench.Run(125).Raised(alarm)).Text("cause"));
        Assert.Equal((StationState.Fallback, 1), (bench.Status.State, bench.PumpsOn));
    }

    [Fact]
    public void A_pressure_alarm_stays_when_its_reading_is_lost()
    {
        Bench bench = Idle(StationState.Stopped, false).AtPressure(22.5).Run(125);

        bench.Hardware.Milliamps[0] = 0;

        Assert.True(bench.Run(300).Status.IsActive(Alarm.LowPressure));
    }

    [Theory]
    [InlineData(3)]
    [InlineData(55)]
    public void A_station_that_was_never_commissioned_raises_none_of_them(double dischargeM)
    {
        Bench bench = new Bench("station.commissioned=false sensor.frozen_s=0") { Plant = null }.AtPressure(dischargeM);

        bench.Run(300).Restart();

        Assert.Empty(bench.Run(300).Events("alarm"));
    }

    [Fact]
    public void A_station_is_in_service_from_the_moment_that_it_is_commissioned()
    {
        var bench = new Bench("station.commissioned=false") { Hardware = { Key = true } }.Run(10);
        bench.Set("station.commissioned", "true").Accepted();
        bench.Run(200).Set("station.commissioned", "false").Accepted();

        bench.Run(1).Restart();

        Assert.Equal([Alarm.LowPressure, Alarm.NotPumping], Active(bench.Run(150)));
    }

    [Fact]
    public void A_reset_takes_a_decommissioned_station_out_of_service_for_good()
    {
        Bench bench = Idle(StationState.Uncommissioned, false).AtPressure(3).Run(125);
        Assert.Equal([Alarm.LowPressure, Alarm.NotPumping], Active(bench));

        bench.Command("reset").Accepted();

        Assert.Empty(Active(bench.Run(1)));
        bench.Restart();
        Assert.Empty(Active(bench.Run(300)));
    }

    [Fact]
    public void A_pressure_that_hovers_at_its_limit_raises_one_alarm()
    {
        Bench bench = Idle(StationState.Stopped, false);

        for (int cycle = 0; cycle < 8; cycle++)
        {
            bench.AtPressure(29).Run(130).AtPressure(31).Run(130);
        }

        Assert.Single(bench.Changes("low_pressure"));
    }

    [Fact]
    public void A_pressure_that_comes_and_goes_is_reported_twice_and_clears_when_it_stays()
    {
        Bench bench = Idle(StationState.Stopped, false);

        for (int cycle = 0; cycle < 10; cycle++)
        {
            bench.AtPressure(25).Run(130).AtPressure(35).Run(60);
        }

        Assert.Equal([true, false, true], bench.Changes("low_pressure").Select(IsActive));

        // Of the 30 s that clear it and the 300 s of a repeat, 60 s have passed.
        Assert.Equal(270, bench.RunUntil(() => !bench.Status.IsActive(Alarm.LowPressure), 600), 2.0);
    }

    [Fact]
    public void A_loose_wire_does_not_chatter_and_a_reset_clears_its_alarm_once_it_is_mended()
    {
        var bench = new Bench().Run(200);

        for (int cycle = 0; cycle < 30; cycle++)
        {
            bench.Plant.Overrides[1] = 0;
            bench.Run(10).Plant.Overrides.Clear();
            bench.Run(20);
        }

        Assert.Equal([true, false, true], bench.Changes("end_sensor").Select(IsActive));
        bench.Command("reset").Accepted();
        Assert.Equal(0, bench.Status.AlarmMask);
    }

    private static bool IsActive(JsonElement change) => change.GetProperty("active").GetBoolean();

    private static Alarm[] Active(Bench bench) => [.. SupplyAlarms.Where(bench.Status.IsActive)];

    private static void AssertRaised(Bench bench, string name, double reading, double limit, string cause)
    {
        JsonElement alarm = Assert.Single(bench.Raised(name));
        Assert.Equal((limit, cause), (alarm.Number("limit"), alarm.Text("cause")));
        Assert.Equal(reading, alarm.Number("reading"), 0.015);
    }

    /// <summary>A station that held 35 m and now runs no pump. Its main keeps that until a test changes it.</summary>
    private static Bench Idle(StationState state, bool restarts)
    {
        var bench = new Bench("sensor.frozen_s=0") { Hardware = { Key = true } }.Run(200);
        bench.Plant = null;
        bench.Hardware.Dry = state == StationState.Tripped;
        bench.Hardware.Selector = state switch
        {
            StationState.Off => Selector.Off,
            StationState.Hand => Selector.Hand,
            _ => Selector.Auto,
        };
        if (state == StationState.Stopped)
        {
            bench.Command("stop").Accepted();
        }
        else if (state == StationState.Uncommissioned)
        {
            bench.Set("station.commissioned", "false").Accepted();
        }

        bench.RunUntil(() => bench.Status.State == state, 5);
        if (restarts)
        {
            bench.Run(1).Restart();
        }

        return bench;
    }
}
