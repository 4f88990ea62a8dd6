using System.Threading.Channels;
using MQTTnet;
using MQTTnet.Packets;
using MQTTnet.Protocol;

namespace EdgePump.Companion.Messaging;

/// <summary>
/// One connection's life. Nothing queued in it, neither a message nor an acknowledgement, passes to the next.
/// </summary>
internal sealed class MqttConnection(MessageRouter router, ILogger log) : IAsyncDisposable
{
    private const int MostWaiting = 50_000;
    private static readonly TimeSpan HandlerRetry = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan LongestGoodbye = TimeSpan.FromSeconds(2);

    private readonly IMqttClient _client = new MqttClientFactory().CreateMqttClient();
    private readonly CancellationTokenSource _broken = new();
    private readonly Channel<Func<Task>> _outgoing = Channel.CreateBounded<Func<Task>>(MostWaiting);
    private readonly Channel<Delivery> _unacknowledged = Channel.CreateBounded<Delivery>(MostWaiting);
    private Task _lastReliable = Task.CompletedTask;

    public async Task ConnectAsync(MqttClientOptions options, CancellationToken stopping)
    {
        _client.ApplicationMessageReceivedAsync += ReceiveAsync;
        _client.DisconnectedAsync += _ => _broken.CancelAsync();
        using var attempt = CancellationTokenSource.CreateLinkedTokenSource(stopping);
        attempt.CancelAfter(options.Timeout);
        MqttClientConnectResultCode answer = (await _client.ConnectAsync(options, attempt.Token)).ResultCode;
        if (answer != MqttClientConnectResultCode.Success)
        {
            throw new CannotCompleteException(
                answer is MqttClientConnectResultCode.BadUserNameOrPassword or MqttClientConnectResultCode.NotAuthorized
                    ? $"it refused the login (set {BrokerAddress.UserVariable} and {BrokerAddress.PasswordVariable})"
                    : $"it refused the connection ({answer})");
        }

        await SubscribeAsync(router.Filters);
    }

    /// <summary>
    /// Returns when the link breaks, or once what is queued has been sent after <paramref name="stopping"/>.
    /// </summary>
    public async Task RunAsync(CancellationToken stopping)
    {
        using CancellationTokenRegistration finish = stopping.Register(() =>
        {
            _outgoing.Writer.TryComplete();
            _broken.CancelAfter(LongestGoodbye);
        });
        Task first = await Task.WhenAny(SendAllAsync(), AcknowledgeInOrderAsync());
        await first.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    public void Publish(BusMessage message)
    {
        if (!_client.IsConnected)
        {
            return;
        }

        _outgoing.Writer.TryWrite(() =>
        {
            // Waiting for each PUBACK would hold back the time replies behind it.
            Task sending = _client.PublishAsync(message.ToMqtt(), _broken.Token);
            _lastReliable = message.Reliable ? sending : _lastReliable;
            return message.Reliable ? Task.CompletedTask : sending;
        });
    }

    public void Subscribe(string filter) => _outgoing.Writer.TryWrite(() => SubscribeAsync([filter]));

    public void Unsubscribe(string filter) => _outgoing.Writer.TryWrite(() =>
        router.Filters.Contains(filter) ? Task.CompletedTask : _client.UnsubscribeAsync(filter, _broken.Token));

    public async ValueTask DisposeAsync()
    {
        await _broken.CancelAsync();
        _client.Dispose();
    }

    private async Task SendAllAsync()
    {
        await foreach (Func<Task> send in _outgoing.Reader.ReadAllAsync(_broken.Token))
        {
            await send();
        }

        await _lastReliable;
        await _client.DisconnectAsync(cancellationToken: _broken.Token);
    }

    private async Task SubscribeAsync(IReadOnlyList<string> filters)
    {
        if (filters.Count == 0)
        {
            return;
        }

        var request = new MqttClientSubscribeOptions
        {
            TopicFilters = [.. filters.Select(filter =>
                new MqttTopicFilter { Topic = filter, QualityOfServiceLevel = MqttQualityOfServiceLevel.AtLeastOnce })],
        };
        using var attempt = CancellationTokenSource.CreateLinkedTokenSource(_broken.Token);
        attempt.CancelAfter(_client.Options.Timeout);
        MqttClientSubscribeResult answer = await _client.SubscribeAsync(request, attempt.Token);
        foreach (var refused in answer.Items.Where(item => item.ResultCode > MqttClientSubscribeResultCode.GrantedQoS2))
        {
            BusLog.SubscriptionRefused(log, refused.TopicFilter.Topic);
        }
    }

    private async Task ReceiveAsync(MqttApplicationMessageReceivedEventArgs received)
    {
        BusMessage message = received.ApplicationMessage.ToBus(received.ApplicationMessage.Retain);
        Task handling = router.DeliverAsync(message);
        if (message.Reliable)
        {
            received.AutoAcknowledge = false;
            await _unacknowledged.Writer.WriteAsync(new Delivery(received, message, handling), _broken.Token);
        }
        else if (handling.Exception is { } failure)
        {
            BusLog.HandlerFailed(log, message.Topic, failure.GetBaseException());
        }
    }

    private async Task AcknowledgeInOrderAsync()
    {
        await foreach (Delivery delivery in _unacknowledged.Reader.ReadAllAsync(_broken.Token))
        {
            Task handling = delivery.Handling;
            while (!await IsSettledAsync(handling, delivery.Message))
            {
                await Task.Delay(HandlerRetry, _broken.Token);
                handling = router.DeliverAsync(delivery.Message);
            }

            await delivery.Received.AcknowledgeAsync(_broken.Token);
        }
    }

    private async Task<bool> IsSettledAsync(Task handling, BusMessage message)
    {
        await handling.WaitAsync(_broken.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _broken.Token.ThrowIfCancellationRequested();
        if (handling.Exception?.InnerException is CannotCompleteException)
        {
            return false;
        }

        // Any other fault would come back with every retry, and block all messages behind this one.
        if (handling.Exception is { } failure)
        {
            BusLog.HandlerFailed(log, message.Topic, failure.GetBaseException());
        }

        return true;
    }

    private sealed record Delivery(MqttApplicationMessageReceivedEventArgs Received, BusMessage Message, Task Handling);
}
