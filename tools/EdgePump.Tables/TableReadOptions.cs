using NodaTime;

namespace EdgePump.Tables;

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
/// Settles what a table leaves open. Whatever is null is told from the file, or refused if it cannot be.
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

    /// <summary>Is told each thing that was skipped or assumed.</summary>
    public Action<string>? Warn { get; init; }
}
