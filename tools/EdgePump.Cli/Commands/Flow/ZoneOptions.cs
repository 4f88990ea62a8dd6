using System.CommandLine;
using System.CommandLine.Parsing;
using EdgePump.Bursts.Flow;
using EdgePump.Cli.Output;
using EdgePump.Common;
using EdgePump.Tables;

namespace EdgePump.Cli.Commands.Flow;

/// <summary>
/// The arguments that <c>flow forecast</c> and <c>flow watch</c> share: the files of a zone's meter readings, the
/// columns that add up to its net inflow, and its holidays.
/// </summary>
internal sealed class ZoneOptions
{
    private readonly Argument<string[]> _files = new("FILE")
    {
        Description = "A table of times and flows. Several files that continue each other are joined.",
        Arity = ArgumentArity.OneOrMore,
    };

    private readonly Option<string[]> _inflowColumns = new("--column")
    {
        HelpName = "C",
        Description = "The inflow's column, by header or number from 1. Repeat it to add meters up.",
    };

    private readonly Option<string[]> _outflowColumns = new("--subtract")
    {
        HelpName = "C",
        Description = "The column of a meter of water that leaves the zone. May be repeated.",
    };

    private readonly Option<string> _holidays =
        new("--holidays") { HelpName = "F", Description = "A table of dates that count as Sundays." };

    private readonly TableOptions _tables;

    public ZoneOptions(Command command)
    {
        command.Arguments.Add(_files);
        command.AddOptions(_inflowColumns, _outflowColumns, _holidays);
        _files.Validators.Add(result => RefuseUnknownOption(result, command));
        _tables = new TableOptions(command);
    }

    public string?[] Inputs(ParseResult parsed) => [.. parsed.GetRequiredValue(_files), parsed.GetValue(_holidays)];

    public ZoneRecord ReadZone(ParseResult parsed, Terminal terminal) => ZoneRecord.Read(
        parsed.GetRequiredValue(_files),
        parsed.GetValue(_inflowColumns) ?? [],
        parsed.GetValue(_outflowColumns) ?? [],
        _tables.Read(parsed, terminal));

    public DemandCalendar ReadCalendar(ParseResult parsed, Terminal terminal)
    {
        string? path = parsed.GetValue(_holidays);
        return new DemandCalendar(
            _tables.Zone(parsed),
            path is null ? null : Holidays.Read(path, ReadOptionsForOtherTables(parsed, terminal)));
    }

    /// <summary>
    /// How to read the holidays and the weather. The sheet, header line and separator that the user gave describe the
    /// flow file only, so they are left out.
    /// </summary>
    public TableReadOptions ReadOptionsForOtherTables(ParseResult parsed, Terminal terminal) =>
        _tables.Read(parsed, terminal) with { Sheet = null, HeaderLine = null, Separator = null };

    /// <summary>Runs an estimator, which knows of no files, and puts the files' names before its errors.</summary>
    public T WithFileNamesInErrors<T>(ParseResult parsed, Func<T> estimate)
    {
        try
        {
            return estimate();
        }
        catch (InputException error)
        {
            string fileNames = string.Join(", ", parsed.GetRequiredValue(_files));
            throw new InputException($"{fileNames}: {error.Message}", error);
        }
    }

    public static void WarnOfShortHistory(Terminal terminal, double days)
    {
        // A day of slack keeps a few gaps in an otherwise long enough record from causing a warning.
        if (days < NeededHistory.AdvisedDays - 1)
        {
            terminal.Warn(
                $"there are only {days:0.#} days of readings to learn from; "
                + $"{NeededHistory.AdvisedDays} or more are advised.");
        }
    }

    // The list of files takes any word, so the parser would take a mistyped option for a file's name.
    private static void RefuseUnknownOption(ArgumentResult files, Command command)
    {
        Token? mistyped = files.Tokens.FirstOrDefault(token => token.Value.StartsWith("--", StringComparison.Ordinal));
        if (mistyped is not null)
        {
            string hint = Spelling.Hint(mistyped.Value, command.Options.Select(option => option.Name));
            files.AddError($"Unknown option '{mistyped.Value}'.{hint}");
        }
    }
}
