using NodaTime;

namespace EdgePump.Bursts.Flow;

/// <summary>The kinds of day that have their own pattern of demand. A holiday counts as a Sunday.</summary>
internal enum DayType
{
    Workday,
    Saturday,
    Sunday,
}

/// <summary>The time zone and the holidays of a supply zone. Demand follows the local clock and the days off.</summary>
/// <remarks>Days are numbered from 1 January 1970 on the local clock, and weekdays from 0 for Monday.</remarks>
public sealed class DemandCalendar(DateTimeZone zone, IEnumerable<DateOnly>? holidays = null)
{
    internal const int DayTypeCount = 3;
    internal const int Saturday = 5;

    private const int Monday = 0;
    private const int Friday = 4;
    private const int Sunday = 6;
    private const int WeekdayOfDayZero = 3;

    private static readonly int UnixDayNumber = DateOnly.FromDateTime(DateTime.UnixEpoch).DayNumber;

    private readonly HashSet<int> _holidays = [.. (holidays ?? []).Select(day => day.DayNumber - UnixDayNumber)];

    public DateTimeZone Zone { get; } = zone;

    internal static int DayOf(long localS) => (int)Math.Floor((double)localS / FlowSeries.DayS);

    internal static int SecondOfDay(long localS) => (int)(localS - ((long)DayOf(localS) * FlowSeries.DayS));

    internal static DateOnly DateOf(int day) => DateOnly.FromDayNumber(day + UnixDayNumber);

    /// <summary>The day's own weekday, whether or not it is a holiday. It holds for days before 1970 too.</summary>
    internal static int Weekday(int day) => (((day + WeekdayOfDayZero) % 7) + 7) % 7;

    internal static DayType TypeOfWeekday(int weekday) => weekday switch
    {
        Saturday => DayType.Saturday,
        Sunday => DayType.Sunday,
        _ => DayType.Workday,
    };

    /// <summary>Seconds since 1970 as the local clock counts them.</summary>
    internal long LocalS(long unixS) => unixS + Zone.GetUtcOffset(Instant.FromUnixTimeSeconds(unixS)).Seconds;

    /// <summary>A time's index in a profile: its day type times the steps in a day, plus its step.</summary>
    internal int SlotAt(long unixS, int stepS)
    {
        long localS = LocalS(unixS);
        return (((int)TypeOf(DayOf(localS)) * FlowSeries.DayS) + SecondOfDay(localS)) / stepS;
    }

    /// <summary>The weekday that this day behaves like: Sunday for a holiday, and otherwise its own.</summary>
    internal int EffectiveWeekday(int day) => _holidays.Contains(day) ? Sunday : Weekday(day);

    internal DayType TypeOf(int day) => TypeOfWeekday(EffectiveWeekday(day));

    /// <summary>Whether the day lies between a holiday and a weekend, so that many people take it off.</summary>
    internal bool IsBridgeDay(int day) =>
        (Weekday(day) == Monday && _holidays.Contains(day + 1))
        || (Weekday(day) == Friday && _holidays.Contains(day - 1));
}
