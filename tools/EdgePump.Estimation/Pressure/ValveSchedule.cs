using EdgePump.Common;

namespace EdgePump.Estimation.Pressure;

/// <summary>A daily schedule that throttles a valve at night, to remove a zone's surplus pressure.</summary>
/// <remarks>
/// The valve's curve holds at the night's lowest flow Q0, and its loss grows with the square of the flow Q:
/// <code>
///   cut(h) = (Q(h) / Q0)^2 (loss(opening) - loss(usual opening))
/// </code>
/// The night has three periods with one opening each: its middle, and a shoulder at each end that closes at most half
/// as far. A period gets the smallest allowed opening whose cut is within the surplus, less a margin, in all its hours.
/// </remarks>
/// <param name="OpeningsPct">The opening in each hour from midnight.</param>
/// <param name="CutsM">By how much that lowers the zone's pressure in each hour.</param>
public sealed record ValveSchedule(ValveCurve Curve, IReadOnlyList<double> OpeningsPct, IReadOnlyList<double> CutsM)
{
    /// <summary>Openings are rounded up to a multiple of this.</summary>
    private const double ResolutionPct = 0.5;

    /// <summary>The schedule as a station's <c>valve.schedule</c> takes it, such as "01:00=21 05:00=40".</summary>
    public string Text
    {
        get
        {
            // An opening that never changes is written as one entry, at midnight.
            IEnumerable<int> changes = Enumerable.Range(0, 24)
                .Where(hour => OpeningsPct[hour] != OpeningsPct[(hour + 23) % 24])
                .DefaultIfEmpty(0);
            string Entry(int hour) => FormattableString.Invariant($"{hour:00}:00={OpeningsPct[hour]}");
            return string.Join(' ', changes.Select(Entry));
        }
    }

    /// <summary>The station parameters that put this schedule in force.</summary>
    public StudySettings Settings() =>
        new(new Dictionary<string, object> { ["valve.loop"] = "schedule", ["valve.schedule"] = Text });

    /// <param name="night">The night's hours, from evening to morning.</param>
    /// <param name="surplusM">The surplus pressure in each hour from midnight.</param>
    /// <param name="flowsM3h">The flow through the valve in each hour from midnight.</param>
    internal static ValveSchedule Design(
        NightValve valve, IReadOnlyList<int> night, IReadOnlyList<double> surplusM, double[] flowsM3h, int quietestHour)
    {
        ValveCurve curve = ValveCurve.Fit(valve.Readings);
        double referenceM3h = flowsM3h[quietestHour];
        if (referenceM3h <= 0)
        {
            throw new CannotCompleteException(
                "Nothing flows through the valve into the zone at night, so closing it would not lower the pressure.");
        }

        double usualLossM = curve.LossM(valve.UsualPct);
        double FlowFactor(int hour) => Math.Pow(Math.Max(flowsM3h[hour], referenceM3h) / referenceM3h, 2);
        double SmallestOpeningPct(int hour)
        {
            double allowedCutM = Math.Max(0, surplusM[hour] - valve.MarginM);
            return curve.OpeningPct(usualLossM + (allowedCutM / FlowFactor(hour)));
        }

        double[] openingsPct = [.. Enumerable.Repeat(valve.UsualPct, 24)];
        double SetPeriod(int[] hours, double minPct)
        {
            double neededPct = hours.Select(SmallestOpeningPct).Append(minPct).Max();
            double openingPct = Math.Min(valve.UsualPct, ResolutionPct * Math.Ceiling(neededPct / ResolutionPct));
            foreach (int hour in hours)
            {
                openingsPct[hour] = openingPct;
            }

            return openingPct;
        }

        int shoulderH = Math.Min(valve.ShoulderH, (night.Count - 1) / 2);
        double middlePct = SetPeriod([.. night.Skip(shoulderH).SkipLast(shoulderH)], valve.MinPct);
        double halfwayPct = (middlePct + valve.UsualPct) / 2;
        SetPeriod([.. night.Take(shoulderH)], halfwayPct);
        SetPeriod([.. night.TakeLast(shoulderH)], halfwayPct);

        double[] cutsM = [.. openingsPct.Select((pct, hour) => FlowFactor(hour) * (curve.LossM(pct) - usualLossM))];
        return new ValveSchedule(curve, openingsPct, cutsM);
    }
}
