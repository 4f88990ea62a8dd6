using System.Text.Json;

namespace EdgePump.Simulation.Rules;

/// <summary>The worst breach of one rule at one station.</summary>
public sealed class BrokenRule
{
    internal BrokenRule(Rule rule, string station, double timeS, string text)
    {
        Rule = rule;
        Station = station;
        TimeS = timeS;
        Text = text;
    }

    public Rule Rule { get; }

    /// <summary>The rule's name in reports, such as <c>silent_error</c>.</summary>
    public string Name => NameOf(Rule);

    /// <summary>The station's id.</summary>
    public string Station { get; }

    /// <summary>When the breach began.</summary>
    public double TimeS { get; }

    /// <summary>A sentence that gives the reading and the limit.</summary>
    public string Text { get; }

    /// <summary>The pressure, duration or count that broke the limit; NaN for a rule that has none.</summary>
    public double Reading { get; internal init; } = double.NaN;

    /// <summary>The rule's limit; NaN for a rule that has none.</summary>
    public double Limit { get; internal init; } = double.NaN;

    /// <summary>The unit of the reading and the limit; empty for a count.</summary>
    public string Unit { get; internal init; } = "";

    public override string ToString() => $"{Name} at {Station}, from {TimeS:0} s: {Text}";

    internal static string NameOf(Rule rule) => JsonNamingPolicy.SnakeCaseLower.ConvertName(rule.ToString());
}
