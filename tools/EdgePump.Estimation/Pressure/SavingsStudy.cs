using EdgePump.Common;

namespace EdgePump.Estimation.Pressure;

/// <param name="DemandRatios">One for each hour from midnight.</param>
public sealed record SavingsInputs(double MinPressureM, IReadOnlyList<double> DemandRatios)
{
    /// <summary>An assumed town's day, for a zone whose own is not known.</summary>
    public static readonly IReadOnlyList<double> TownDay =
    [
        0.42, 0.32, 0.26, 0.24, 0.26, 0.38, 0.7, 1, 0.98, 0.86, 0.76, 0.7, 0.7, 0.66, 0.62, 0.62, 0.66, 0.76, 0.9,
        0.96, 1, 0.92, 0.76, 0.58,
    ];

    /// <summary>Today's discharge pressure. By default the least that serves the peak hour.</summary>
    public double? FixedDischargeM { get; init; }

    /// <summary>Today's leakage, to which the leak coefficient is then fitted.</summary>
    public double? KnownLossM3PerDay { get; init; }

    /// <summary>Of pump and motor together.</summary>
    public double Efficiency { get; init; } = 0.7;

    public double SuctionM { get; init; }

    public double PricePerKwh { get; init; }

    public double PricePerM3 { get; init; }
}

public sealed record HourSavings(int Hour, double DemandRatio, ZoneState Fixed, ZoneState Controlled);

public sealed record Totals(double LeakM3, double EnergyKwh, double Cost)
{
    public Totals Times(double factor) => new(factor * LeakM3, factor * EnergyKwh, factor * Cost);
}

/// <summary>
/// The paper's rule of thumb, <c>leak = a1 * discharge + a2 * ratio + a3</c> in m3/h, and its largest error over the
/// day.
/// </summary>
public sealed record LeakPlane(double A1, double A2, double A3, double MaxErrorM3h);

/// <summary>
/// A day at a fixed discharge pressure, against the same day at the least pressure that serves each hour (Yokokawa,
/// 2.5).
/// </summary>
public sealed record SavingsStudy(
    LeakLaw Leak, double FixedDischargeM, IReadOnlyList<HourSavings> Hours, Totals Fixed, Totals Controlled)
{
    private const double KwPerM3hAndM = 9.80665 / 3600;
    private const int MostFittingRounds = 60;
    private const double CurveToleranceM = 1;

    public Totals SavedPerDay =>
        new(Fixed.LeakM3 - Controlled.LeakM3, Fixed.EnergyKwh - Controlled.EnergyKwh, Fixed.Cost - Controlled.Cost);

    public Totals SavedPerYear => SavedPerDay.Times(365);

    /// <summary>
    /// False where, in some hour, the zone needs no pressure from the source or sends water back to it.
    /// </summary>
    public bool SourceSetsPressure => Hours.All(hour => hour.Controlled is { DischargeM: > 0, FlowM3h: > -0.01 });

    public static SavingsStudy Of(ILeakyZone zone, SavingsInputs inputs)
    {
        if (inputs.KnownLossM3PerDay is { } lossM3)
        {
            FitLeak(zone, inputs, lossM3);
        }

        ZoneState[] today = FixedDay(zone, inputs);
        HourSavings[] hours =
            [.. inputs.DemandRatios.Select((ratio, hour) =>
                new HourSavings(hour, ratio, today[hour], zone.Keeping(inputs.MinPressureM, ratio)))];
        return new SavingsStudy(
            zone.Leak, today[0].DischargeM, hours, Sum(today, inputs),
            Sum([.. hours.Select(hour => hour.Controlled)], inputs));
    }

    public LeakPlane FitPlane()
    {
        (double[] Row, double LeakM3h)[] points =
        [
            .. Hours.SelectMany(hour =>
                new[] { hour.Fixed, hour.Controlled }.Select(state =>
                    (new[] { state.DischargeM, hour.DemandRatio, 1 }, state.LeakM3h))),
        ];
        var fit = new LinearFit(points.Select(point => point.Row), [.. points.Select(point => point.LeakM3h)]);
        return new LeakPlane(
            fit.Factors[0],
            fit.Factors[1],
            fit.Factors[2],
            points.Max(point => Math.Abs(fit.At(point.Row) - point.LeakM3h)));
    }

    /// <summary>The curve by which a station would follow the controlled day without an end sensor.</summary>
    /// <exception cref="CannotCompleteException">No curve would keep the least pressure.</exception>
    public HeadLossCurve FitCurve()
    {
        double[] flowsM3h = [.. Hours.Select(hour => Math.Max(0, hour.Controlled.FlowM3h))];
        double[] dropsM = [.. Hours.Select(hour => hour.Controlled.DischargeM - hour.Controlled.EndM)];
        HeadLossCurve curve = SourceSetsPressure
            ? HeadLossFit.Of(flowsM3h, dropsM).Curve
            : throw new CannotCompleteException(
                "No settings are written, since something other than this source sets the zone's pressure.");
        double shortM = dropsM.Zip(flowsM3h, (drop, flow) => drop - curve.DropM(flow)).Max();
        return shortM <= CurveToleranceM
            ? curve
            : throw new CannotCompleteException(
                $"No settings are written: the best curve leaves an hour {shortM:0.#} m short, "
                    + $"so this zone needs an end sensor.");
    }

    private static ZoneState[] FixedDay(ILeakyZone zone, SavingsInputs inputs)
    {
        double dischargeM = inputs.FixedDischargeM
            ?? zone.Keeping(inputs.MinPressureM, inputs.DemandRatios.Max()).DischargeM;
        return [.. inputs.DemandRatios.Select(ratio => zone.At(dischargeM, ratio))];
    }

    // Leakage is nearly proportional to its coefficient, so scaling by the miss converges in a few rounds.
    private static void FitLeak(ILeakyZone zone, SavingsInputs inputs, double lossM3)
    {
        zone.Leak = zone.Leak with { Coefficient = 1e-9 };
        for (int round = 0; round < MostFittingRounds; round++)
        {
            ZoneState[] day = FixedDay(zone, inputs);
            double factor = lossM3 / day.Sum(state => state.LeakM3h);
            if (Math.Abs(factor - 1) < 1e-5)
            {
                return;
            }

            zone.Leak = double.IsFinite(factor)
                ? zone.Leak with { Coefficient = factor * zone.Leak.Coefficient }
                : throw new CannotCompleteException(
                $"At {day[0].DischargeM:0.#} m the zone has no pressure, so it cannot leak.");
        }

        throw new CannotCompleteException(
            $"No leak coefficient makes this zone lose {lossM3} m3 a day: its pipes cannot carry that much.");
    }

    private static Totals Sum(ZoneState[] day, SavingsInputs inputs)
    {
        double leakM3 = day.Sum(state => state.LeakM3h);
        double energyKwh =
            day.Sum(state =>
                KwPerM3hAndM * Math.Max(0, state.FlowM3h) * Math.Max(0, state.DischargeM - inputs.SuctionM)
            ) / inputs.Efficiency;
        return new Totals(leakM3, energyKwh, (leakM3 * inputs.PricePerM3) + (energyKwh * inputs.PricePerKwh));
    }
}
