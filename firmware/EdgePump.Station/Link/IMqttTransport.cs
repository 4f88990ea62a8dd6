using EdgePump.Station.Provisioning;

namespace EdgePump.Station.Link
{
    /// <summary>Takes a message that has arrived from the broker.</summary>
    public delegate void MessageHandler(string topic, byte[] payload, bool retained);

    /// <summary>
    /// An MQTT 3.1.1 client and nothing more: when to connect and what to queue is <see cref="BrokerLink"/>'s to
    /// decide. One thread calls it. Any method may block, and throws when it fails.
    /// </summary>
    public interface IMqttTransport
    {
        bool IsConnected { get; }

        /// <summary>QoS 1 messages that the broker has not acknowledged yet.</summary>
        int Unacknowledged { get; }

        /// <summary>Changes with each message that arrives and each unsubscription that the broker confirms.</summary>
        int Answers { get; }

        /// <summary>Connects with a clean session and a retained QoS 1 will.</summary>
        void Connect(Provision provision, string willTopic, string willPayload, MessageHandler received);

        void Publish(string topic, byte[] payload, int qos, bool retain);

        void Subscribe(string topicFilter);

        void Unsubscribe(string topicFilter);

        /// <summary>Drops the connection without a goodbye, so that the broker sends the will.</summary>
        void Drop();
    }
}
