using System.Text.Json;
using EdgePump.Bursts;
using EdgePump.Companion.Stations;
using EdgePump.Companion.Storage;

namespace EdgePump.Companion.Located;

/// <summary>A burst as last revised. Late reports can move it, or show that it was something else.</summary>
/// <param name="Kind"><c>burst</c>, unless later reports showed another cause.</param>
/// <param name="TMs">When the wave reached the first sensor.</param>
/// <param name="Location">
/// The keys that <c>edgepump locate --json</c> gives an event; null when the times fit no place.
/// </param>
public sealed record Burst(
    long Id,
    string Site,
    int Revision,
    PressureEventKind Kind,
    long TMs,
    long ChangedTMs,
    string Explanation,
    IReadOnlyList<BurstArrival> Arrivals,
    JsonElement? Location,
    IReadOnlyList<string> Assumptions) : IReport;

/// <summary>
/// The pressure drop that a burst caused at one sensor. Station, boot and seq identify the station's event and its
/// waveform.
/// </summary>
public sealed record BurstArrival(string Station, string Sensor, long TMs, double? DropM, long? Boot, long? Seq)
{
    internal EventKey? Key => Boot is { } boot && Seq is { } seq ? new EventKey(Station, boot, seq) : null;
}
