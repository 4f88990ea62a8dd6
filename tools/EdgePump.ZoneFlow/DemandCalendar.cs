using NodaTime;

namespace EdgePump.Bursts.Flow;

internal enum DayType
{
    Workday,
    Saturday,
    Sunday,
}

/// <summary>The clock and the days off that a zone's people live by. A holiday counts as a Sunday.</summary>
public sealed class DemandCalendar(DateTimeZone zone, IEnumerable<DateOnly>? holidays = null)
{
    internal const int DayTypes = 3;

    private static readonly int UnixDayNumber = DateOnly.FromDateTime(DateTime.UnixEpoch).DayNumber;

    private readonly HashSet<int> _holidays = [.. (holidays ?? []).Select(day => day.DayNumber - UnixDayNumber)];

    public DateTimeZone Zone { get; } = zone;

    /// <summary>Seconds since 1970 as the wall clock counts them.</summary>
    internal long LocalS(long unixS) => unixS + Zone.GetUtcOffset(Instant.FromUnixTimeSeconds(unixS)).Seconds;

    /// <summary>The day type times the steps in a day, plus the step of the local day.</summary>
    internal int SlotAt(long unixS, int stepS)
    {
        long localS = LocalS(unixS);
        return (((int)TypeOf(DayOf(localS)) * FlowSeries.DayS) + SecondOfDay(localS)) / stepS;
    }

    internal static int DayOf(long localS) => (int)Math.Floor((double)localS / FlowSeries.DayS);

    internal static int SecondOfDay(long localS) => (int)(localS - ((long)DayOf(localS) * FlowSeries.DayS));

    internal static DateOnly DateOf(int day) => DateOnly.FromDayNumber(day + UnixDayNumber);

    /// <summary>0 for Monday to 6 for Sunday, whether or not the day is a holiday.</summary>
    internal static int Weekday(int day) => (((day + 3) % 7) + 7) % 7;

    internal bool IsHoliday(int day) => _holidays.Contains(day);

    /// <summary>The weekday that this day behaves like.</summary>
    internal int LivedWeekday(int day) => IsHoliday(day) ? 6 : Weekday(day);

    internal DayType TypeOf(int day) => TypeOfWeekday(LivedWeekday(day));

    internal static DayType TypeOfWeekday(int weekday) => (DayType)Math.Max(weekday - 4, 0);
}
