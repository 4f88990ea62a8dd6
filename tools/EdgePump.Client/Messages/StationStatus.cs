namespace EdgePump.Companion.Stations;

/// <summary>A station's <c>status</c> message. The broker keeps it, and replaces it when the station is lost.</summary>
/// <param name="Online">Whether the station is connected to the broker.</param>
/// <param name="Firmware">The version of its firmware.</param>
/// <param name="Boot">A number that changes each time the station starts.</param>
/// <param name="ResetCause">Why it last started, as its board reports it.</param>
public sealed record StationStatus(bool Online, string? Firmware = null, long? Boot = null, string? ResetCause = null);
