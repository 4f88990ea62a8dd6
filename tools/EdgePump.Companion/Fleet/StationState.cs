using System.Text.Json.Serialization;
using EdgePump.Companion.Stations;

namespace EdgePump.Companion.Fleet;

public enum StationLink
{
    /// <summary>Known from the site file or the store, and not heard since this companion started.</summary>
    Unheard,
    Online,

    /// <summary>Its telemetry has stopped, so the last values are old.</summary>
    Stale,

    /// <summary>The broker has seen it go.</summary>
    Offline,
}

/// <summary>The last that was heard of a station.</summary>
public sealed record StationState(string Id, string Name)
{
    public const long StaleAfterMs = 5000;

    /// <summary>As of the moment this state was asked for.</summary>
    public StationLink Link { get; init; }

    /// <summary>When its last telemetry came, by the companion's clock.</summary>
    public long? HeardTMs { get; init; }

    public StationStatus? Status { get; init; }

    public Telemetry? Telemetry { get; init; }

    [JsonIgnore]
    public StationConfig? Config { get; init; }

    [JsonIgnore]
    public StationSchema? Schema { get; init; }

    /// <summary>Whether its will came after its last telemetry.</summary>
    internal bool HasLeft { get; init; }

    internal StationState AsOf(long nowMs) => this with
    {
        Link = HasLeft ? StationLink.Offline
            : HeardTMs is not { } heardMs ? StationLink.Unheard
            : nowMs - heardMs > StaleAfterMs ? StationLink.Stale
            : StationLink.Online,
    };
}
