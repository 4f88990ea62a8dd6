using System.Net;
using System.Security.Cryptography.X509Certificates;

namespace EdgePump.Companion.Broker;

internal sealed record BrokerOptions(IPEndPoint Listen)
{
    public const int LargestPacketBytes = 128 * 1024;
    public const int MostConnections = 12_000;
    public const int MostSubscriptions = 64;
    public const int MostQueuedPerClient = 40_000;
    public const int DefaultPacketsPerS = 500;
    public const int BurstS = 4;

    public static readonly TimeSpan LongestHandshake = TimeSpan.FromSeconds(30);

    public int PacketsPerS { get; init; } = DefaultPacketsPerS;

    /// <summary>With its private key. Null for plain TCP.</summary>
    public X509Certificate2? Certificate { get; init; }

    /// <summary>Null lets everyone do everything.</summary>
    public IBrokerGate? Gate { get; init; }
}

internal interface IBrokerGate
{
    /// <summary>Null refuses the connection.</summary>
    TopicRights? Admit(string? user, string password, IPAddress from);

    /// <summary>False once the account behind these rights has changed or gone.</summary>
    bool StillHolds(TopicRights rights);
}
