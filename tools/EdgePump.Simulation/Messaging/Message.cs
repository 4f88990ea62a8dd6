using System.Buffers;
using System.Text;
using System.Text.Json;
using MQTTnet;
using MQTTnet.Protocol;

namespace EdgePump.Simulation.Messaging;

/// <summary>An MQTT message. On delivery, <see cref="Retain"/> says that it comes from the broker's store.</summary>
public sealed record Message(string Topic, byte[] Payload, int Qos = 0, bool Retain = false)
{
    public Message(string topic, string text, int qos = 0, bool retain = false)
        : this(topic, Encoding.UTF8.GetBytes(text), qos, retain)
    {
    }

    public string Text => Encoding.UTF8.GetString(Payload);

    public JsonElement Json => JsonSerializer.Deserialize<JsonElement>(Payload);

    internal static Message From(MqttApplicationMessage message) =>
        new(message.Topic, message.Payload.ToArray(), (int)message.QualityOfServiceLevel, message.Retain);

    internal MqttApplicationMessage ToMqtt() =>
        new()
        {
            Topic = Topic,
            PayloadSegment = Payload,
            QualityOfServiceLevel = (MqttQualityOfServiceLevel)Qos,
            Retain = Retain,
        };
}
