namespace EdgePump.Simulation.Tests.Field;

/// <summary>What a technician expects in each situation, on the sample scenario of that situation.</summary>
public class SituationTests
{
    [Fact]
    public void A_station_that_is_not_commissioned_runs_only_while_forced_and_shows_its_raw_inputs()
    {
        var trial = new RecordedRun(Samples.Read("field/not-commissioned"));
        Message telemetry = null;
        trial.Simulator.Broker.Subscribe("+/+/+/+/telemetry", message => telemetry = message);

        trial.Until(120);
        double shownMa = telemetry.Json.GetProperty("inputs")[0].GetProperty("ma").GetDouble();
        Assert.Equal(4 + (0.16 * trial.Main.Pipework.DischargeM), shownMa, tolerance: 0.02);

        trial.Until(300);
        trial.RunsPumps(0, 69, 0);
        trial.Stays(110, 129, row => row.SpeedPct, 64.9, 65);
        trial.RunsPumps(132, 300, 0);
    }

    [Fact]
    public void Calibration_holds_the_speed_raises_no_drop_and_removes_the_sensors_error()
    {
        var trial = RecordedRun.Run("field/calibration");

        trial.HoldsEnd(250, 300, 28.5, 0.1);
        trial.Stays(320, 420, row => row.SpeedPct, trial.At(320).SpeedPct - 0.01, trial.At(320).SpeedPct + 0.01);
        trial.HoldsEnd(900, 1200, 30, 0.1);
        Assert.Empty(trial.Events("pressure_drop"));
        HeardEvent zero = trial
            .Events("calibration")
            .First(heard => heard.Json.GetProperty("point").GetString() == "zero");
        Assert.Equal(1.5, zero.Json.GetProperty("as_found").GetDouble(), tolerance: 0.05);
        Assert.Equal(0, zero.Json.GetProperty("as_left").GetDouble(), tolerance: 0.05);
    }

    [Fact]
    public void The_selector_overrules_remote_commands_and_Auto_takes_over_without_a_bump()
    {
        var trial = new RecordedRun(Samples.Read("field/hand-off-auto"));

        Assert.True(trial.Until(299).Main.Drives[0].IsToldToRun);
        int starts = trial.Main.Pipework.Motors[0].Starts;
        Assert.Equal(69.6, trial.Until(300.2).Main.Drives[0].CommandPct, tolerance: 0.05);
        Assert.Equal(starts, trial.Main.Pipework.Motors[0].Starts);
        Assert.False(trial.Until(1000).Main.Drives[0].IsToldToRun);
        trial.Until(1500);
        trial.Stays(0, 300, row => row.SpeedPct, 69.59, 69.61);

        // The run contact is closed before the turn, so the pump neither coasts nor starts again.
        Assert.InRange(trial.LargestMove(299, 890, row => row.SpeedPct), 0.001, 0.1);
        trial.HoldsEnd(800, 899, 30, 0.1);
        trial.RunsPumps(901, 1019, 0);
        trial.RunsPumps(1100, 1500, 1);
    }

    [Fact]
    public void Hand_works_with_a_dead_board()
    {
        var trial = RecordedRun.Run(Samples.Quiet
            .WithEvent(10, simulator => simulator["main"].IsBoardDead = true)
            .WithEvent(100, simulator => simulator["main"].Panel.Selector = Selector.Hand));

        trial.RunsPumps(11, 99, 0);
        trial.HoldsEnd(600, 900, 30, 0.1);
    }

    [Fact]
    public void Failing_sensors_give_way_to_the_backup_then_the_curve_then_a_set_speed()
    {
        var trial = RecordedRun.Run("field/sensor-fault");

        trial.HoldsEnd(0, 500, 30, 0.05);
        trial.HoldsEnd(500, 1300, 30, 0.4);
        trial.Stays(1400, 1800, row => row.SpeedPct, 73.9, 74.1);
        trial.HoldsEnd(2300, 2400, 30, 0.15);
        Assert.Equal(["end_sensor", "backup_sensor", "discharge_sensor"],
            trial.AlarmsRaised().Where(alarm => alarm.EndsWith("_sensor", StringComparison.Ordinal)));
    }

    [Theory]
    [InlineData(0.01, 0.05)]
    [InlineData(0.1, 0.02)]
    [InlineData(0.3, 0.05)]
    public void A_broken_wire_is_never_a_burst_however_slow_the_input_filter(double filterS, double periodS)
    {
        var trial = RecordedRun.Run((Samples.Quiet with { DurationS = 120, RunInS = 30, StepS = 0.01 })
            .WithSetting("sample.period_s", periodS)
            .WithStation("main", station => station with { FilterS = filterS })
            .WithEvent(30, simulator => simulator["main"].Sensors[Signal.End].Fault = SensorFault.BrokenWire));

        Assert.Contains("end_sensor", trial.AlarmsRaised());
        Assert.Empty(trial.Events("pressure_drop"));
    }

    [Fact]
    public void A_stale_end_pressure_is_replaced_by_the_head_loss_curve_gently_and_taken_back()
    {
        var trial = RecordedRun.Run("field/stale-end-pressure");

        // The curve is 1 m high. With the discharge held, the rise in demand would have cost 4.6 m.
        trial.HoldsEnd(1400, 1600, 31, 0.15);
        trial.Stays(0, 2400, row => row.EndM, 29.5, 31.3);
        Assert.InRange(trial.LargestMove(0, 2400, row => row.DischargeM), 0, 0.2);
        trial.HoldsEnd(2200, 2400, 30, 0.1);
    }

    [Fact]
    public void Without_a_broker_it_controls_on_and_sends_its_events_later_with_their_first_times()
    {
        var trial = RecordedRun.Run("field/broker-lost");

        HeardEvent start = Assert.Single(trial.Events("pump_start"));
        Assert.InRange(start.ReceivedS, 1300, 1310);
        Assert.Equal(Assert.Single(trial.StartTimes()) - 0.5, start.TimeS, tolerance: 0.6);
        Assert.Single(trial.Events("pump_stop"));
        Assert.Empty(trial.Events("boot"));
        trial.HoldsEnd(0, 1500, 30, 1);
    }

    [Fact]
    public void When_power_returns_it_waits_fills_gently_and_staggers_its_pumps()
    {
        var trial = RecordedRun.Run("field/power-returns");

        trial.RunsPumps(101, 224, 0);
        List<double> starts = trial.StartTimes();
        Assert.Equal(3, starts.Count);
        Assert.All(starts.Zip(starts.Skip(1)), pair => Assert.InRange(pair.Second - pair.First, 10, 600));
        Assert.InRange(trial.LargestMove(220, 1200, row => row.DischargeM), 0, 1);
        trial.Stays(220, 1200, row => row.EndM, 0, 33);
        trial.HoldsEnd(1100, 1200, 30, 0.2);
    }

    [Fact]
    public void A_trip_outlives_a_power_cut()
    {
        var trial = RecordedRun.Run(Samples.Quiet
            .WithEvent(10, simulator => simulator["main"].Pipework.IsDry = true)
            .WithEvent(20, simulator => simulator["main"].Pipework.IsDry = false)
            .WithEvent(30, simulator => simulator["main"].HasMains = false)
            .WithEvent(60, simulator => simulator["main"].HasMains = true));

        trial.RunsPumps(15, 900, 0);
        Assert.True(trial.Main.Panel.IsAlarmOn);
    }

    [Fact]
    public void Run_hours_outlive_a_power_cut_so_the_other_pump_starts()
    {
        var trial = RecordedRun.Run(
            (Samples.Quiet with { DurationS = 7400, StepS = 0.5 })
                .WithSetting("pump.count", 2)
                .WithSetting("sample.period_s", 0.5)
                .WithEvent(7200, simulator => simulator["main"].HasMains = false)
                .WithEvent(7260, simulator => simulator["main"].HasMains = true));

        Assert.Equal([false, true], trial.Main.Pipework.Motors.Select(motor => motor.IsOn));
    }

    [Fact]
    public void At_night_it_boosts_sleeps_and_wakes_within_its_starts_per_hour()
    {
        var trial = RecordedRun.Run("field/night");

        List<TraceRow> night = trial.Between(600, 5399);
        List<double> starts = [.. trial.StartTimes().Where(timeS => timeS < 5400)];
        Assert.InRange(night.Average(row => row.Pumps), 0.1, 0.55);
        Assert.InRange(night.Max(row => row.DischargeM), 36.5, 38.5);
        Assert.InRange(night.Min(row => row.DischargeM), 31, 32.1);
        Assert.InRange(starts.Count, 4, 9);
        Assert.All(starts.Zip(starts.Skip(1)), pair => Assert.InRange(pair.Second - pair.First, 599, 1500));
        Assert.All(starts, timeS => trial.RunsPumps(timeS, timeS + 58, 1));
        Assert.All(starts, timeS => trial.Stays(timeS + 30, timeS + 58, row => row.SpeedPct, 59.8, 100));
        trial.Stays(6600, 7200, row => row.DischargeM, 34.9, 35.1);
    }

    [Fact]
    public void A_tripped_pump_and_one_without_feedback_are_replaced_and_the_least_used_joins_next()
    {
        var trial = new RecordedRun(Samples.Read("field/several-pumps"));
        IEnumerable<bool> Running(double timeS) => trial.Until(timeS).Main.Pipework.Motors.Select(motor => motor.IsOn);

        Assert.Equal([true, false, false], Running(199));
        Assert.Equal([false, false, true], Running(230));
        Assert.Equal([false, true, true], Running(1200));
        trial.HoldsEnd(1100, 1200, 30, 0.2);
    }

    [Fact]
    public void A_dry_run_and_an_overpressure_each_stop_the_pump_until_a_reset()
    {
        var trial = RecordedRun.Run("field/trips");

        trial.RunsPumps(105, 399, 0);
        trial.RunsPumps(420, 899, 1);
        trial.RunsPumps(903, 1199, 0);
        trial.RunsPumps(1220, 1800, 1);
        Assert.Equal(
            ["dry_run", "overpressure"],
            trial.AlarmsRaised().Where(alarm => alarm is "dry_run" or "overpressure"));
    }

    [Fact]
    public void In_a_burst_it_goes_to_its_cap_and_neither_passes_it_nor_gives_up()
    {
        var trial = RecordedRun.Run("field/burst");

        trial.Stays(0, 1500, row => row.DischargeM, 0, 40.5);
        trial.Stays(900, 1500, row => row.DischargeM, 39.8, 40.2);
        trial.Stays(900, 1500, row => row.EndM, 20, 29);
        Assert.Equal(100, trial.Events("pressure_drop")[0].TimeS, tolerance: 0.3);
        Assert.Contains("discharge_cap", trial.AlarmsRaised());
    }

    [Fact]
    public void Without_the_time_it_runs_on_its_default_and_dates_its_events_once_it_knows()
    {
        var trial = RecordedRun.Run("field/no-valid-time");

        // It is 23:00 by the summer clock, and would be 22:00, before the night setting, by the winter one.
        trial.Stays(300, 399, row => row.DischargeM, 34.9, 35.1);
        trial.Stays(600, 900, row => row.DischargeM, 29.9, 30.1);
        HeardEvent start = Assert.Single(trial.Events("pump_start"));
        Assert.Equal(trial.StartTimes()[0] - 0.5, start.TimeS, tolerance: 0.6);
    }

    [Fact]
    public void The_cap_cannot_be_raised_from_afar_without_the_key()
    {
        var trial = RecordedRun.Run("field/remote-changes");

        Assert.Equal([true, false, true], trial.Answers());
        trial.Stays(400, 709, row => row.DischargeM, 31.9, 32.1);
        trial.HoldsEnd(1300, 1500, 36, 0.1);
    }

    [Fact]
    public void Gains_change_without_a_bump_and_a_step_test_is_bounded_and_can_be_aborted()
    {
        var trial = RecordedRun.Run("field/tuning");

        Assert.All(trial.Answers(), Assert.True);
        Assert.InRange(trial.LargestMove(58, 130, row => row.SpeedPct), 0, 0.25);
        Assert.Equal(0.75, trial.Main.Settings.Number(ParameterId.EndKp));
        Assert.Equal(4, trial.At(920).EndM - trial.At(620).EndM, tolerance: 0.2);
        trial.HoldsEnd(1400, 1500, 33, 0.2);
        Assert.Equal(4, trial.At(1569).DischargeM - trial.At(1520).DischargeM, tolerance: 0.5);
        trial.Stays(1640, 2100, row => row.DischargeM, 29, 32);
    }

    [Fact]
    public void Each_change_refusal_and_restart_is_reported_and_only_the_change_acts()
    {
        var trial = RecordedRun.Run("field/audit");

        var change = Assert.Single(trial.Events("config_change")).Json.GetProperty("changes")[0];
        Assert.Equal((30, 32), (change.GetProperty("old").GetDouble(), change.GetProperty("new").GetDouble()));
        Assert.Equal(2, trial.Events("refused").Count);
        Assert.Equal("power_on", Assert.Single(trial.Events("boot")).Json.GetProperty("reset_cause").GetString());
        trial.HoldsEnd(400, 500, 32, 0.1);
    }
}
