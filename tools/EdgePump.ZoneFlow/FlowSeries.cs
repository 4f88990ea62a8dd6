namespace EdgePump.Bursts.Flow;

/// <summary>
/// A time series of flow at even steps, in any one unit. A gap is NaN. A value uses no reading after its time.
/// </summary>
/// <param name="StartS">The time of the first value, in Unix seconds.</param>
/// <param name="StepS">It must divide an hour evenly.</param>
public sealed record FlowSeries(long StartS, int StepS, double[] Values)
{
    public const int HourS = 3600;
    public const int DayS = 86400;

    public int Count => Values.Length;

    /// <summary>The time of the step after the last.</summary>
    public long EndS => TimeAt(Count);

    /// <summary>How many days the readings would fill without their gaps.</summary>
    public double DaysOfReadings => (double)Values.Count(double.IsFinite) * StepS / DayS;

    public long TimeAt(int index) => StartS + ((long)index * StepS);

    /// <summary>The first step at or after a time. It may lie outside the series.</summary>
    public int IndexAt(double timeS) => (int)Math.Ceiling((timeS - StartS) / StepS);

    /// <summary>The value of the first step at or after a time; NaN outside the series.</summary>
    public double At(long timeS)
    {
        int step = IndexAt(timeS);
        return step >= 0 && step < Count ? Values[step] : double.NaN;
    }

    /// <summary>The steps from one time up to, but not including, another.</summary>
    public FlowSeries Between(double fromS, double untilS)
    {
        int from = Math.Clamp(IndexAt(fromS), 0, Count);
        int until = Math.Clamp(IndexAt(untilS), from, Count);
        return new FlowSeries(TimeAt(from), StepS, Values[from..until]);
    }

    public FlowSeries Before(double timeS) => Between(StartS, timeS);
}
