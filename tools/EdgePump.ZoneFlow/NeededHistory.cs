using EdgePump.Common;

namespace EdgePump.Bursts.Flow;

/// <summary>How many days of readings the flow watch and the forecast need, and how many are advised.</summary>
public static class NeededHistory
{
    public const int LeastDays = 10;
    public const int AdvisedDays = 28;

    /// <param name="purpose">Completes "days of readings" in the message, such as "to learn from".</param>
    internal static void Require(double daysOfReadings, string purpose)
    {
        if (daysOfReadings < LeastDays)
        {
            throw TooLittle(daysOfReadings, purpose);
        }
    }

    internal static InputException TooLittle(double daysOfReadings, string purpose)
    {
        // Rounded down, so that just too little never reads as enough.
        double days = Math.Floor(daysOfReadings * 10) / 10;
        return new InputException(
            $"too little history: {days} days of readings {purpose}, not counting gaps and stuck values. "
            + $"At least {LeastDays} days are needed, and {AdvisedDays} or more are advised.");
    }
}
