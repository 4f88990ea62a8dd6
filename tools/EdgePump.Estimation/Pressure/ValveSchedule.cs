using EdgePump.Common;

namespace EdgePump.Estimation.Pressure;

/// <summary>A valve's loss at the night's lowest flow: <c>C (100 / opening)^N</c> metres.</summary>
public sealed record ValveCurve(double C, double N)
{
    public static ValveCurve Fit(IReadOnlyList<ValveReading> readings)
    {
        double[] closings = [.. readings.Select(reading => 100 / reading.OpeningPct)];
        (double c, double n) = MathNet.Numerics.Fit.Power(closings, [.. readings.Select(reading => reading.LossM)]);
        return n > 0
            ? new ValveCurve(c, n)
            : throw new CannotCompleteException("The valve's loss does not rise as it closes.");
    }

    public double LossM(double openingPct) => C * Math.Pow(100 / openingPct, N);

    public double OpeningPct(double lossM) => 100 / Math.Pow(lossM / C, 1 / N);
}

/// <summary>A valve's opening and the pressure it takes away, for each hour from midnight.</summary>
public sealed record ValveSchedule(ValveCurve Curve, IReadOnlyList<double> OpeningsPct, IReadOnlyList<double> CutsM)
{
    private const double StepPct = 0.5;

    /// <summary>As a station's <c>valve.schedule</c> has it.</summary>
    public string Text => string.Join(' ', Enumerable.Range(0, 24)
        .Where(hour => OpeningsPct[hour] != OpeningsPct[(hour + 23) % 24]).DefaultIfEmpty()
        .Select(hour => FormattableString.Invariant($"{hour:00}:00={OpeningsPct[hour]}")));

    public StudySettings Settings() =>
        new(new Dictionary<string, object> { ["valve.loop"] = "schedule", ["valve.schedule"] = Text });

    /// <summary>
    /// One opening for the middle of the night, and a shoulder on each side that closes at most half as far. Loss grows
    /// with the square of the flow, so each period is set by its busiest hour.
    /// </summary>
    internal static ValveSchedule Design(
        NightValve valve, IReadOnlyList<int> night, IReadOnlyList<double> surplusM, double[] flowsM3h, int quietestHour)
    {
        ValveCurve curve = ValveCurve.Fit(valve.Readings);
        double testedM3h = flowsM3h[quietestHour] > 0 ? flowsM3h[quietestHour] : throw new CannotCompleteException(
            "Nothing flows through the valve into the zone at night, so closing it would not lower the pressure.");
        double Scale(int hour) => Math.Pow(Math.Max(flowsM3h[hour], testedM3h) / testedM3h, 2);
        double Opening(IEnumerable<int> hours, double leastPct) => Math.Min(valve.UsualPct, StepPct * Math.Ceiling(hours
            .Select(hour => curve.OpeningPct(
                curve.LossM(valve.UsualPct) + (Math.Max(0, surplusM[hour] - valve.MarginM) / Scale(hour))))
            .Append(leastPct).Max() / StepPct));

        int shoulder = Math.Min(valve.ShoulderH, (night.Count - 1) / 2);
        double middlePct = Opening(night.Skip(shoulder).SkipLast(shoulder), valve.MinPct);
        double halfwayPct = (middlePct + valve.UsualPct) / 2;
        double eveningPct = Opening(night.Take(shoulder), halfwayPct);
        double morningPct = Opening(night.TakeLast(shoulder), halfwayPct);
        double[] openingsPct = [.. Enumerable.Repeat(valve.UsualPct, 24)];
        foreach ((int place, int hour) in night.Index())
        {
            openingsPct[hour] =
                place < shoulder ? eveningPct
                : place >= night.Count - shoulder ? morningPct
                : middlePct;
        }

        return new ValveSchedule(
            curve,
            openingsPct,
            [
                .. openingsPct.Select(
                    (opening, hour) => Scale(hour) * (curve.LossM(opening) - curve.LossM(valve.UsualPct))),
            ]);
    }
}
