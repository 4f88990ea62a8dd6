using System.Globalization;
using System.Text;
using EdgePump.Rehearsal.Model;
using EdgePump.Simulation;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Rehearsal.Files.Sites;

/// <summary>
/// The weeks before a design's start, as a zone's meters would have recorded them on the simulated plant.
/// No hydraulics are solved for them: the net inflow is the zone's demand, with its customers' and instruments' noise.
/// </summary>
/// <remarks>
/// The history is four weeks of the model's patterns. If those have no weekend, each week is shifted by two days from
/// the next. The flow watch then takes the differences between days for chance, and not for a Saturday's habits.
/// </remarks>
internal sealed class SimulatedHistory(MeteredZone zone, SiteDraft draft)
{
    public const int StepS = 900;

    private const int Days = 28;
    private const int ShiftPerWeekDays = 2;
    private const int SamplesPerStep = 6;

    // The error of a minute's mean level, and that of a meter's mean flow.
    private const double LevelErrorM = 0.003;
    private const double MeterErrorM3h = 0.2;

    // The whole zone also wanders slowly, which stands for what the pressure does to its use.
    private const double WanderShare = 0.01;
    private const double WanderTimeS = 6 * 3600;

    /// <summary>Each row is the mean of the step that ends at its time.</summary>
    public string ToCsv()
    {
        var demand = new ZoneDemand(zone.Region, draft);
        var random = new SeededRandom(draft.Design.Seed, $"history/{zone.Id}");
        double customerShare = CustomerNoiseShare(draft.Design.Demand);
        double instrumentsM3h = InstrumentNoiseM3h();
        double keptShare = Math.Exp(-StepS / WanderTimeS);
        double wander = 0;

        int shiftDays = draft.HasWeekend ? 0 : ShiftPerWeekDays;
        long startS = draft.Design.Start.ToUnixTimeSeconds();
        long lastS = startS - (startS % StepS);
        var csv = new StringBuilder("time,simulated net inflow (m3/h)\n");
        for (long endS = lastS - (Days * ModelDay.DurationS); endS <= lastS; endS += StepS)
        {
            (double flowM3h, double rootSumM3h) = MeanOfStep(demand, endS - startS, shiftDays);
            wander = (keptShare * wander) + (WanderShare * Math.Sqrt(1 - (keptShare * keptShare)) * random.Gaussian());
            double noiseM3h = double.Hypot(customerShare * rootSumM3h, instrumentsM3h) * random.Gaussian();
            double readM3h = (flowM3h * (1 + wander)) + noiseM3h;
            csv.Append(CultureInfo.InvariantCulture, $"{DateTimeOffset.FromUnixTimeSeconds(endS):s}Z,{readM3h:0.00}\n");
        }

        return csv.ToString();
    }

    private static (double FlowM3h, double RootSumM3h) MeanOfStep(ZoneDemand demand, double endS, int shiftDays)
    {
        (double FlowM3h, double RootSumM3h)[] samples =
        [
            .. Enumerable.Range(0, SamplesPerStep)
                .Select(sample => endS - ((sample + 0.5) * StepS / SamplesPerStep))
                .Select(timeS => demand.At(ModelTimeS(timeS, shiftDays))),
        ];
        return (samples.Average(sample => sample.FlowM3h), samples.Average(sample => sample.RootSumM3h));
    }

    /// <param name="timeS">Counted from the design's start, and so negative.</param>
    private static double ModelTimeS(double timeS, int shiftDays)
    {
        int weeksAgo = (int)(-timeS / ModelWeek.DurationS);

        // The oldest row reaches back beyond the four weeks, so the model's time counts from five weeks ago.
        int daysOn = Days + ModelWeek.Days + (weeksAgo * shiftDays);
        return timeS + (daysOn * ModelDay.DurationS);
    }

    /// <summary>The standard deviation of one customer's autoregressive noise, averaged over a step.</summary>
    private static double CustomerNoiseShare(DemandSpec demand)
    {
        double ratio = demand.NoiseTimeS / StepS;
        return demand.NoisePct / 100 * Math.Sqrt(2 * ratio * (1 - (ratio * (1 - Math.Exp(-1 / ratio)))));
    }

    // What a tank has stored in a step is the difference of two levels.
    private double InstrumentNoiseM3h()
    {
        double meters = (zone.Inlets.Count + zone.Outlets.Count) * MeterErrorM3h * MeterErrorM3h;
        double tanks = zone.Region.Tanks.Sum(tank => 2 * Math.Pow(tank.MeanAreaM2() * LevelErrorM * 3600 / StepS, 2));
        return Math.Sqrt(meters + tanks);
    }
}
