using EdgePump.Companion.Stations;

namespace EdgePump.Companion.Dashboard.Commissioning;

/// <summary>One step of commissioning, in the order of docs/technician/commissioning.md.</summary>
/// <param name="Path">The last part of its address.</param>
/// <param name="Title">Its name in the list of steps.</param>
/// <param name="Guidance">What to do.</param>
internal sealed record CommissioningStep(string Path, string Title, string Guidance)
{
    public const string CommissionedName = "station.commissioned";

    /// <summary>The sensors by the names that their parameters and the <c>calibrate</c> command use.</summary>
    public static readonly string[] Sensors = ["discharge", "end", "flow", "suction", "level", "backup"];

    public static readonly CommissioningStep Inputs = new(
        "inputs",
        "Inputs",
        "Turn on the commissioning key and set the selector to Auto. Find each sensor by its current, and give it its "
        + "input and its reading at 20 mA.");

    public static readonly CommissioningStep Limits = new(
        "limits",
        "Limits",
        "Set what the station may never exceed. Take the three pump heads from the data sheet, at full speed: the "
        + "sensor checks depend on them.");

    public static readonly CommissioningStep Calibration = new(
        "calibration",
        "Calibration",
        "Hold a sensor before you take it off its tapping. Vent it and set its zero. For the span, apply a known "
        + "pressure of at least a fifth of its range. Then connect it again and put it back in use.");

    public static readonly CommissioningStep Pumps = new(
        "pumps",
        "Pump check",
        "Run each pump briefly, and check its direction of rotation and its run feedback. The station ends each run "
        + "by itself, even if this page is closed.");

    public static readonly CommissioningStep Auto = new(
        "auto",
        "Go to Auto",
        "Start in discharge mode. The station fills the main slowly, and then holds the setpoint.");

    public static readonly CommissioningStep[] All = [Inputs, Limits, Calibration, Pumps, Auto];

    private static readonly string[] LimitNames =
    [
        "pump.count", "pump.min_speed_pct", "discharge.min_m", "discharge.max_m", "trip.overpressure_m",
        "pump.shutoff_head_m", "pump.mid_head_m", "pump.rated_head_m", "pump.rated_flow_m3h", "pump.suction_m",
        "staging.trim", "drive.kind", "drive.lag_s", "valve.installed", "valve.actuator", "valve.pilot_min_m",
        "valve.pilot_max_m",
    ];

    /// <summary>The settings of this step's form. Null if it has none.</summary>
    public string[]? SettingNames => Path switch
    {
        "inputs" => [.. Sensors.SelectMany(sensor => new[] { $"{sensor}.channel", RangeName(sensor) }), "end.source"],
        "limits" => LimitNames,
        "auto" => ["control.mode", "discharge.setpoint_m"],
        _ => null,
    };

    public static bool IsUncommissioned(StationConfig? config) => config?.Text(CommissionedName) == "false";

    public static IEnumerable<string> SensorsOf(StationConfig config) =>
        Sensors.Where(sensor => config.Text($"{sensor}.channel") is not (null or "0"));

    /// <summary>The station's word for the sensor's health, such as <c>good</c> or <c>calibrating</c>.</summary>
    public static string? QualityOf(string sensor, Telemetry? now) => sensor switch
    {
        "discharge" => now?.DischargeQuality,
        "end" => now?.EndQuality,
        "flow" => now?.FlowQuality,
        "suction" => now?.SuctionQuality,
        "level" => now?.LevelQuality,
        _ => now?.BackupQuality,
    };

    private static string RangeName(string sensor) => sensor == "flow" ? "flow.range_m3h" : $"{sensor}.range_m";
}
