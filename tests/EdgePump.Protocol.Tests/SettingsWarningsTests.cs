namespace EdgePump.Protocol.Tests;

public class SettingsWarningsTests
{
    private const string Cascade = "control.mode=cascade end.channel=2";
    private const string Valve = "control.mode=valve valve.installed=true";
    private const string Pilot = Valve + " valve.actuator=pilot";
    private const string PumpCurve = "pump.shutoff_head_m=50 pump.mid_head_m=47 pump.rated_head_m=38";
    private const string LossCurve = "headloss.static_m=4 headloss.loss_m=9 headloss.flow_m3h=600";

    [Theory]
    [InlineData("", "discharge.setpoint_m=48", "discharge.setpoint_m", "48 m is above discharge.max_m, 45")]
    [InlineData("", "discharge.setpoint_m=20", "discharge.setpoint_m", "20 m is under discharge.min_m, 25")]
    [InlineData("", "discharge.max_m=33", "discharge.setpoint_m", "35 m is above discharge.max_m, 33")]
    [InlineData("", "discharge.range_m=30", "discharge.setpoint_m", "discharge.range_m, 30")]
    [InlineData(PumpCurve, "pump.max_speed_pct=80", "discharge.setpoint_m", "pump.max_speed_pct, 80: 32 m")]
    [InlineData("control.mode=program", "program.schedule=06:00=38,22:00=47", "program.schedule", "47 m is above")]
    [InlineData("control.mode=program", "program.schedule=0:00=38;6-01..7-01,0:00=9", "program.schedule", "9 m")]
    [InlineData("", "control.mode=program", "program.schedule", "is empty")]
    [InlineData("", "program.schedule=06:00=38", "program.schedule", "control.mode is discharge")]
    [InlineData(Valve, "end.schedule=06:00=30", "end.schedule", "valve.loop is discharge")]
    [InlineData(Cascade + " end.schedule=06:00=30", "control.mode=discharge", "end.schedule", "no effect")]
    [InlineData(Cascade, "valve.schedule=06:00=80", "valve.schedule", "control.mode is cascade")]
    [InlineData(Valve, "valve.schedule=06:00=100,23:00=10", "valve.schedule", "10 % is under valve.min_pct, 21")]
    [InlineData(Cascade, "end.setpoint_m=50", "end.setpoint_m", "discharge.max_m, 45")]
    [InlineData(Cascade + " " + LossCurve, "end.setpoint_m=42", "end.setpoint_m", "no flow, and 46 m is above")]
    [InlineData(Cascade + " " + LossCurve, "end.schedule=6:00=34", "end.schedule", "600 m3/h, and 47 m is above")]
    [InlineData(Cascade + " " + LossCurve, "discharge.min_m=44", "end.setpoint_m", "under discharge.min_m, 44")]
    [InlineData(Cascade, "end.max_m=28", "end.setpoint_m", "30 m is above end.max_m, 28")]
    [InlineData(Cascade, "end.schedule=6:00=30,23:00=12", "end.schedule", "12 m is under end.min_m, 15")]
    [InlineData(Cascade, "end.range_m=25", "end.setpoint_m", "end.range_m, 25")]
    [InlineData(Cascade + " end.schedule=06:00=30", "end.setpoint_m=31", "end.setpoint_m", "end.schedule")]
    [InlineData("", "end.setpoint_m=31", "end.setpoint_m", "control.mode is discharge")]
    [InlineData("", "end.kp=0.5", "end.kp", "control.mode is discharge")]
    [InlineData("", "end.source=north", "end.source", "this station")]
    [InlineData("control.mode=level", "level.source=north", "level.source", "this station")]
    [InlineData("control.mode=level level.channel=2", "level.range_m=4.2", "level.max_m", "level.range_m, 4.2")]
    [InlineData("", "level.stop_m=3.5", "level.stop_m", "control.mode is discharge")]
    [InlineData(Cascade, "consensus.enabled=true", "consensus.enabled", "consensus.neighbours")]
    [InlineData("consensus.neighbours=east", "consensus.enabled=true", "consensus.enabled", "is discharge")]
    [InlineData("", "consensus.neighbours=east,north", "consensus.neighbours", "this station")]
    [InlineData(Cascade, "consensus.assist_gain=2", "consensus.assist_gain", "consensus.enabled is false")]
    [InlineData(Cascade, "headloss.feedforward=true", "headloss.feedforward", "flow.channel is 0")]
    [InlineData("", "discharge.feedforward=true", "discharge.feedforward", "pump.shutoff_head_m is 0")]
    [InlineData("flow.channel=3", "control.mode=estimated", "headloss.loss_m", "discharge.setpoint_m")]
    [InlineData(Cascade, "parallel.handover=true", "parallel.handover", "control.mode is cascade")]
    [InlineData("", "fallback.output_pct=50", "fallback.output_pct", "50 % is under pump.min_speed_pct, 60")]
    [InlineData(Valve, "valve.max_pct=60", "fallback.output_pct", "70 % is above valve.max_pct, 60")]
    [InlineData("pump.count=2 flow.channel=3", "flow.range_m3h=250", "staging.start2_m3h", "flow.range_m3h, 250")]
    [InlineData("pump.count=2", "staging.stop_speed_pct=55", "staging.stop_speed_pct", "pump.min_speed_pct, 60")]
    [InlineData("", Valve, "discharge.kp", "makes most stems hunt")]
    [InlineData(Pilot, "valve.pilot_max_m=33", "discharge.setpoint_m", "35 m is above valve.pilot_max_m, 33")]
    [InlineData(Pilot, "valve.pilot_min_m=36", "discharge.setpoint_m", "35 m is under valve.pilot_min_m, 36")]
    [InlineData(Pilot, "valve.pilot_max_m=65", "valve.pilot_max_m", "above trip.overpressure_m, 60")]
    [InlineData(Pilot, "valve.min_pct=10", "valve.min_pct", "valve.actuator is pilot")]
    [InlineData(Valve, "valve.pilot_trim_m=3", "valve.pilot_trim_m", "valve.actuator is stem")]
    [InlineData(Valve, "sleep.enabled=true", "sleep.enabled", "control.mode is valve")]
    [InlineData("", "sleep.boost_m=3", "sleep.boost_m", "sleep.enabled is false")]
    [InlineData("", "suction.range_m=20", "suction.range_m", "suction.channel is 0")]
    [InlineData("", "modbus.retries=1", "modbus.retries", "drive.kind is analog")]
    [InlineData("discharge.period_s=0.2", "sample.period_s=0.5", "discharge.period_s", "sample.period_s, 0.5")]
    public void A_setting_without_effect_or_out_of_reach_is_taken_with_a_warning(
        string before, string changes, string name, string partOfReason)
    {
        SettingError warning = Assert.Single(Warnings(before, changes));

        Assert.Equal(name, warning.Name);
        Assert.Contains(partOfReason, warning.Reason);
    }

    [Theory]
    [InlineData("", "discharge.setpoint_m=45")]
    [InlineData("", Cascade + " end.setpoint_m=31 end.kp=0.5 end.schedule=")]
    [InlineData("", "control.mode=sensor discharge.channel=0 end.channel=1")]
    [InlineData("", "end.source=south")]
    [InlineData("", Pilot + " valve.start_pct=10")]
    [InlineData("", Valve + " valve.loop=schedule valve.schedule=05:00=100,23:00=40")]
    [InlineData(Cascade, "discharge.max_m=33")]
    [InlineData(Cascade + " end.kp=0.5 end.setpoint_m=33", "control.mode=discharge")]
    [InlineData(Cascade + " headloss.static_m=-20", "end.setpoint_m=50")]
    [InlineData(Cascade + " " + LossCurve, "end.schedule=23:00=20,6:00=30")]
    [InlineData("discharge.setpoint_m=48", "discharge.kp=0.4")]
    public void Sound_changes_untouched_defaults_and_old_faults_get_none(string before, string changes) =>
        Assert.Empty(Warnings(before, changes));

    [Fact]
    public void A_value_that_is_sent_again_is_warned_of_again() =>
        Assert.Single(Warnings("discharge.setpoint_m=48", "discharge.setpoint_m=48"));

    [Fact]
    public void Whole_settings_are_judged_against_the_defaults()
    {
        Settings settings = Change(Settings.Defaults(), "discharge.max_m=33 end.source=north").Finish();

        SettingError[] warnings = SettingsWarnings.Find(Settings.Defaults(), settings, "north");

        Assert.Equal(["end.source", "discharge.setpoint_m"], warnings.Select(warning => warning.Name));
    }

    [Fact]
    public void A_long_list_is_cut_and_keeps_what_is_out_of_reach()
    {
        const string Unused = "end.kp=1 end.ti_s=9 end.gap_pct=1 end.period_s=2 end.range_m=50 flow.range_m3h=90 "
            + "suction.range_m=9 level.range_m=9 backup.range_m=9";

        SettingError[] warnings = Warnings("", Unused + " fallback.output_pct=10");

        Assert.Equal(SettingsWarnings.MaxWarnings, warnings.Length);
        Assert.Equal("fallback.output_pct", warnings[0].Name);
    }

    private static SettingError[] Warnings(string before, string changes)
    {
        SettingsChange change = Change(Change(Settings.Defaults(), before).Finish(), changes);
        Assert.NotNull(change.Finish());
        return change.Warnings("north");
    }

    private static SettingsChange Change(Settings before, string pairs) => pairs
        .Split(' ', StringSplitOptions.RemoveEmptyEntries)
        .Select(pair => pair.Split('=', 2))
        .Aggregate(new SettingsChange(before), (change, pair) => change.Set(pair[0], pair[1]));
}
