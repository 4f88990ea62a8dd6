using EdgePump.Simulation.Scenarios;

namespace EdgePump.Rehearsal.Design;

/// <summary>A site's stations on their network, with no fault, and what a user should know of the choices.</summary>
/// <param name="Scenario">On the elastic plant.</param>
internal sealed record SiteDesign(string Name, Scenario Scenario)
{
    public const double MaxModelErrorPct = NetworkSpec.MaxModelErrorPct;

    /// <summary>By station id: what a station with pumps or a valve does, and why.</summary>
    public IReadOnlyDictionary<string, string> Duties { get; init; } = new Dictionary<string, string>();

    /// <summary>By station id: how the gains of a station that holds a pressure did in their trials.</summary>
    public IReadOnlyDictionary<string, GainResult> Gains { get; init; } = new Dictionary<string, GainResult>();

    /// <summary>Sentences on what was left out, or is doubtful in the model.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>The same stations on a plant that differs from the model, which their settings still assume.</summary>
    public SiteDesign WithModelError(double errorPct) =>
        this with { Scenario = Scenario with { Network = Scenario.Network! with { ModelErrorPct = errorPct } } };

    /// <summary>A station's duty and the trial of its gains, as far as they are known.</summary>
    public string Describe(string id) => $"{Duties.GetValueOrDefault(id)} {Gains.GetValueOrDefault(id)}".Trim();
}
