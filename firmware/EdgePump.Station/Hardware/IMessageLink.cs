namespace EdgePump.Station.Hardware
{
    /// <summary>
    /// The MQTT connection, with a clean session. The scan never calls it. Its owner connects with the station's will,
    /// and hands what arrives to <c>PumpStation.Receive</c>.
    /// </summary>
    public interface IMessageLink
    {
        /// <summary>0 while there is no connection; otherwise a number that differs for each connection.</summary>
        int Session { get; }

        /// <summary>Queues a message without blocking. Returns false when it was not taken.</summary>
        bool Publish(string topic, byte[] payload, int qos, bool retain);

        /// <summary>Subscribes at QoS 1, for this session, without blocking.</summary>
        void Subscribe(string topicFilter);

        void Unsubscribe(string topicFilter);
    }
}
