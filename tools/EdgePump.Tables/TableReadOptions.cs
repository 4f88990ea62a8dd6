using NodaTime;

namespace EdgePump.Tables;

/// <summary>The order of the parts of a date such as 01/02/03.</summary>
public enum DateOrder
{
    DayFirst,
    MonthFirst,
    YearFirst,
}

/// <summary>What a time written as a bare number counts.</summary>
public enum NumericTime
{
    Seconds,
    Milliseconds,
    SpreadsheetDays,
}

/// <summary>
/// The user's choices for reading a table. Whatever is null is detected from the file, and is an error if the file
/// leaves it ambiguous.
/// </summary>
public sealed record TableReadOptions
{
    /// <summary>The zone of timestamps that carry no offset. Without one they are taken as UTC.</summary>
    public DateTimeZone? Zone { get; init; }

    public DateOrder? DateOrder { get; init; }

    public NumericTime? NumericTime { get; init; }

    public char? DecimalMark { get; init; }

    public char? Separator { get; init; }

    public string? Encoding { get; init; }

    /// <summary>A sheet's name, or its number from 1.</summary>
    public string? Sheet { get; init; }

    /// <summary>The line that holds the column names; 0 for a table without them.</summary>
    public int? HeaderLine { get; init; }

    /// <summary>Called with each warning about something that was skipped or assumed.</summary>
    public Action<string>? Warn { get; init; }
}
