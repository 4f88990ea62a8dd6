using EdgePump.Companion.Dashboard.Charts;

namespace EdgePump.Companion.Dashboard.Station;

/// <summary>Which stored signal a line shows, and its name and style.</summary>
internal sealed record TrendLine(
    string Signal,
    string Name,
    Ink Ink,
    Stroke Stroke = Stroke.Solid,
    bool IsStepped = false);

/// <summary>
/// The definition of one chart on a station's page. It is shown when the station has data for any of its lines.
/// </summary>
/// <param name="LeastSpan">The value axis covers at least this much.</param>
/// <param name="NeutralValue">For a correction: the value at which it does nothing. A line that stays there is left
/// out.</param>
internal sealed record TrendPanel(
    string Title,
    string Unit,
    double LeastSpan,
    IReadOnlyList<TrendLine> Lines,
    double? NeutralValue = null)
{
    private static readonly TrendLine Setpoint = new("setpoint_m", "Setpoint", Ink.Grey, Stroke.Dash);

    public static TrendPanel Pressure { get; } = new("Pressure", Trend.PressureM, 4,
    [
        new("end_m", "End", Ink.Blue),
        Setpoint,
        new("discharge_m", "Discharge", Ink.Green, Stroke.LongDash),
        new("discharge_setpoint_m", "Discharge setpoint", Ink.Purple, Stroke.Dot),
        new("suction_m", "Suction", Ink.Orange, Stroke.DashDot),
    ]);

    private static TrendPanel Level { get; } = new("Level", "m", 1, [new("level_m", "Level", Ink.Blue)]);

    private static TrendPanel Flow { get; } = new("Flow", "m³/h", 50, [new("flow_m3h", "Flow", Ink.Blue)]);

    private static TrendPanel Clock { get; } =
        new("Clock", "ms", 20, [new("clock_uncertainty_ms", "Uncertainty", Ink.Blue)]);

    private static TrendPanel Valve { get; } = new("Valve", "%", 10, [new("valve_pct", "Valve", Ink.Orange)]);

    private static IReadOnlyList<TrendPanel> Control { get; } =
    [
        new(
            "Speed",
            "%",
            10,
            [new("speed_pct", "Speed", Ink.Blue), new("valve_pct", "Valve", Ink.Orange, Stroke.Dash)]),
        Flow,
        new("Power", "kW", 5, [new("power_kw", "Power", Ink.Blue)]),
        new(
            "Proportional terms",
            "% of output",
            2,
            [
                new("end_p_pct", "End P", Ink.Blue),
                new("discharge_p_pct", "Discharge P", Ink.Green, Stroke.LongDash),
                new("staging_trim_pct", "Staging trim", Ink.Orange, Stroke.Dot),
            ]),
        new(
            "Integral terms",
            "% of output",
            10,
            [new("end_i_pct", "End I", Ink.Blue), new("discharge_i_pct", "Discharge I", Ink.Green, Stroke.LongDash)]),
        new(
            "Setpoint terms",
            Trend.PressureM,
            1,
            [
                new("feedforward_m", "Feed-forward", Ink.Blue),
                new("consensus_m", "Consensus", Ink.Purple, Stroke.Dash),
            ]),
        new("Pumps on", "", 3, [new("pumps", "Pumps", Ink.Blue, IsStepped: true)]),
        new(
            "Oscillation guard",
            "share of the gains",
            1,
            [new("gain_scale", "Gain scale", Ink.Orange, IsStepped: true)],
            NeutralValue: 1),
    ];

    /// <summary>A valve without pumps reports a speed and a count of 0, which say nothing.</summary>
    public static IReadOnlyList<TrendPanel> ForValveOnly { get; } =
        [Pressure, Level, Valve, .. Control.Where(panel => panel.Lines[0].Signal is not ("speed_pct" or "pumps"))];

    /// <summary>In level mode the setpoint is a level, and belongs on that chart.</summary>
    public static IReadOnlyList<TrendPanel> For(string? mode) => mode switch
    {
        "sensor" => [Pressure, Level, Flow, Clock],
        "level" =>
        [
            Level with { Lines = [.. Level.Lines, Setpoint] },
            Pressure with { Lines = [.. Pressure.Lines.Where(line => line != Setpoint)] },
            .. Control,
        ],
        _ => [Pressure, Level, .. Control],
    };
}
