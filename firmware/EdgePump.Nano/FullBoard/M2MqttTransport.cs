using System;
using System.Security.Cryptography.X509Certificates;
using System.Threading;
using EdgePump.Station.Link;
using EdgePump.Station.Provisioning;
using nanoFramework.M2Mqtt;
using nanoFramework.M2Mqtt.Messages;

namespace EdgePump.Nano
{
    /// <summary>The MQTT client of a nanoFramework board, over the M2Mqtt library.</summary>
    public sealed class M2MqttTransport : IMqttTransport
    {
        // M2Mqtt's queue has no bound of its own, and holds what arrives as well as what is sent.
        private const int QueueLimit = 64;

        private MqttClient? _client;
        private int _unacknowledged;

        public bool IsConnected => _client is { IsConnected: true };

        public int Unacknowledged => _unacknowledged;

        public int Answers { get; private set; }

        public void Connect(Provision provision, string willTopic, string willPayload, MessageHandler received)
        {
            X509Certificate? authority = provision.UsesTls ? new X509Certificate(provision.CaPem) : null;
            MqttSslProtocols protocol = provision.UsesTls ? MqttSslProtocols.TLSv1_2 : MqttSslProtocols.None;
            _unacknowledged = 0;
            _client = new MqttClient(
                provision.BrokerHost, provision.BrokerPort, provision.UsesTls, authority, null, protocol);
            _client.Settings.InflightQueueSize = QueueLimit;
            _client.Settings.ValidateServerCertificate = true;
            _client.MqttMsgPublishReceived += (_, message) =>
            {
                Answers++;
                received(message.Topic, message.Message ?? new byte[0], message.Retain);
            };
            _client.MqttMsgUnsubscribed += (_, _) => Answers++;
            _client.MqttMsgPublished += OnPublished;
            MqttReasonCode answer = _client.Connect(
                provision.ClientId, OrNull(provision.Username), OrNull(provision.Password),
                true, MqttQoSLevel.AtLeastOnce, true, willTopic, willPayload, true, BrokerLink.KeepAliveS);
            if (answer != MqttReasonCode.Success)
            {
                throw new InvalidOperationException("the broker refused with code " + (int)answer);
            }
        }

        public void Publish(string topic, byte[] payload, int qos, bool retain)
        {
            if (qos > 0)
            {
                Interlocked.Increment(ref _unacknowledged);
            }

            _client!.Publish(
                topic, payload, null, null, qos > 0 ? MqttQoSLevel.AtLeastOnce : MqttQoSLevel.AtMostOnce, retain);
        }

        public void Subscribe(string topicFilter) =>
            _client!.Subscribe(new[] { topicFilter }, new[] { MqttQoSLevel.AtLeastOnce });

        public void Unsubscribe(string topicFilter) => _client!.Unsubscribe(new[] { topicFilter });

        public void Drop()
        {
            MqttClient? client = _client;
            _client = null;
            client?.Dispose();
        }

        private static string? OrNull(string text) => text.Length == 0 ? null : text;

        // Also raised when M2Mqtt gives a message up; the station's outbox sends its events again.
        private void OnPublished(object sender, MqttMsgPublishedEventArgs result)
        {
            if (sender == _client)
            {
                Interlocked.Decrement(ref _unacknowledged);
            }
        }
    }
}
