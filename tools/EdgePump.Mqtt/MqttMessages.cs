using System.Buffers;
using MQTTnet;
using MQTTnet.Protocol;

namespace EdgePump.Companion.Messaging;

/// <summary>Converts between <see cref="BusMessage"/> and MQTTnet's types.</summary>
public static class MqttMessages
{
    /// <summary>The same message as a <see cref="BusMessage"/>, with the given retain flag.</summary>
    public static BusMessage ToBus(this MqttApplicationMessage message, bool retained) => new(
        message.Topic,
        message.Payload.IsSingleSegment ? message.Payload.First : message.Payload.ToArray(),
        message.QualityOfServiceLevel != MqttQualityOfServiceLevel.AtMostOnce,
        retained);

    /// <summary>The same message as MQTTnet sends it.</summary>
    public static MqttApplicationMessage ToMqtt(this BusMessage message) =>
        new()
        {
            Topic = message.Topic,
            Payload = new ReadOnlySequence<byte>(message.Payload),
            QualityOfServiceLevel = message.Reliable
                ? MqttQualityOfServiceLevel.AtLeastOnce
                : MqttQualityOfServiceLevel.AtMostOnce,
            Retain = message.Retained,
        };

    /// <summary>Sets the message that the broker publishes when it loses this client.</summary>
    public static MqttClientOptionsBuilder WithWill(this MqttClientOptionsBuilder options, BusMessage will) => options
        .WithWillTopic(will.Topic)
        .WithWillPayload(will.Payload.ToArray())
        .WithWillQualityOfServiceLevel(will.ToMqtt().QualityOfServiceLevel)
        .WithWillRetain(will.Retained);
}
