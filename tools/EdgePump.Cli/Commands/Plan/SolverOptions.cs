using System.CommandLine;
using EdgePump.Planning;

namespace EdgePump.Cli.Commands.Plans;

/// <summary>The options that stop the solver's search for one plan: a time limit and an optimality gap.</summary>
internal sealed class SolverOptions
{
    private static readonly SolveOptions Defaults = new();

    private readonly NumberOption _timeLimitS = new(
        "--time-limit", "S", "Seconds to search for one plan.", new(0.1, 86_400), Defaults.TimeLimit.TotalSeconds);

    private readonly NumberOption _gap = new(
        "--gap", "SHARE", "Stop when no plan can be better by more than this fraction.", new(0, 1), Defaults.Gap);

    public SolverOptions(Command command) => command.AddOptions(_timeLimitS, _gap);

    public SolveOptions Read(ParseResult parsed) =>
        new() { TimeLimit = TimeSpan.FromSeconds(_timeLimitS.Value(parsed)), Gap = _gap.Value(parsed) };
}
