using System.Net;

namespace EdgePump.Companion.Broker;

/// <summary>Tells the embedded broker who may log in, and which topics they may use.</summary>
internal interface IBrokerAccessControl
{
    /// <summary>Returns the rights of this login, or null to refuse it.</summary>
    TopicRights? Authenticate(string? user, string password, IPAddress from);

    /// <summary>False once the account behind these rights has changed or has been removed.</summary>
    bool IsStillValid(TopicRights rights);
}
