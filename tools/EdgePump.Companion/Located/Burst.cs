using System.Text.Json;
using EdgePump.Bursts;
using EdgePump.Companion.Stations;
using EdgePump.Companion.Storage;

namespace EdgePump.Companion.Located;

/// <summary>A burst as last revised. Late reports can move it, or show that it was something else.</summary>
/// <param name="Kind"><c>burst</c>, unless it was revised away.</param>
/// <param name="TMs">Its first arrival.</param>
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

/// <summary>One drop behind a burst. Station, boot and seq name its event and its waveform.</summary>
public sealed record BurstArrival(string Station, string Sensor, long TMs, double? DropM, long? Boot, long? Seq)
{
    internal EventKey? Key => (Boot, Seq) is ({ } boot, { } seq) ? new EventKey(Station, boot, seq) : null;
}
