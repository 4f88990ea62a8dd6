using System.Diagnostics.CodeAnalysis;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using EdgePump.Companion.Messaging;
using EdgePump.Station.Link;
using EdgePump.Station.Provisioning;
using MQTTnet;
using MQTTnet.Formatter;

namespace EdgePump.Linux;

/// <summary>
/// Lets a station's <see cref="BrokerLink"/> use an <see cref="MqttConnection"/>. Only <see cref="Connect"/> blocks;
/// the other calls are started, and counted in <see cref="Unacknowledged"/> until they end. The simulator compiles this
/// file too, for its stations on a real broker.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "The link calls Drop, which disposes of the connection.")]
internal class MqttNetTransport : IMqttTransport
{
    private static readonly TimeSpan CallTimeout = TimeSpan.FromSeconds(15);

    private readonly List<Task> _pendingCalls = [];
    private MqttConnection? _connection;
    private int _answers;

    public bool IsConnected => _connection is { IsConnected: true };

    /// <summary>Throws when a message or a subscription has failed, which makes the link reconnect.</summary>
    public int Unacknowledged
    {
        get
        {
            _pendingCalls.RemoveAll(call => call.IsCompletedSuccessfully);
            Task? failed = _pendingCalls.Find(call => call.IsFaulted || call.IsCanceled);
            failed?.GetAwaiter().GetResult();
            return _pendingCalls.Count;
        }
    }

    public int Answers => Volatile.Read(ref _answers);

    public virtual void Connect(Provision provision, string willTopic, string willPayload, MessageHandler received)
    {
        var will = new BusMessage(willTopic, Encoding.UTF8.GetBytes(willPayload), Reliable: true, Retained: true);
        Open(
            OptionsOf(provision).WithWill(will),
            message => received(message.Topic, message.Payload.ToArray(), message.Retained),
            CancellationToken.None);
    }

    public void Publish(string topic, byte[] payload, int qos, bool retain) =>
        _pendingCalls.Add(_connection!.PublishAsync(new BusMessage(topic, payload, Reliable: qos > 0, retain)));

    public void Subscribe(string topicFilter) => _pendingCalls.Add(_connection!.SubscribeAsync([topicFilter]));

    public void Unsubscribe(string topicFilter) => _pendingCalls.Add(UnsubscribeAsync(topicFilter));

    public void Drop()
    {
        _pendingCalls.Clear();
        _connection?.Dispose();
        _connection = null;
    }

    /// <summary>Connects with a clean session, and throws if that fails or the broker refuses.</summary>
    protected void Open(MqttClientOptionsBuilder options, Action<BusMessage> receive, CancellationToken cancellation)
    {
        _connection = new MqttConnection(message =>
        {
            Interlocked.Increment(ref _answers);
            receive(message);
        });
        var connecting = _connection.ConnectAsync(options.WithCleanSession().Build(), cancellation);
        MqttClientConnectResultCode answer = connecting.GetAwaiter().GetResult();
        if (answer != MqttClientConnectResultCode.Success)
        {
            throw new IOException($"the broker refused: {answer}");
        }
    }

    private static MqttClientOptionsBuilder OptionsOf(Provision provision)
    {
        MqttClientOptionsBuilder options = new MqttClientOptionsBuilder()
            .WithTcpServer(provision.BrokerHost, provision.BrokerPort)
            .WithClientId(provision.ClientId)
            .WithProtocolVersion(MqttProtocolVersion.V311)
            .WithTimeout(CallTimeout)
            .WithKeepAlivePeriod(TimeSpan.FromSeconds(BrokerLink.KeepAliveS));
        if (provision.Username.Length > 0)
        {
            options.WithCredentials(provision.Username, provision.Password);
        }

        if (provision.UsesTls)
        {
            X509Certificate2Collection authorities = [];
            authorities.ImportFromPem(provision.CaPem);

            // A site's own authority publishes no revocation list.
            options.WithTlsOptions(tls => tls
                .UseTls()
                .WithTrustChain(authorities)
                .WithTargetHost(provision.BrokerHost)
                .WithRevocationMode(X509RevocationMode.NoCheck));
        }

        return options;
    }

    private async Task UnsubscribeAsync(string topicFilter)
    {
        await _connection!.UnsubscribeAsync(topicFilter);
        Interlocked.Increment(ref _answers);
    }
}
