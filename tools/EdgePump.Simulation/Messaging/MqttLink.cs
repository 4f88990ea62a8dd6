using System.Net.Sockets;
using System.Threading.Channels;
using MQTTnet;
using MQTTnet.Exceptions;
using MQTTnet.Protocol;

namespace EdgePump.Simulation.Messaging;

/// <summary>
/// A station's link to a real broker. No call blocks; what arrives is handed over on a network thread.
/// </summary>
/// <param name="broker">Its address and login, and the client id. The link adds the will.</param>
/// <param name="report">Told once of each change between connected and not.</param>
public sealed class MqttLink(MqttClientOptionsBuilder broker, Action<string>? report = null) : IStationLink, IDisposable
{
    private const int QueueLimit = 256;
    private static readonly TimeSpan RetryPause = TimeSpan.FromSeconds(1);

    private CancellationTokenSource? _open;
    private volatile Connection? _connection;
    private int _sessions;
    private string? _reported;

    private delegate Task Request(IMqttClient client, CancellationToken cancellation);

    public int Session => _connection?.Session ?? 0;

    public void Open(Message will, Action<Message> receive)
    {
        Drop();
        _open = new CancellationTokenSource();
        CancellationToken cancellation = _open.Token;
        MqttClientOptions options = broker
            .WithCleanSession()
            .WithWillTopic(will.Topic)
            .WithWillPayload(will.Payload)
            .WithWillQualityOfServiceLevel((MqttQualityOfServiceLevel)will.Qos)
            .WithWillRetain(will.Retain)
            .Build();
        _ = Task.Run(() => StayConnectedAsync(options, receive, cancellation), CancellationToken.None);
    }

    /// <summary>Closes the socket without a goodbye, so that the broker sends the will.</summary>
    public void Drop()
    {
        _open?.Cancel();
        _open?.Dispose();
        _open = null;
        _connection = null;
    }

    public void Dispose() => Drop();

    public bool Publish(string topic, byte[] payload, int qos, bool retain) =>
        Enqueue(
            (client, cancellation) =>
                client.PublishAsync(new Message(topic, payload, qos, retain).ToMqtt(), cancellation));

    public void Subscribe(string topicFilter) =>
        EnqueueOrReconnect(
            (client, cancellation) =>
                client.SubscribeAsync(topicFilter, MqttQualityOfServiceLevel.AtLeastOnce, cancellation));

    public void Unsubscribe(string topicFilter) =>
        EnqueueOrReconnect((client, cancellation) => client.UnsubscribeAsync(topicFilter, cancellation));

    private bool Enqueue(Request request) => _connection?.Requests.Writer.TryWrite(request) ?? false;

    // The station does not repeat a subscription within a session.
    private void EnqueueOrReconnect(Request request)
    {
        if (!Enqueue(request))
        {
            _connection?.Requests.Writer.TryComplete();
        }
    }

    private async Task StayConnectedAsync(
        MqttClientOptions options,
        Action<Message> receive,
        CancellationToken cancellation)
    {
        while (!cancellation.IsCancellationRequested)
        {
            string cause;
            try
            {
                cause = await ServeOneConnectionAsync(options, receive, cancellation);
            }
            catch (Exception failure) when (failure is MqttCommunicationException or MqttProtocolViolationException
                or OperationCanceledException or IOException or SocketException or ObjectDisposedException)
            {
                cause = failure.GetBaseException().Message;
            }

            if (!cancellation.IsCancellationRequested)
            {
                Report($"No connection to the broker: {cause.TrimEnd('.')}. Control goes on, and so do the attempts.");
                await Task.Delay(RetryPause, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
        }
    }

    private async Task<string> ServeOneConnectionAsync(
        MqttClientOptions options, Action<Message> receive, CancellationToken cancellation)
    {
        var connection = new Connection(
            Interlocked.Increment(ref _sessions),
            Channel.CreateBounded<Request>(QueueLimit));
        using IMqttClient client = new MqttClientFactory().CreateMqttClient();
        client.DisconnectedAsync += _ => Task.FromResult(connection.Requests.Writer.TryComplete());
        client.ApplicationMessageReceivedAsync += received =>
        {
            receive(Message.From(received.ApplicationMessage));
            return Task.CompletedTask;
        };

        MqttClientConnectResult result = await client.ConnectAsync(options, cancellation);
        if (result.ResultCode != MqttClientConnectResultCode.Success)
        {
            return $"the broker refused it ({result.ResultCode})";
        }

        try
        {
            _connection = connection;
            Report("Connected to the broker.");
            await foreach (Request request in connection.Requests.Reader.ReadAllAsync(cancellation))
            {
                await request(client, cancellation);
            }

            return "the connection was closed";
        }
        finally
        {
            Interlocked.CompareExchange(ref _connection, null, connection);
        }
    }

    private void Report(string news)
    {
        if (news != _reported)
        {
            _reported = news;
            report?.Invoke(news);
        }
    }

    private sealed record Connection(int Session, Channel<Request> Requests);
}
