using MQTTnet;
using MQTTnet.Packets;
using MQTTnet.Protocol;

namespace EdgePump.Companion.Messaging;

/// <summary>
/// One connection to an MQTT broker, and the only class that uses MQTTnet's client. It neither queues nor reconnects:
/// <see cref="MqttBus"/> does that for programs, and the firmware's <c>BrokerLink</c> for stations. A call throws when
/// the connection fails.
/// </summary>
public sealed class MqttConnection : IDisposable
{
    private readonly IMqttClient _client = new MqttClientFactory().CreateMqttClient();

    /// <summary>Makes a connection that acknowledges each message as soon as it has been handed over.</summary>
    /// <param name="receive">Called on a network thread with each message, in the order of arrival.</param>
    public MqttConnection(Action<BusMessage> receive)
    {
        _client.ApplicationMessageReceivedAsync += arrival =>
        {
            receive(MessageOf(arrival));
            return Task.CompletedTask;
        };
    }

    /// <summary>Makes a connection that leaves the acknowledgement of each QoS 1 message to the receiver.</summary>
    /// <param name="receive">Called with each message. The next one waits until the returned task has ended.</param>
    /// <param name="closed">Called when the connection has ended, for whatever reason.</param>
    internal MqttConnection(Func<BusMessage, Acknowledge, Task> receive, Func<Task> closed)
    {
        _client.DisconnectedAsync += _ => closed();
        _client.ApplicationMessageReceivedAsync += arrival =>
        {
            BusMessage message = MessageOf(arrival);
            arrival.AutoAcknowledge = !message.Reliable;
            return receive(message, arrival.AcknowledgeAsync);
        };
    }

    /// <summary>Sends the broker the acknowledgement (PUBACK) of one QoS 1 message.</summary>
    internal delegate Task Acknowledge(CancellationToken cancellation);

    /// <summary>Whether the broker has accepted the connection, and it is not known to have ended.</summary>
    public bool IsConnected => _client.IsConnected;

    /// <summary>
    /// Connects within the options' timeout, and returns the broker's answer, which may be a refusal.
    /// </summary>
    public async Task<MqttClientConnectResultCode> ConnectAsync(
        MqttClientOptions options, CancellationToken cancellation = default)
    {
        using var attempt = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        attempt.CancelAfter(options.Timeout);
        MqttClientConnectResult answer = await _client.ConnectAsync(options, attempt.Token).ConfigureAwait(false);
        return answer.ResultCode;
    }

    /// <summary>The task ends once a QoS 0 message has been sent, or a QoS 1 message has been acknowledged.</summary>
    public Task PublishAsync(BusMessage message, CancellationToken cancellation = default) =>
        _client.PublishAsync(message.ToMqtt(), cancellation);

    /// <summary>Subscribes at QoS 1 within the options' timeout, and returns the filters that were refused.</summary>
    public async Task<IReadOnlyList<string>> SubscribeAsync(
        IReadOnlyList<string> filters, CancellationToken cancellation = default)
    {
        var request = new MqttClientSubscribeOptions { TopicFilters = [.. filters.Select(AtLeastOnce)] };
        using var attempt = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        attempt.CancelAfter(_client.Options.Timeout);
        MqttClientSubscribeResult answer = await _client.SubscribeAsync(request, attempt.Token).ConfigureAwait(false);
        var refused = answer.Items.Where(item => item.ResultCode > MqttClientSubscribeResultCode.GrantedQoS2);
        return [.. refused.Select(item => item.TopicFilter.Topic)];
    }

    /// <summary>The task ends once the broker has confirmed, which it does even for an unknown filter.</summary>
    public Task UnsubscribeAsync(string filter, CancellationToken cancellation = default) =>
        _client.UnsubscribeAsync(filter, cancellation);

    /// <summary>Closes the socket. Unless DISCONNECT was sent first, the broker then publishes the will.</summary>
    public void Dispose() => _client.Dispose();

    /// <summary>Sends DISCONNECT, so that the broker discards the will.</summary>
    internal Task DisconnectAsync(CancellationToken cancellation) =>
        _client.DisconnectAsync(cancellationToken: cancellation);

    private static BusMessage MessageOf(MqttApplicationMessageReceivedEventArgs arrival) =>
        arrival.ApplicationMessage.ToBus(arrival.ApplicationMessage.Retain);

    private static MqttTopicFilter AtLeastOnce(string filter) =>
        new() { Topic = filter, QualityOfServiceLevel = MqttQualityOfServiceLevel.AtLeastOnce };
}
