using System.Text.Json;

namespace EdgePump.Simulation;

/// <summary>A station's answer to a change of settings or a command.</summary>
/// <param name="ReceivedS">When it reached the broker, in the scenario's time.</param>
/// <param name="IsOk">False if the station refused.</param>
/// <param name="Reason">Why it refused.</param>
/// <param name="Json">The whole message.</param>
public sealed record Answer(double ReceivedS, string Station, bool IsOk, string Reason, JsonElement Json);
