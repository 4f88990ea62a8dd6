using EdgePump.Common;

namespace EdgePump.Estimation.Pressure;

/// <summary>
/// One hour of a savings study: the zone at the fixed discharge pressure, and at the lowest sufficient one.
/// </summary>
public sealed record HourSavings(int Hour, double DemandRatio, ZoneState Fixed, ZoneState Controlled);

/// <summary>Leakage, pumping energy and the cost of both, summed over a period.</summary>
public sealed record Totals(double LeakM3, double EnergyKwh, double Cost)
{
    public Totals Times(double factor) => new(factor * LeakM3, factor * EnergyKwh, factor * Cost);
}

/// <summary>
/// A linear rule of thumb for the leakage in m3/h: <c>A1 * discharge in m + A2 * demand ratio + A3</c>.
/// </summary>
/// <param name="MaxErrorM3h">Its largest error over the states that it was fitted to.</param>
public sealed record LeakPlane(double A1, double A2, double A3, double MaxErrorM3h);

/// <summary>
/// What end-pressure control would save in leakage, energy and money (Yokokawa, section 2.5). It compares a day at a
/// fixed discharge pressure with the same day at the lowest discharge pressure that serves each hour.
/// </summary>
/// <remarks>
/// Each hour is one steady state of the zone. A day's totals are the sums over its hours of
/// <code>
///   energy = rho g flow (discharge - suction) / efficiency
///   cost   = leakage * the price of water + energy * the price of energy
/// </code>
/// </remarks>
/// <param name="Leak">The leak law that was used, which may have been fitted to a known loss.</param>
/// <param name="Fixed">The day's totals at the fixed discharge pressure.</param>
/// <param name="Controlled">The day's totals under end-pressure control.</param>
public sealed record SavingsStudy(
    LeakLaw Leak, double FixedDischargeM, IReadOnlyList<HourSavings> Hours, Totals Fixed, Totals Controlled)
{
    /// <summary>This is rho g: the hydraulic power of 1 m3/h lifted by 1 m.</summary>
    private const double KwPerM3hAndM = 9.80665 / 3600;

    private const double InitialLeakCoefficient = 1e-9;
    private const double RelativeLeakTolerance = 1e-5;
    private const int MaxLeakIterations = 60;

    private const double MaxCurveShortfallM = 1;
    private const double ReverseFlowToleranceM3h = 0.01;

    public Totals SavedPerDay =>
        new(Fixed.LeakM3 - Controlled.LeakM3, Fixed.EnergyKwh - Controlled.EnergyKwh, Fixed.Cost - Controlled.Cost);

    public Totals SavedPerYear => SavedPerDay.Times(365);

    /// <summary>False if, in some hour, the zone needs no pressure from the source or sends water back to it.</summary>
    public bool SourceSetsPressure =>
        Hours.All(hour => hour.Controlled is { DischargeM: > 0, FlowM3h: > -ReverseFlowToleranceM3h });

    /// <summary>
    /// Makes the study. If the inputs give a known loss, the zone's leak coefficient is changed to match.
    /// </summary>
    /// <exception cref="CannotCompleteException">
    /// The zone cannot keep the pressure, or cannot leak that much.
    /// </exception>
    public static SavingsStudy Of(ILeakyZone zone, SavingsInputs inputs)
    {
        if (inputs.KnownLossM3PerDay is { } lossM3)
        {
            FitLeakCoefficient(zone, inputs, lossM3);
        }

        ZoneState[] fixedDay = DayAtFixedDischarge(zone, inputs);
        ZoneState[] controlledDay = [.. inputs.DemandRatios.Select(ratio => zone.Keeping(inputs.MinPressureM, ratio))];
        HourSavings Compare(double ratio, int hour) => new(hour, ratio, fixedDay[hour], controlledDay[hour]);
        return new SavingsStudy(
            zone.Leak,
            fixedDay[0].DischargeM,
            [.. inputs.DemandRatios.Select(Compare)],
            TotalsOf(fixedDay, inputs),
            TotalsOf(controlledDay, inputs));
    }

    /// <summary>Fits the linear rule of thumb, by least squares, to both states of every hour.</summary>
    public LeakPlane FitPlane()
    {
        List<double[]> rows = [];
        List<double> leaksM3h = [];
        foreach (HourSavings hour in Hours)
        {
            foreach (ZoneState state in new[] { hour.Fixed, hour.Controlled })
            {
                rows.Add([state.DischargeM, hour.DemandRatio, 1]);
                leaksM3h.Add(state.LeakM3h);
            }
        }

        var plane = new LinearRegression(rows, leaksM3h);
        double maxErrorM3h = rows.Zip(leaksM3h, (row, leakM3h) => Math.Abs(plane.Predict(row) - leakM3h)).Max();
        return new LeakPlane(plane.Coefficients[0], plane.Coefficients[1], plane.Coefficients[2], maxErrorM3h);
    }

    /// <summary>The head-loss curve by which a station could follow the controlled day without an end sensor.</summary>
    /// <exception cref="CannotCompleteException">No curve would keep the minimum pressure.</exception>
    public HeadLossCurve FitCurve()
    {
        if (!SourceSetsPressure)
        {
            throw new CannotCompleteException(
                "No settings are written, since something other than this source sets the zone's pressure.");
        }

        double[] flowsM3h = [.. Hours.Select(hour => Math.Max(0, hour.Controlled.FlowM3h))];
        double[] dropsM = [.. Hours.Select(hour => hour.Controlled.DischargeM - hour.Controlled.EndM)];
        HeadLossCurve curve = HeadLossFit.Of(flowsM3h, dropsM).Curve;
        double shortfallM = dropsM.Zip(flowsM3h, (drop, flow) => drop - curve.DropM(flow)).Max();
        return shortfallM <= MaxCurveShortfallM
            ? curve
            : throw new CannotCompleteException(
                $"No settings are written: the best curve leaves an hour {shortfallM:0.#} m short, "
                    + "so this zone needs an end sensor.");
    }

    private static ZoneState[] DayAtFixedDischarge(ILeakyZone zone, SavingsInputs inputs)
    {
        double dischargeM = inputs.FixedDischargeM
            ?? zone.Keeping(inputs.MinPressureM, inputs.DemandRatios.Max()).DischargeM;
        return [.. inputs.DemandRatios.Select(ratio => zone.At(dischargeM, ratio))];
    }

    /// <summary>
    /// A fixed-point iteration that multiplies the coefficient by the known loss over the modelled one. It converges in
    /// a few rounds, because leakage is nearly proportional to the coefficient.
    /// </summary>
    private static void FitLeakCoefficient(ILeakyZone zone, SavingsInputs inputs, double lossM3)
    {
        zone.Leak = zone.Leak with { Coefficient = InitialLeakCoefficient };
        for (int iteration = 0; iteration < MaxLeakIterations; iteration++)
        {
            ZoneState[] day = DayAtFixedDischarge(zone, inputs);
            double factor = lossM3 / day.Sum(state => state.LeakM3h);
            if (Math.Abs(factor - 1) < RelativeLeakTolerance)
            {
                return;
            }

            if (!double.IsFinite(factor))
            {
                throw new CannotCompleteException(
                    $"At {day[0].DischargeM:0.#} m the zone has no pressure, so it cannot leak.");
            }

            zone.Leak = zone.Leak with { Coefficient = factor * zone.Leak.Coefficient };
        }

        throw new CannotCompleteException(
            $"No leak coefficient makes this zone lose {lossM3} m3 a day: its pipes cannot carry that much.");
    }

    /// <summary>Each state lasts one hour, so its m3/h count as m3 and its kW as kWh.</summary>
    private static Totals TotalsOf(ZoneState[] day, SavingsInputs inputs)
    {
        double HydraulicPowerKw(ZoneState state) =>
            KwPerM3hAndM * Math.Max(0, state.FlowM3h) * Math.Max(0, state.DischargeM - inputs.SuctionM);

        double leakM3 = day.Sum(state => state.LeakM3h);
        double energyKwh = inputs.IsPumped ? day.Sum(HydraulicPowerKw) / inputs.Efficiency : 0;
        return new Totals(leakM3, energyKwh, (leakM3 * inputs.PricePerM3) + (energyKwh * inputs.PricePerKwh));
    }
}
