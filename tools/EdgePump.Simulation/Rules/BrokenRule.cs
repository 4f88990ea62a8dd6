using System.Text.Json;

namespace EdgePump.Simulation.Rules;

/// <summary>The worst breach of one rule at one station.</summary>
/// <param name="TimeS">When it began.</param>
/// <param name="Text">A sentence with the reading and the limit.</param>
internal sealed record BrokenRule(Rule Rule, string Station, double TimeS, string Text)
{
    public string Name => NameOf(Rule);

    /// <summary>In <see cref="Unit"/>; NaN for a rule that has no limit.</summary>
    public double Reading { get; init; } = double.NaN;

    public double Limit { get; init; } = double.NaN;

    public string Unit { get; init; } = "";

    public static string NameOf(Rule rule) => JsonNamingPolicy.SnakeCaseLower.ConvertName(rule.ToString());
}
