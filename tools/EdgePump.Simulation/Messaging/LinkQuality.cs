namespace EdgePump.Simulation.Messaging;

/// <summary>
/// The delay and loss between one station and the broker. A message from one station to another goes up the sender's
/// link and down the receiver's.
/// </summary>
public sealed record LinkQuality
{
    /// <summary>The least delay from the station to the broker.</summary>
    public double UpDelayMs { get; init; } = 5;

    /// <summary>The least delay from the broker to the station.</summary>
    public double DownDelayMs { get; init; } = 5;

    /// <summary>Each message takes up to this much longer, at random.</summary>
    public double JitterMs { get; init; }

    /// <summary>
    /// The chance that a packet is lost, in each direction. A lost QoS 0 message is gone, and a lost QoS 1 message is
    /// sent again a second later.
    /// </summary>
    public double LossPct { get; init; }
}
