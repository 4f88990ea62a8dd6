using EdgePump.Planning.Files;

namespace EdgePump.Planning.Fitting;

/// <summary>
/// A quantity on which plans are compared with the operators' record, hour by hour: a reservoir's level at the end of
/// each hour, or the hourly mean of the sum of some flows.
/// </summary>
/// <remarks>Its properties' names are hashed into a <see cref="Checkpoint"/>'s keys, so they must not change.</remarks>
/// <param name="Reservoir">The reservoir's index for a level, and otherwise null.</param>
/// <param name="Flows">The indexes of the flows to sum. There are none for a level.</param>
internal sealed record ScoredSeries(string Name, int? Reservoir, int[] Flows)
{
    /// <summary>The recorded values of the day that begins at a Unix time. A gap gives NaN.</summary>
    public double[] Recorded(OperatingRecord record, long startS)
    {
        double TimeS(int hour) => startS + (3600.0 * hour);
        return Reservoir is { } reservoir
            ? ForEachHour(hour => record.Level(reservoir).At(TimeS(hour + 1)))
            : ForEachHour(hour => Flows.Sum(flow => record.Flow(flow)!.Mean(TimeS(hour), TimeS(hour + 1))));
    }

    /// <summary>The values in a plan of one day.</summary>
    public double[] Planned(Plan plan)
    {
        int stepsPerHour = 3600 / plan.Request.Horizon.StepS;
        double[] StepsOfHour(double[] values, int hour) => values[(hour * stepsPerHour)..((hour + 1) * stepsPerHour)];
        return Reservoir is { } reservoir
            ? ForEachHour(hour => StepsOfHour(plan.LevelsM[reservoir], hour)[^1])
            : ForEachHour(hour => Flows.Sum(flow => StepsOfHour(plan.FlowsM3h[flow], hour).Average()));
    }

    private static double[] ForEachHour(Func<int, double> value) =>
        [.. Enumerable.Range(0, RecordedDays.HoursPerDay).Select(value)];
}
