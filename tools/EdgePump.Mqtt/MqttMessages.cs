using System.Buffers;
using MQTTnet;
using MQTTnet.Protocol;

namespace EdgePump.Companion.Messaging;

public static class MqttMessages
{
    public static BusMessage ToBus(this MqttApplicationMessage message, bool retained) => new(
        message.Topic,
        message.Payload.IsSingleSegment ? message.Payload.First : message.Payload.ToArray(),
        message.QualityOfServiceLevel != MqttQualityOfServiceLevel.AtMostOnce,
        retained);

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

    public static MqttClientOptionsBuilder WithWill(this MqttClientOptionsBuilder options, BusMessage will) => options
        .WithWillTopic(will.Topic)
        .WithWillPayload(will.Payload.ToArray())
        .WithWillQualityOfServiceLevel(will.ToMqtt().QualityOfServiceLevel)
        .WithWillRetain(will.Retained);
}
