using EdgePump.Cli.Output;
using EdgePump.Simulation.Rules;

namespace EdgePump.Cli.Commands.Simulate;

/// <summary>Gives broken rules the same text and JSON, for one run and for a search of faults.</summary>
internal static class RuleReport
{
    public static object Json(BrokenRule broken) => new
    {
        Rule = broken.Name,
        broken.Station,
        TimeS = Math.Round(broken.TimeS, 3),
        Reading = Math.Round(broken.Reading, 3),
        broken.Limit,
        broken.Unit,
        broken.Text,
    };

    public static void Write(Terminal terminal, IEnumerable<BrokenRule> rules)
    {
        foreach (BrokenRule broken in rules)
        {
            terminal.Line($"  {broken}");
        }
    }
}
