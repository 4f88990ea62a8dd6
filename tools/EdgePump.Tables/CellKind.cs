namespace EdgePump.Tables;

public enum CellKind
{
    Empty,
    Number,
    Time,
    Text,
}
