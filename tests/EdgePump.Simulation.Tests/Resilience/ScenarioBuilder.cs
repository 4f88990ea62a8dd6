using System.Collections.Immutable;

namespace EdgePump.Simulation.Tests.Resilience;

/// <summary>
/// Builds a test's scenario. Three pumps lift from 6 m and hold 27 m at the far end, in cascade, with true curves and
/// every check on. At full speed they pass the trip of 62 m. Keys are separated by semicolons.
/// </summary>
internal sealed record ScenarioBuilder(int FlowM3h = 150, int DurationS = 1800)
{
    public const double EndM = 27;
    public const double MaxDischargeM = 50;
    public const double TripM = 62;

    private const string Top = "run_in_s = 900; step_s = 0.25; seed = 7";

    private const string UsualPlant = """
        source_m = 6; pump_a = -4000; pump_b = 0; pump_c = 68
        resistance = 500; exponent = 1.9; fall_m = -3; dead_time_s = 15; lag_s = 35
        """;

    private const string UsualSettings = """
        control.mode = 'cascade'; sample.period_s = 0.25; end.channel = 2; end.setpoint_m = 27
        flow.channel = 3; flow.range_m3h = 900
        discharge.setpoint_m = 33; discharge.min_m = 22; discharge.max_m = 50; trip.overpressure_m = 62
        pump.count = 3; pump.min_speed_pct = 45; pump.suction_m = 6
        pump.shutoff_head_m = 68; pump.mid_head_m = 63.56; pump.rated_head_m = 50.22; pump.rated_flow_m3h = 240
        staging.trim = 'common'
        staging.start2_m3h = 200; staging.stop2_m3h = 160; staging.start3_m3h = 400; staging.stop3_m3h = 330
        """;

    /// <summary>The same pumps fill a tank of 120 m2, whose floor is 41 m above them, from 1.5 m to 3.5 m.</summary>
    public static ScenarioBuilder Tank(int durationS) => new ScenarioBuilder(90, durationS)
        .Plant("model = 'reservoir'; fall_m = -41; area_m2 = 120; start_level_m = 1.4")
        .Station("warm_start = false")
        .Set("control.mode = 'level'; end.channel = 0; level.start_m = 1.5; level.stop_m = 3.5; level.min_m = 0.5")
        .Set("pump.count = 2; discharge.max_m = 72; trip.overpressure_m = 85");

    private ImmutableSortedDictionary<string, string> PlantKeys { get; init; } = Keys(UsualPlant);

    private ImmutableSortedDictionary<string, string> SettingKeys { get; init; } = Keys(UsualSettings);

    private ImmutableSortedDictionary<string, string> StationKeys { get; init; } = Keys(
        $"id = 'uplands'; warm_start = true; hand_speed_pct = 71; hand_pumps = {Math.Min(1 + (FlowM3h / 200), 3)}");

    /// <summary>Factors of the demand, ten minutes apart and joined by straight lines.</summary>
    public string Pattern { get; init; } = "1";

    private string Tables { get; init; } = "";

    public ScenarioBuilder Plant(string keys) => this with { PlantKeys = PlantKeys.SetItems(Keys(keys)) };

    public ScenarioBuilder Station(string keys) => this with { StationKeys = StationKeys.SetItems(Keys(keys)) };

    public ScenarioBuilder Set(string keys) => this with { SettingKeys = SettingKeys.SetItems(Keys(keys)) };

    public ScenarioBuilder Add(string header, string keys) => this with { Tables = Tables + Table(header, Keys(keys)) };

    public ScenarioBuilder At(int timeS, string keys) => Add("[[event]]", $"at_s = {timeS}; {keys}");

    public ScenarioBuilder Draw(int timeS, string keys) => Add("[[draw]]", $"at_s = {timeS}; {keys}");

    /// <summary>The sensor shows this value with ordinary noise, whatever the truth.</summary>
    public ScenarioBuilder Reads(int timeS, string sensor, double value, string keys = "") =>
        At(timeS, FormattableString.Invariant($"kind = 'calibrator'; sensor = '{sensor}'; value = {value}; {keys}"));

    /// <summary>A second station, which only measures.</summary>
    public ScenarioBuilder SensorStation(string id, string sensor) => Add("[[station]]", $"id = '{id}'").Add(
        "[station.settings]",
        $"control.mode = 'sensor'; sample.period_s = 0.25; discharge.channel = 0; {sensor}.channel = 1");

    public RecordedRun Run()
    {
        string toml = Table("", Keys($"{Top}; duration_s = {DurationS}"))
            + Table("[demand]", Keys($"flow_m3h = {FlowM3h}; pattern = [{Pattern}]; pattern_step_s = 600"))
            + Table("[lumped]", PlantKeys) + Table("[[station]]", StationKeys)
            + Table("[station.settings]", SettingKeys) + Tables;
        return RecordedRun.Run(ScenarioFile.Parse(toml));
    }

    private static ImmutableSortedDictionary<string, string> Keys(string text) =>
        text.Split([';', '\n'], StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)
            .Select(pair => pair.Split('=', 2, StringSplitOptions.TrimEntries))
            .ToImmutableSortedDictionary(pair => pair[0], pair => pair[1], StringComparer.Ordinal);

    private static string Table(string header, ImmutableSortedDictionary<string, string> keys) =>
        $"{header}\n{string.Concat(keys.Select(pair => $"{pair.Key} = {pair.Value}\n"))}";
}
