using System.Buffers;
using System.Security.Cryptography.X509Certificates;
using EdgePump.Station.Link;
using EdgePump.Station.Provisioning;
using MQTTnet;
using MQTTnet.Formatter;
using MQTTnet.Protocol;

namespace EdgePump.Linux;

internal sealed class MqttNetTransport : IMqttTransport
{
    private static readonly TimeSpan CallLimit = TimeSpan.FromSeconds(15);

    private readonly List<Task> _awaitingAnswer = [];
    private IMqttClient? _client;

    public bool IsConnected => _client is { IsConnected: true };

    /// <summary>Throws when a message or a subscription has failed.</summary>
    public int Unacknowledged
    {
        get
        {
            _awaitingAnswer.RemoveAll(call => call.IsCompletedSuccessfully);
            _awaitingAnswer.Find(call => call.IsFaulted || call.IsCanceled)?.GetAwaiter().GetResult();
            return _awaitingAnswer.Count;
        }
    }

    public int Answers { get; private set; }

    public void Connect(Provision provision, string willTopic, string willPayload, MessageHandler received)
    {
        MqttClientOptionsBuilder options = new MqttClientOptionsBuilder()
            .WithTcpServer(provision.BrokerHost, provision.BrokerPort).WithClientId(provision.ClientId)
            .WithProtocolVersion(MqttProtocolVersion.V311).WithCleanSession().WithTimeout(CallLimit)
            .WithKeepAlivePeriod(TimeSpan.FromSeconds(BrokerLink.KeepAliveS))
            .WithWillTopic(willTopic).WithWillPayload(willPayload).WithWillRetain()
            .WithWillQualityOfServiceLevel(MqttQualityOfServiceLevel.AtLeastOnce);
        Secure(options, provision);

        _client = new MqttClientFactory().CreateMqttClient();
        _client.ApplicationMessageReceivedAsync += arrival =>
        {
            Answers++;
            received(
                arrival.ApplicationMessage.Topic,
                arrival.ApplicationMessage.Payload.ToArray(),
                arrival.ApplicationMessage.Retain);
            return Task.CompletedTask;
        };
        MqttClientConnectResultCode answer = _client.ConnectAsync(options.Build()).GetAwaiter().GetResult().ResultCode;
        if (answer != MqttClientConnectResultCode.Success)
        {
            throw new IOException($"the broker refused: {answer}");
        }
    }

    public void Publish(string topic, byte[] payload, int qos, bool retain)
    {
        MqttApplicationMessage message = new MqttApplicationMessageBuilder()
            .WithTopic(topic).WithPayload(payload).WithQualityOfServiceLevel((MqttQualityOfServiceLevel)qos)
            .WithRetainFlag(retain).Build();
        _awaitingAnswer.Add(_client!.PublishAsync(message));
    }

    public void Subscribe(string topicFilter) =>
        _awaitingAnswer.Add(_client!.SubscribeAsync(topicFilter, MqttQualityOfServiceLevel.AtLeastOnce));

    public void Unsubscribe(string topicFilter) => _awaitingAnswer.Add(UnsubscribeAsync(topicFilter));

    public void Drop()
    {
        _awaitingAnswer.Clear();
        _client?.Dispose();
        _client = null;
    }

    private async Task UnsubscribeAsync(string topicFilter)
    {
        await _client!.UnsubscribeAsync(topicFilter);
        Answers++;
    }

    private static void Secure(MqttClientOptionsBuilder options, Provision provision)
    {
        if (provision.Username.Length > 0)
        {
            options.WithCredentials(provision.Username, provision.Password);
        }

        if (provision.UsesTls)
        {
            X509Certificate2Collection authorities = [];
            authorities.ImportFromPem(provision.CaPem);

            // A site's own authority publishes no revocation list.
            options.WithTlsOptions(tls => tls.UseTls().WithTrustChain(authorities).WithTargetHost(provision.BrokerHost)
                .WithRevocationMode(X509RevocationMode.NoCheck));
        }
    }
}
