namespace EdgePump.Tables;

/// <summary>What a cell holds. Empty includes the words that loggers write for no reading, such as n/a.</summary>
public enum CellKind
{
    Empty,
    Number,
    Time,
    Text,
}
