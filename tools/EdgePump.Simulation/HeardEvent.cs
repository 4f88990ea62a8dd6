using System.Text.Json;

namespace EdgePump.Simulation;

/// <summary>An event that a station published, as the <see cref="SimulatedScada"/> logged it.</summary>
/// <param name="TimeS">
/// When it happened, in the scenario's time: by the station's timestamp or, if it had none, by its arrival.
/// </param>
/// <param name="ReceivedS">When it first reached the broker.</param>
/// <param name="Kind">The message's <c>kind</c>, such as <c>alarm</c>.</param>
/// <param name="Json">The whole message.</param>
public sealed record HeardEvent(double TimeS, double ReceivedS, string Station, string Kind, JsonElement Json);
