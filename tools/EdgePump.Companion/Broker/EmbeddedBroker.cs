using System.Net;
using EdgePump.Companion.Messaging;
using Microsoft.Extensions.Logging.Abstractions;
using MQTTnet;
using MQTTnet.Diagnostics.Logger;
using MQTTnet.Protocol;
using MQTTnet.Server;

namespace EdgePump.Companion.Broker;

/// <summary>
/// An MQTT broker in this process: MQTTnet's server, with logins and topic rights enforced through its events. Stations
/// reach it over TCP or TLS. The companion's own services use it as an <see cref="IMessageBus"/>, without a socket.
/// </summary>
public sealed class EmbeddedBroker : IMessageBus, IAsyncDisposable
{
    private readonly BrokerOptions _options;
    private readonly ILogger _log;
    private readonly BrokerListener _listener;
    private readonly MqttServer _server;
    private readonly MessageRouter _localSubscribers = new();
    private readonly SubscriptionIndex _subscriptions = new();
    private readonly SessionTable _sessions;

    internal EmbeddedBroker(BrokerOptions options, ILogger log)
    {
        _options = options;
        _log = log;
        _listener = new BrokerListener(options, ReportRefusal);
        _sessions = new SessionTable(_subscriptions, rights => options.AccessControl?.IsStillValid(rights) ?? true);
        var serverOptions = new MqttServerOptions
        {
            EnablePersistentSessions = true,
            MaxPendingMessagesPerClient = BrokerOptions.MaxQueuedMessagesPerClient,
            DefaultCommunicationTimeout = BrokerOptions.HandshakeTimeout,
        };
        _server = new MqttServer(serverOptions, [_listener], MqttNetNullLogger.Instance);

        var logins = new LoginHandler(_server, _sessions, options.AccessControl, ReportRefusal);
        _server.ValidatingConnectionAsync += AsAsync<ValidatingConnectionEventArgs>(logins.Validate);
        _server.SessionDeletedAsync += AsAsync<SessionDeletedEventArgs>(CloseSession);
        _server.InterceptingSubscriptionAsync += AsAsync<InterceptingSubscriptionEventArgs>(AddSubscription);
        _server.ClientUnsubscribedTopicAsync += AsAsync<ClientUnsubscribedTopicEventArgs>(RemoveSubscription);
        _server.InterceptingPublishAsync += RouteAsync;
        _server.InterceptingClientEnqueueAsync +=
            AsAsync<InterceptingClientApplicationMessageEnqueueEventArgs>(CheckRightToRead);
    }

    /// <summary>Raised once, when the broker has started.</summary>
    public event Action? Connected;

    /// <summary>Raised with the kind of a refusal and a sentence about it.</summary>
    internal event Action<string, string>? Refused;

    /// <summary>True while the broker runs.</summary>
    public bool IsConnected => _server.IsStarted;

    /// <summary>Where the broker listens, with the port that it was given.</summary>
    public BrokerAddress Address =>
        new(_listener.EndPoint.Address.ToString(), _listener.EndPoint.Port, _options.Certificate is not null);

    internal int Connections => _listener.Connections;

    /// <summary>Starts a broker without accounts on loopback. Port 0 takes a free one.</summary>
    /// <exception cref="CannotCompleteException">The port is in use.</exception>
    public static Task<EmbeddedBroker> StartOnLoopbackAsync(int port = 0) =>
        CreateAndStartAsync(new BrokerOptions(new IPEndPoint(IPAddress.Loopback, port)));

    /// <summary>
    /// Starts a broker without accounts on a free port of loopback, for a simulation in virtual time. It sets no
    /// practical limit on a client's rate, because many virtual seconds pass in a real one.
    /// </summary>
    public static Task<EmbeddedBroker> StartForVirtualTimeAsync() => CreateAndStartAsync(
        new BrokerOptions(new IPEndPoint(IPAddress.Loopback, 0)) { PacketsPerS = BrokerOptions.SimulatedPacketsPerS });

    /// <inheritdoc/>
    public void Publish(BusMessage message)
    {
        if (IsConnected)
        {
            _ = InjectAsync(message);
        }
    }

    /// <inheritdoc/>
    public IDisposable Subscribe(string filter, Func<BusMessage, Task> handler)
    {
        IDisposable subscription = _localSubscribers.Add(filter, handler);
        if (IsConnected)
        {
            _ = DeliverRetainedAsync(filter, handler);
        }

        return subscription;
    }

    /// <summary>Disconnects the clients and stops listening.</summary>
    public async ValueTask DisposeAsync()
    {
        await _server.StopAsync(new MqttServerStopOptions());
        _server.Dispose();
        _listener.Dispose();
    }

    internal async Task StartAsync()
    {
        await _server.StartAsync();
        Connected?.Invoke();
    }

    /// <summary>Ends the sessions of accounts that have changed or have been removed.</summary>
    internal async Task DropRevokedAsync()
    {
        HashSet<string> revoked = _sessions.RevokedClientIds();
        foreach (MqttSessionStatus session in await _server.GetSessionsAsync())
        {
            if (revoked.Contains(session.Id))
            {
                await session.DeleteAsync();
            }
        }
    }

    internal static async Task<EmbeddedBroker> CreateAndStartAsync(BrokerOptions options)
    {
        var broker = new EmbeddedBroker(options, NullLogger.Instance);
        await broker.StartAsync();
        return broker;
    }

    private static Func<T, Task> AsAsync<T>(Action<T> handler) => arguments =>
    {
        handler(arguments);
        return Task.CompletedTask;
    };

    private void ReportRefusal(string kind, string text) => Refused?.Invoke(kind, text);

    private void CloseSession(SessionDeletedEventArgs deleted) =>
        _sessions.Close(BrokerSession.FindIn(deleted.SessionItems)!);

    private void AddSubscription(InterceptingSubscriptionEventArgs request)
    {
        string filter = request.TopicFilter.Topic;
        BrokerSession session = BrokerSession.FindIn(request.SessionItems)!;
        session.Queue = request.Session;
        if (session.Rights.MaySubscribe(filter) && _subscriptions.TryAdd(session, filter))
        {
            return;
        }

        // MQTT 3.1.1 has only one code for a refused subscription.
        request.ProcessSubscription = false;
        request.Response.ReasonCode =
            session.IsMqtt5 ? MqttSubscribeReasonCode.NotAuthorized : MqttSubscribeReasonCode.UnspecifiedError;
        ReportRefusal("subscribe", $"'{session.Rights.User ?? request.ClientId}' may not subscribe to {filter}.");
    }

    private void RemoveSubscription(ClientUnsubscribedTopicEventArgs request) =>
        _subscriptions.Remove(BrokerSession.FindIn(request.SessionItems)!, request.TopicFilter);

    // A filter with wildcards may match more than its client may read, so each delivery is checked.
    private void CheckRightToRead(InterceptingClientApplicationMessageEnqueueEventArgs delivery)
    {
        BrokerSession? reader = _sessions.Find(delivery.ReceiverClientId);
        delivery.AcceptEnqueue = reader is not null && reader.Rights.MayRead(delivery.ApplicationMessage.Topic);
    }

    /// <summary>Gives a published message to the companion's services first, and then to the clients.</summary>
    private async Task RouteAsync(InterceptingPublishEventArgs publish)
    {
        if (!publish.ProcessPublish || !CheckRightToWrite(publish))
        {
            publish.ProcessPublish = false;
            return;
        }

        // The PUBACK follows this method, so a station's event is in the store before it is acknowledged. If the store
        // fails, the station gets no event/ack and sends the event again.
        MqttApplicationMessage message = publish.ApplicationMessage;
        Task handling = _localSubscribers.DeliverAsync(message.ToBus(retained: false));
        await handling.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (handling.Exception?.InnerException is { } failure and not CannotCompleteException)
        {
            _log.Fault($"Handling {message.Topic}", failure);
        }

        bool isDelivered = TryDeliverByIndex(message);
        publish.ProcessPublish = !isDelivered;
    }

    private bool CheckRightToWrite(InterceptingPublishEventArgs publish)
    {
        // The companion's own messages have no session, and may go anywhere.
        if (BrokerSession.FindIn(publish.SessionItems) is not { } sender)
        {
            return true;
        }

        string topic = publish.ApplicationMessage.Topic;
        if (!topic.AsSpan().ContainsAny('+', '#') && sender.Rights.MayWrite(topic))
        {
            return true;
        }

        publish.Response.ReasonCode = MqttPubAckReasonCode.NotAuthorized;
        ReportRefusal("publish", $"'{sender.Rights.User ?? publish.ClientId}' may not write {topic}.");
        return false;
    }

    // Nearly all traffic is plain QoS 0, for which the index is much faster than MQTTnet's own search. Retained
    // messages, higher QoS and MQTT 5's subscription options are left to MQTTnet.
    private bool TryDeliverByIndex(MqttApplicationMessage message)
    {
        if (message.Retain)
        {
            return false;
        }

        List<BrokerSession> readers = _subscriptions.ReadersOf(message.Topic);
        bool isQos0 = message.QualityOfServiceLevel == MqttQualityOfServiceLevel.AtMostOnce;
        if (readers.Exists(reader => reader.IsMqtt5 || !isQos0))
        {
            return false;
        }

        foreach (BrokerSession reader in readers)
        {
            reader.Queue!.TryEnqueueApplicationMessage(message, out _);
        }

        return true;
    }

    private async Task InjectAsync(BusMessage message) =>
        await _server.InjectApplicationMessage(new InjectedMqttApplicationMessage(message.ToMqtt()));

    private async Task DeliverRetainedAsync(string filter, Func<BusMessage, Task> handler)
    {
        foreach (MqttApplicationMessage retained in await _server.GetRetainedMessagesAsync())
        {
            if (TopicFilter.Matches(filter, retained.Topic))
            {
                await handler(retained.ToBus(retained: true));
            }
        }
    }
}
