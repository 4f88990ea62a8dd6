using System.Threading.Channels;
using MQTTnet;

namespace EdgePump.Companion.Messaging;

/// <summary>
/// The work of a <see cref="MqttBus"/> during one connection: it sends queued requests in order, passes arriving
/// messages to the handlers, and acknowledges each QoS 1 message once its handlers have finished with it. Nothing that
/// is queued here passes to the next connection.
/// </summary>
internal sealed class BusSession : IAsyncDisposable
{
    private const int QueueCapacity = 50_000;
    private static readonly TimeSpan HandlerRetryDelay = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan ShutdownTimeout = TimeSpan.FromSeconds(2);

    private readonly MessageRouter _router;
    private readonly ILogger _log;
    private readonly MqttConnection _connection;
    private readonly CancellationTokenSource _closed = new();
    private readonly Channel<Func<Task>> _requests = Channel.CreateBounded<Func<Task>>(QueueCapacity);
    private readonly Channel<Delivery> _unacknowledged = Channel.CreateBounded<Delivery>(QueueCapacity);
    private Task _lastReliablePublish = Task.CompletedTask;

    public BusSession(MessageRouter router, ILogger log)
    {
        _router = router;
        _log = log;
        _connection = new MqttConnection(ReceiveAsync, _closed.CancelAsync);
    }

    /// <summary>Connects, and subscribes to every filter that has a handler. Throws if the broker refuses.</summary>
    public async Task ConnectAsync(MqttClientOptions options, CancellationToken stopping)
    {
        MqttClientConnectResultCode answer = await _connection.ConnectAsync(options, stopping);
        if (answer is MqttClientConnectResultCode.BadUserNameOrPassword or MqttClientConnectResultCode.NotAuthorized)
        {
            throw new CannotCompleteException(
                $"it refused the login (set {BrokerAddress.UserVariable} and {BrokerAddress.PasswordVariable})");
        }

        if (answer != MqttClientConnectResultCode.Success)
        {
            throw new CannotCompleteException($"it refused the connection ({answer})");
        }

        await SubscribeAsync(_router.Filters);
    }

    /// <summary>
    /// Returns when the connection breaks or, after <paramref name="stopping"/>, once the queue has been sent.
    /// </summary>
    public async Task RunAsync(CancellationToken stopping)
    {
        using CancellationTokenRegistration onStop = stopping.Register(() =>
        {
            _requests.Writer.TryComplete();
            _closed.CancelAfter(ShutdownTimeout);
        });
        Task firstToEnd = await Task.WhenAny(SendRequestsAsync(), AcknowledgeInOrderAsync());
        await firstToEnd.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    /// <summary>Queues a message, or drops it if there is no connection or the queue is full.</summary>
    public void Publish(BusMessage message)
    {
        if (_connection.IsConnected)
        {
            _requests.Writer.TryWrite(() => StartPublish(message));
        }
    }

    public void Subscribe(string filter) => _requests.Writer.TryWrite(() => SubscribeAsync([filter]));

    public void Unsubscribe(string filter) => _requests.Writer.TryWrite(() => UnsubscribeIfUnusedAsync(filter));

    public async ValueTask DisposeAsync()
    {
        await _closed.CancelAsync();
        _connection.Dispose();
    }

    private async Task SendRequestsAsync()
    {
        await foreach (Func<Task> send in _requests.Reader.ReadAllAsync(_closed.Token))
        {
            await send();
        }

        await _lastReliablePublish;
        await _connection.DisconnectAsync(_closed.Token);
    }

    private Task StartPublish(BusMessage message)
    {
        Task sending = _connection.PublishAsync(message, _closed.Token);
        if (!message.Reliable)
        {
            return sending;
        }

        // Waiting for each acknowledgement would delay the time replies that are queued behind it.
        _lastReliablePublish = sending;
        return Task.CompletedTask;
    }

    private async Task SubscribeAsync(IReadOnlyList<string> filters)
    {
        if (filters.Count == 0)
        {
            return;
        }

        foreach (string refused in await _connection.SubscribeAsync(filters, _closed.Token))
        {
            BusLog.SubscriptionRefused(_log, refused);
        }
    }

    // A new handler may have taken the filter while this request was queued.
    private Task UnsubscribeIfUnusedAsync(string filter) =>
        _router.Filters.Contains(filter) ? Task.CompletedTask : _connection.UnsubscribeAsync(filter, _closed.Token);

    private async Task ReceiveAsync(BusMessage message, MqttConnection.Acknowledge acknowledge)
    {
        Task handling = _router.DeliverAsync(message);
        if (message.Reliable)
        {
            await _unacknowledged.Writer.WriteAsync(new Delivery(message, handling, acknowledge), _closed.Token);
        }
        else
        {
            LogIfFailed(handling, message);
        }
    }

    // MQTT requires acknowledgements in the order in which the messages arrived.
    private async Task AcknowledgeInOrderAsync()
    {
        await foreach (Delivery delivery in _unacknowledged.Reader.ReadAllAsync(_closed.Token))
        {
            Task handling = delivery.Handling;
            while (await NeedsRetryAsync(handling))
            {
                await Task.Delay(HandlerRetryDelay, _closed.Token);
                handling = _router.DeliverAsync(delivery.Message);
            }

            LogIfFailed(handling, delivery.Message);
            await delivery.Acknowledge(_closed.Token);
        }
    }

    // A CannotCompleteException stands for a passing failure, such as a database that is down. Any other would recur
    // at every retry, and block all messages behind this one.
    private async Task<bool> NeedsRetryAsync(Task handling)
    {
        await handling.WaitAsync(_closed.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _closed.Token.ThrowIfCancellationRequested();
        return handling.Exception?.InnerException is CannotCompleteException;
    }

    private void LogIfFailed(Task handling, BusMessage message)
    {
        if (handling.Exception is { } failure)
        {
            BusLog.HandlerFailed(_log, message.Topic, failure.GetBaseException());
        }
    }

    private sealed record Delivery(BusMessage Message, Task Handling, MqttConnection.Acknowledge Acknowledge);
}
