using EdgePump.Companion.Dashboard.Tuning;
using EdgePump.Companion.Stations;

namespace EdgePump.Companion.Dashboard.Schedules;

/// <summary>One of a station's three schedules.</summary>
/// <param name="Name">Its parameter.</param>
/// <param name="Meaning">What it sets, and in which modes.</param>
/// <param name="Value">Reads and shows the value of an entry.</param>
/// <param name="FallbackName">The parameter that holds while the schedule gives no value.</param>
/// <param name="Modes">The control modes that follow it.</param>
internal sealed record ScheduleKind(string Name, string Meaning, Setting Value, string FallbackName, string[] Modes)
{
    private static readonly Setting Pressure = new("setpoint", new ParameterSchema("number", "m", 0, 400));
    private static readonly Setting Opening = new("opening", new ParameterSchema("number", "%", 0, 100));

    public static IReadOnlyList<ScheduleKind> All { get; } =
    [
        new(
            "end.schedule",
            "Pressure at the far end by time of day, in cascade, parallel and estimated mode",
            Pressure,
            "end.setpoint_m",
            ["cascade", "parallel", "estimated"]),
        new(
            "program.schedule",
            "Discharge pressure by time of day, in program mode",
            Pressure,
            "discharge.setpoint_m",
            ["program"]),
        new(
            "valve.schedule",
            "Largest opening or pilot setting by time of day, in valve mode",
            Opening,
            "valve.default_pct",
            ["valve"]),
    ];

    public static ScheduleKind? Find(string name) => All.FirstOrDefault(kind => kind.Name == name);

    /// <summary>In valve mode, a second parameter says how the pressure is controlled.</summary>
    public bool IsFollowedBy(StationConfig config)
    {
        string? mode = config.Text("control.mode");
        return Modes.Contains(mode) || (mode == "valve" && Modes.Contains(config.Text("valve.loop")));
    }
}
