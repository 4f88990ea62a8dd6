namespace EdgePump.Simulation.Tests.Faults;

/// <summary>A small station to put faults on. Its sensor checks are off, so a false reading is believed.</summary>
internal static class Booster
{
    public const string Network = """
        [network]
        inp = '''
        [JUNCTIONS]
        out 0 0
        mid 0 0
        end 0 200
        [RESERVOIRS]
        well 0
        [PIPES]
        old out end 1000 200 120
        new out mid 1000 200 120
        [VALVES]
        gate mid end 200 TCV 0.2 0
        [PUMPS]
        P1 well out HEAD pump
        P2 well out HEAD pump
        [CURVES]
        pump 0 76
        pump 180 71
        pump 360 57
        [OPTIONS]
        Units CMH
        '''
        """;

    /// <summary>It holds 35 m at 200 m3/h with the first of two pumps.</summary>
    /// <param name="tables">More tables, such as events.</param>
    /// <param name="keys">More keys of the station.</param>
    public static Scenario With(string tables = "", string keys = "", bool onNetwork = false, int durationS = 1500) =>
        ScenarioFile.Parse($"""
            duration_s = {durationS}
            run_in_s = 120
            step_s = 0.25
            demand.flow_m3h = 200
            {(onNetwork ? Network : "")}

            [settings]
            check.enabled = false
            sample.period_s = 0.25
            pump.count = 2
            end.channel = 2
            flow.channel = 3

            [[station]]
            id = "main"
            warm_start = true
            hand_speed_pct = 72
            {(onNetwork ? "pumps = ['P1', 'P2']\nend_node = 'end'" : "")}
            {keys}
            {tables}
            """);

    /// <summary>An event at 100 s, from keys that are separated by semicolons.</summary>
    public static string Event(string keys, int atS = 100) => $"\n[[event]]\nat_s = {atS}\n{keys.Replace(';', '\n')}\n";

    /// <summary>Keeps the alarms of low and high pressure out of a run of up to half an hour.</summary>
    public static Scenario WithSlowAlarms(this Scenario scenario) =>
        scenario.WithSetting("alarm.band_m", 50).WithSetting("alarm.delay_s", 1800).WithSetting("end.min_m", 0);
}
