using EdgePump.Hydraulics;

namespace EdgePump.Rehearsal.Model;

/// <summary>
/// Finds the weekend in a model's demands, since a model does not say on which weekday it begins. The weekend is the
/// two days in a row without which the other five are most alike, if those two make most of the week's variation.
/// </summary>
internal static class ModelWeek
{
    public const int Days = 7;
    public const long DurationS = Days * ModelDay.DurationS;

    private const int Workdays = 5;
    private const int SampleS = 900;

    // Of seven days that differ by chance, the five most alike keep about half of the variation.
    private const double MostWorkdayShare = 0.2;

    /// <summary>Whether a pattern of these junctions' demands does not repeat each day.</summary>
    public static bool DaysDiffer(IEnumerable<Junction> junctions, TimeOptions times) => junctions
        .SelectMany(junction => junction.Demands)
        .Any(demand => demand is { BaseM3s: not 0, Pattern.Factors.Count: var periods }
            && ModelDay.DurationS % (periods * times.PatternStepS) != 0);

    /// <summary>
    /// The weekday on which to begin a rehearsal; null if all days are alike. The flow watch expects a weekend on
    /// Saturday and Sunday. Days that differ otherwise begin on a Saturday: the watch learns those from only four days,
    /// and one of them is the model's first, which then does not stand out.
    /// </summary>
    public static DayOfWeek? StartingWeekday(PipeNetwork network)
    {
        if (!DaysDiffer(network.Junctions, network.Times))
        {
            return null;
        }

        double[][] days = DemandsByDay(network);
        return FirstWeekday(days) ?? (Variation(days) > 0 ? DayOfWeek.Saturday : null);
    }

    public static bool HasWeekend(PipeNetwork network) =>
        DaysDiffer(network.Junctions, network.Times) && FirstWeekday(DemandsByDay(network)) is not null;

    /// <summary>The weekday of the first of these days; null if they have no weekend.</summary>
    private static DayOfWeek? FirstWeekday(double[][] days)
    {
        double WorkdayVariation(int monday) =>
            Variation([.. Enumerable.Range(monday, Workdays).Select(day => days[day % Days])]);

        int monday = Enumerable.Range(0, Days).MinBy(WorkdayVariation);
        bool hasWeekend = WorkdayVariation(monday) < MostWorkdayShare * Variation(days);
        return hasWeekend ? (DayOfWeek)(((int)DayOfWeek.Monday - monday + Days) % Days) : null;
    }

    /// <summary>The summed squares of the days' differences from their mean day.</summary>
    private static double Variation(double[][] days)
    {
        // Counting from the first day keeps rounding errors out where all days are the same.
        double sum = 0;
        for (int sample = 0; sample < days[0].Length; sample++)
        {
            double[] differences = [.. days.Select(day => day[sample] - days[0][sample])];
            double mean = differences.Average();
            sum += differences.Sum(difference => Math.Pow(difference - mean, 2));
        }

        return sum;
    }

    /// <summary>The first week's demand, from midnight to midnight, beginning with the day of time 0.</summary>
    private static double[][] DemandsByDay(PipeNetwork network)
    {
        (Pattern Pattern, double BaseM3s)[] categories =
        [
            .. from demand in network.Junctions.SelectMany(junction => junction.Demands)
               where demand.Pattern is not null
               group demand.BaseM3s by demand.Pattern! into bases
               select (bases.Key, bases.Sum()),
        ];
        double DemandM3s(int day, int sample)
        {
            // The hours before time 0 are taken from the week's end.
            long timeS = (day * ModelDay.DurationS) + (sample * SampleS) - network.Times.ClockAt(0);
            long period = network.Times.PatternPeriodAt((timeS + DurationS) % DurationS);
            return categories.Sum(category => category.BaseM3s * category.Pattern.FactorIn(period));
        }

        IEnumerable<int> samples = Enumerable.Range(0, (int)(ModelDay.DurationS / SampleS));
        return [.. Enumerable.Range(0, Days).Select(day => samples.Select(each => DemandM3s(day, each)).ToArray())];
    }
}
