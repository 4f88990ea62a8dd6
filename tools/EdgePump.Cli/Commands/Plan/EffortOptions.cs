using System.CommandLine;
using EdgePump.Planning;

namespace EdgePump.Cli.Commands.Plans;

/// <summary>When the search for one plan may stop.</summary>
internal sealed class EffortOptions
{
    private static readonly SolveOptions Defaults = new();

    private readonly NumberOption _timeLimit =
        new("--time-limit", "S", "Seconds to search for one plan.", 0.1, 86400, Defaults.TimeLimit.TotalSeconds);
    private readonly NumberOption _gap =
        new("--gap", "SHARE", "Stop when no plan can be better by more than this.", 0, 1, Defaults.Gap);

    public EffortOptions(Command command)
    {
        command.Options.Add(_timeLimit);
        command.Options.Add(_gap);
    }

    public SolveOptions Read(ParseResult parsed) =>
        new() { TimeLimit = TimeSpan.FromSeconds(_timeLimit.Value(parsed)), Gap = _gap.Value(parsed) };
}
