using System.Collections;
using MQTTnet.Server;

namespace EdgePump.Companion.Broker;

/// <summary>
/// What the embedded broker knows about one MQTT session. It is stored among the items of MQTTnet's own session, so
/// a client that resumes a kept session gets the same object back.
/// </summary>
internal sealed class BrokerSession(string clientId, TopicRights rights, bool isMqtt5)
{
    public string ClientId => clientId;

    public TopicRights Rights => rights;

    public bool IsMqtt5 => isMqtt5;

    /// <summary>
    /// The topic filters subscribed to. Only <see cref="SubscriptionIndex"/> uses it, under its lock.
    /// </summary>
    public HashSet<string> Filters { get; } = new(StringComparer.Ordinal);

    /// <summary>MQTTnet's queue of messages for this client. It is set at the first subscription.</summary>
    public MqttSessionStatus? Queue { get; set; }

    /// <summary>Set by <see cref="SessionTable"/> once the session has been deleted or replaced.</summary>
    public bool IsClosed { get; set; }

    /// <summary>Returns null for the items of a message that the companion itself published.</summary>
    public static BrokerSession? FindIn(IDictionary sessionItems) =>
        (BrokerSession?)sessionItems[nameof(BrokerSession)];

    public void StoreIn(IDictionary sessionItems) => sessionItems[nameof(BrokerSession)] = this;
}
