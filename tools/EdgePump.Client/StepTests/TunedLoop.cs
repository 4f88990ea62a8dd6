using EdgePump.Companion.Stations;
using EdgePump.Protocol;

namespace EdgePump.Client;

/// <summary>What must be known about a station's control loop to propose gains for it.</summary>
/// <param name="Name"><c>end</c> or <c>discharge</c>, which is also the prefix of the loop's parameters.</param>
/// <param name="SpanM">The pressure that counts as 100 %.</param>
/// <param name="PeriodS">The time between two updates of the loop's output.</param>
/// <param name="IsCascadeOuter">True for an end loop whose output is the setpoint of the discharge loop.</param>
public sealed record TunedLoop(string Name, double SpanM, double PeriodS, bool IsCascadeOuter)
{
    /// <summary>Returns <c>end</c> if the station's mode has that loop, and otherwise <c>discharge</c>.</summary>
    public static string DefaultName(StationConfig config) =>
        config.PressureControl is "parallel" or "cascade" ? "end" : "discharge";

    /// <summary>Reads the loop of this name from a station's settings.</summary>
    /// <exception cref="CannotCompleteException">The settings lack the span or the loop's period.</exception>
    public static TunedLoop Of(StationConfig config, string name) => new(
        name,
        PositiveNumber(config, "control.span_m"),
        PositiveNumber(config, $"{name}.period_s"),
        IsCascadeOuter: name == "end" && config.PressureControl == "cascade");

    /// <summary>Converts a pressure from percent of the span to metres.</summary>
    public double ToMetres(double pressurePct) => pressurePct * SpanM / 100;

    private static double PositiveNumber(StationConfig config, string parameter)
    {
        double number = NumberText.Parse(config.Text(parameter) ?? "");
        return number > 0
            ? number
            : throw new CannotCompleteException($"The station reports no {parameter}, so no gains can be proposed.");
    }
}
