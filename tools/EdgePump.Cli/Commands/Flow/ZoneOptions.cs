using System.CommandLine;
using EdgePump.Bursts.Flow;
using EdgePump.Cli.Output;
using EdgePump.Common;
using EdgePump.Tables;

namespace EdgePump.Cli.Commands.Flow;

/// <summary>The arguments that say where a zone's inflow and its calendar are.</summary>
internal sealed class ZoneOptions
{
    private readonly Argument<string[]> _files = new("FILE")
    {
        Description = "A table of times and flows. Several files that continue each other are joined.",
        Arity = ArgumentArity.OneOrMore,
    };

    private readonly Option<string[]> _added = new("--column")
    {
        HelpName = "C",
        Description = "The inflow's column, by header or number from 1. Repeat it to add meters up.",
    };

    private readonly Option<string[]> _subtracted = new("--subtract")
    {
        HelpName = "C",
        Description = "A meter of water that leaves the zone. May be repeated.",
    };

    private readonly Option<string> _holidays =
        new("--holidays") { HelpName = "F", Description = "A table of dates that count as Sundays." };

    public ZoneOptions(Command command)
    {
        command.Arguments.Add(_files);
        Array.ForEach<Option>([_added, _subtracted, _holidays], command.Options.Add);

        // A list of files would swallow a mistyped option.
        _files.Validators.Add(result =>
        {
            if (result.Tokens.Select(token => token.Value).FirstOrDefault(word => word is ['-', '-', ..]) is { } typed)
            {
                result.AddError(
                    $"Unknown option '{typed}'.{Spelling.Hint(typed, command.Options.Select(option => option.Name))}");
            }
        });
        Tables = new TableOptions(command);
    }

    public TableOptions Tables { get; }

    public string?[] Inputs(ParseResult parsed) => [.. parsed.GetRequiredValue(_files), parsed.GetValue(_holidays)];

    public ZoneRecord ReadZone(ParseResult parsed, Terminal terminal) => ZoneRecord.Read(
        parsed.GetRequiredValue(_files),
        parsed.GetValue(_added) ?? [],
        parsed.GetValue(_subtracted) ?? [],
        Tables.Read(parsed, terminal));

    public DemandCalendar ReadCalendar(ParseResult parsed, Terminal terminal) =>
        new(
            Tables.Zone(parsed),
            parsed.GetValue(_holidays) is { } path ? Holidays.Read(path, SideTable(parsed, terminal)) : null);

    /// <summary>
    /// For holidays and weather: the sheet, the header line and the separator that were named are the flow file's.
    /// </summary>
    public TableReadOptions SideTable(ParseResult parsed, Terminal terminal) =>
        Tables.Read(parsed, terminal) with { Sheet = null, HeaderLine = null, Separator = null };

    /// <summary>Runs an estimator, which knows no files, and puts their names before its complaints.</summary>
    public T NamingFiles<T>(ParseResult parsed, Func<T> work)
    {
        try
        {
            return work();
        }
        catch (InputException refusal)
        {
            throw new InputException(
                $"{string.Join(", ", parsed.GetRequiredValue(_files))}: {refusal.Message}",
                refusal);
        }
    }

    public static double InRange(ParseResult parsed, Option<double> option, double min, double max) =>
        parsed.GetValue(option) is var value && value >= min && value <= max
            ? value
            : throw new InputException($"{option.Name} must be from {min} to {max}.");

    public static void AdviseOnHistory(Terminal terminal, double days)
    {
        if (days < NeededHistory.AdvisedDays - 1)
        {
            terminal.Warn(
                $"there are only {days:0.#} days of readings to learn from; "
                    + $"{NeededHistory.AdvisedDays} or more are advised.");
        }
    }
}
