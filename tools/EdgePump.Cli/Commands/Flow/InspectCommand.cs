using System.CommandLine;
using EdgePump.Cli.Output;
using EdgePump.Common;
using EdgePump.Tables;

namespace EdgePump.Cli.Commands.Flow;

/// <summary>
/// <c>flow inspect</c>: shows how the tool reads a file of meter readings and which readings look faulty, so that the
/// user can check this before a forecast or a watch relies on them.
/// </summary>
internal sealed class InspectCommand : ICliCommand
{
    private readonly Argument<string> _file = new("FILE") { Description = "A table of times and readings." };

    private readonly Option<string[]> _columns =
        new("--column") { HelpName = "C", Description = "Show only this column, by header or number from 1." };

    public CommandGroup Group => CommandGroup.Flow;

    public Command Create(Terminal terminal)
    {
        var command = new Command(
            "inspect", "Show how a file is read: its columns, step, time zone, gaps and suspect values.")
        {
            _file, _columns,
        };
        var tables = new TableOptions(command);
        command.SetAction(parsed => Run(parsed, tables, terminal));
        return command;
    }

    private void Run(ParseResult parsed, TableOptions tables, Terminal terminal)
    {
        UserTable table = UserTable.Read(parsed.GetRequiredValue(_file), tables.Read(parsed, terminal));
        TimeSeriesTable series = ReadTimes(table);
        IReadOnlyList<TableColumn> columns =
            parsed.GetValue(_columns) is { Length: > 0 } names ? [.. names.Select(table.Pick)] : series.Columns;
        terminal.Show(new InspectReport(series, columns, tables.Zone(parsed)), parsed);
    }

    // The times are read as dates, as the other flow commands need them, or else as plain seconds. A file with any
    // other fault fails the second attempt too, and that error is shown.
    private static TimeSeriesTable ReadTimes(UserTable table)
    {
        try
        {
            return new TimeSeriesTable(table, needsCalendar: true);
        }
        catch (InputException)
        {
            return new TimeSeriesTable(table);
        }
    }
}
