namespace EdgePump.Simulation.Messaging;

/// <summary>One client's connection, as the broker holds it.</summary>
internal sealed class BrokerSession(string clientId, Action<Message> deliver)
{
    public string ClientId { get; } = clientId;

    public Action<Message> Deliver { get; } = deliver;

    public HashSet<string> Filters { get; } = new(StringComparer.Ordinal);
}
