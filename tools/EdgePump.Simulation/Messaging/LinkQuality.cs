namespace EdgePump.Simulation.Messaging;

/// <summary>
/// The way between one station and the broker. A message from station to station goes up one link and down another.
/// </summary>
public sealed record LinkQuality
{
    /// <summary>The least delay from the station to the broker.</summary>
    public double UpDelayMs { get; init; } = 5;

    public double DownDelayMs { get; init; } = 5;

    /// <summary>Each message takes up to this much longer, at random.</summary>
    public double JitterMs { get; init; }

    /// <summary>
    /// In each direction. A lost QoS 0 message is gone; a lost QoS 1 message is sent again a second later.
    /// </summary>
    public double LossPct { get; init; }
}
