using System.CommandLine;
using EdgePump.Cli.Output;
using EdgePump.Common;
using EdgePump.Tables;

namespace EdgePump.Cli.Commands.Flow;

internal sealed class InspectCommand : ICliCommand
{
    public CommandGroup Group => CommandGroup.Flow;

    public Command Create(Terminal terminal)
    {
        var file = new Argument<string>("FILE") { Description = "A table of times and readings." };
        var chosen = new Option<string[]>("--column")
        {
            HelpName = "C",
            Description = "Show only this column, by header or number from 1.",
        };
        var command = new Command(
            "inspect",
            "Show how a file is read: its columns, step, time zone, gaps and suspect values.")
        {
            file,
            chosen,
        };
        var tables = new TableOptions(command);
        command.SetAction(parsed =>
        {
            TimeSeriesTable series = ReadLog(
                UserTable.Read(parsed.GetRequiredValue(file), tables.Read(parsed, terminal)));
            IReadOnlyList<TableColumn> columns = parsed.GetValue(chosen) is { Length: > 0 } names
                ? [.. names.Select(series.Table.Pick)]
                : series.Columns;
            var report = new InspectReport(series, columns, tables.Zone(parsed));
            if (parsed.GetValue(CommonOptions.Json))
            {
                terminal.Json(report.Document());
            }
            else
            {
                report.Print(terminal);
            }
        });
        return command;
    }

    // As the other flow commands read it, or else as a log in seconds. Any other fault stops the second reading too.
    private static TimeSeriesTable ReadLog(UserTable table)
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
