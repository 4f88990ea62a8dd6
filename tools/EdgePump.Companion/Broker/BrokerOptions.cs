using System.Net;
using System.Security.Cryptography.X509Certificates;

namespace EdgePump.Companion.Broker;

/// <summary>Where the embedded broker listens, whom it lets in, and the limits that protect it from a client.</summary>
internal sealed record BrokerOptions(IPEndPoint Listen)
{
    public const int MaxPacketBytes = 128 * 1024;
    public const int MaxConnections = 12_000;
    public const int MaxSubscriptionsPerClient = 64;
    public const int MaxQueuedMessagesPerClient = 40_000;
    public const int DefaultPacketsPerS = 500;

    /// <summary>No practical limit, for a simulation in which many seconds pass in a real one.</summary>
    public const int SimulatedPacketsPerS = 1_000_000;

    /// <summary>The time allowed for the TLS handshake, and again for the CONNECT packet.</summary>
    public static readonly TimeSpan HandshakeTimeout = TimeSpan.FromSeconds(30);

    /// <summary>The average rate above which a client is slowed down.</summary>
    public int PacketsPerS { get; init; } = DefaultPacketsPerS;

    /// <summary>The server's certificate with its private key. Null for plain TCP.</summary>
    public X509Certificate2? Certificate { get; init; }

    /// <summary>Null lets everyone do everything.</summary>
    public IBrokerAccessControl? AccessControl { get; init; }
}
