using EdgePump.Simulation.Scenarios;

namespace EdgePump.Rehearsal.Design;

/// <summary>Sizes a station's transducers, cap and trip for the pressures and flows that the model gives it.</summary>
internal static class Instruments
{
    /// <summary>Below this pressure a transducer would read under its range in every dip.</summary>
    public const double LeastPressureM = 2;

    // The cap lies this far above the highest pressure of the model's day.
    private const double CapMarginM = 5;

    // The trip lies above the cap by this much, or by this share of it if that is more.
    private const double TripMarginM = 15;
    private const double TripMarginShare = 0.2;

    // The dry-run trip keeps its usual pressure, unless the model's suction comes closer to that than the margin.
    private const double UsualDryRunM = 0.5;
    private const double DryRunMarginM = 8;
    private const double VacuumM = -10;

    private const double PressureHeadroom = 1.2;

    // A burst or a fire must still be on the meter's scale.
    private const double FlowHeadroom = 2.5;
    private const double LeastFlowRangeM3h = 250;
    private const double MostFlowRangeM3h = 100_000;

    // The ranges in which transducers are sold, in each decade.
    private static readonly double[] Ranges = [1, 1.6, 2.5, 4, 6, 10];

    /// <summary>The discharge sensor on input 1, with the limits of the discharge pressure.</summary>
    public static SettingsLayer WithDischarge(this SettingsLayer settings, double lowestM, double highestM)
    {
        double capM = Math.Ceiling(Math.Max(highestM, 0) + CapMarginM);
        double tripM = Math.Ceiling(capM + Math.Max(TripMarginM, TripMarginShare * capM));
        return settings.With(
            ("discharge.range_m", PressureRangeM(tripM)),
            ("discharge.min_m", Math.Floor(Math.Max(lowestM - CapMarginM, 0))),
            ("discharge.max_m", capM),
            ("trip.overpressure_m", tripM));
    }

    /// <summary>A flow meter on input 2.</summary>
    public static SettingsLayer WithFlowMeter(this SettingsLayer settings, double highestM3h) => settings.With(
        ("flow.channel", 2),
        ("flow.range_m3h", RangeFor(Math.Clamp(FlowHeadroom * highestM3h, LeastFlowRangeM3h, MostFlowRangeM3h))));

    /// <summary>A suction sensor on input 3, which reads down to a vacuum, and the dry-run trip.</summary>
    public static SettingsLayer WithSuction(this SettingsLayer settings, double lowestM, double highestM) =>
        settings.With(
            ("suction.channel", 3),
            ("suction.elevation_m", VacuumM),
            ("suction.range_m", PressureRangeM(highestM + TripMarginM - VacuumM)),
            ("trip.suction_m", Math.Clamp(Math.Floor(lowestM - DryRunMarginM), VacuumM + 1, UsualDryRunM)));

    public static SettingsLayer With(
        this SettingsLayer settings, params IEnumerable<(string Name, object Value)> values) =>
        values.Aggregate(settings, (layer, setting) => layer.With(setting.Name, setting.Value));

    /// <summary>The range of a transducer that reads this pressure or level with room to spare.</summary>
    public static double PressureRangeM(double highestM) => RangeFor(PressureHeadroom * Math.Max(highestM, 1));

    private static double RangeFor(double value)
    {
        double decade = Math.Pow(10, Math.Floor(Math.Log10(value)));
        return Math.Round(decade * Ranges.First(range => range * decade >= value), 1);
    }
}
