using static EdgePump.Simulation.Tests.Resilience.ScenarioBuilder;

namespace EdgePump.Simulation.Tests.Resilience;

public sealed class FalseDischargeTests
{
    [Theory]
    [InlineData(130, 0.3)]
    [InlineData(270, 0.3)]
    [InlineData(130, 21)]
    [InlineData(270, 19)]
    public void A_discharge_that_reads_low_is_named_and_the_end_is_held(int flowM3h, double readingM)
    {
        RecordedRun trial = new ScenarioBuilder(flowM3h).Reads(210, "discharge", readingM).Run();

        trial.Blames("discharge", 210, 270);
        Assert.InRange(trial.Main.Score.MaxDischargeM, 30, 40);
        trial.HoldsEnd(0, 1800, EndM, 2);
        trial.HoldsEnd(800, 1800, EndM, 0.5);
        Assert.Equal(0, trial.Main.Score.Starts);
    }

    [Theory]
    [InlineData("freeze")]
    [InlineData("stuck")]
    public void A_discharge_that_ignores_a_new_setpoint_is_named_from_the_pump_curve_and_the_flow(string fault)
    {
        RecordedRun trial = new ScenarioBuilder(110, 1200)
            .Set("control.mode = 'program'; end.channel = 0; program.schedule = '00:04=44 21:30=33'")
            .At(225, $"kind = 'sensor_fault'; sensor = 'discharge'; fault = '{fault}'").Run();

        trial.Blames("discharge", 240, 340);
        Assert.InRange(trial.Main.Score.MaxDischargeM, 42, MaxDischargeM);
        trial.Stays(700, 1200, row => row.DischargeM, 42, 46);
    }

    [Theory]
    [InlineData(12)]
    [InlineData(45)]
    public void The_backup_takes_over_from_a_false_discharge(double readingM)
    {
        RecordedRun trial = new ScenarioBuilder().Set("control.mode = 'discharge'; end.channel = 0; backup.channel = 4")
            .Reads(140, "discharge", readingM).Draw(700, "flow_m3h = 40; over_s = 60").Run();

        trial.Blames("discharge", 140, 160);
        trial.Stays(0, 1800, row => row.DischargeM, 29, 37);
        trial.Stays(900, 1800, row => row.DischargeM, 32.8, 33.2);
        Assert.Equal(33, trial.Main.Status.Reading(Signal.Backup), 0.2);
    }

    [Fact]
    public void A_false_backup_is_named_and_the_sound_sensor_stays_in_use()
    {
        RecordedRun trial = new ScenarioBuilder().Set("control.mode = 'discharge'; end.channel = 0; backup.channel = 4")
            .Reads(140, "backup", 12).Run();

        trial.Blames("backup", 140, 160);
        trial.Stays(0, 1800, row => row.DischargeM, 32.5, 33.5);
    }

    [Theory]
    [InlineData(12)]
    [InlineData(45)]
    public void Without_a_backup_or_an_end_sensor_the_pump_curve_stands_in_for_a_false_discharge(double readingM)
    {
        RecordedRun trial = new ScenarioBuilder().Set("control.mode = 'discharge'; end.channel = 0")
            .Reads(140, "discharge", readingM).Draw(700, "flow_m3h = 40; over_s = 60").Run();

        trial.Blames("discharge", 140, 200);
        trial.Stays(0, 1800, row => row.DischargeM, 28, 38);
        trial.Stays(900, 1800, row => row.DischargeM, 31, 35);
    }

    [Fact]
    public void A_rejected_sensor_is_taken_back_after_a_minute_of_sound_readings()
    {
        RecordedRun trial = new ScenarioBuilder().Reads(200, "discharge", 9, "for_s = 600").Run();

        trial.Blames("discharge", 200, 320);
        trial.Clears("discharge_sensor", 860, 1000);
        Assert.Equal(trial.At(1800).DischargeM, trial.Main.Status.Reading(Signal.Discharge), 0.2);
        Assert.Equal(0, trial.Main.Status.AlarmMask);
        trial.HoldsEnd(700, 1800, EndM, 1);
    }

    [Fact]
    public void With_the_checks_off_a_false_discharge_is_believed()
    {
        RecordedRun trial = new ScenarioBuilder(130, 600)
            .Set("check.enabled = false")
            .Reads(210, "discharge", 0.3)
            .Run();

        Assert.Empty(trial.SensorsBlamed());
        Assert.DoesNotContain("readings_disagree", trial.AlarmsRaised());
        Assert.DoesNotContain("output_ceiling", trial.AlarmsRaised());
        trial.Stays(400, 600, row => row.DischargeM, TripM, 74);
    }
}
