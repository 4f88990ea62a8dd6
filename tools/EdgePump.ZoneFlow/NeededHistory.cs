using EdgePump.Common;

namespace EdgePump.Bursts.Flow;

/// <summary>How much of a record the watch and the forecast need.</summary>
public static class NeededHistory
{
    public const int LeastDays = 10;
    public const int AdvisedDays = 28;

    internal static void Require(double daysOfReadings, string where)
    {
        if (daysOfReadings < LeastDays)
        {
            throw TooLittle(daysOfReadings, where);
        }
    }

    internal static InputException TooLittle(double daysOfReadings, string where) =>
        new(
            $"too little history: {Math.Floor(daysOfReadings * 10) / 10} days of readings {where}, "
                + $"not counting gaps and stuck values. "
                + $"At least {LeastDays} days are needed, and {AdvisedDays} or more are advised.");
}
