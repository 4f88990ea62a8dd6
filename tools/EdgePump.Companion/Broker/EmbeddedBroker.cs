using System.Collections;
using System.Net;
using EdgePump.Companion.Messaging;
using Microsoft.Extensions.Logging.Abstractions;
using MQTTnet;
using MQTTnet.Diagnostics.Logger;
using MQTTnet.Formatter;
using MQTTnet.Protocol;
using MQTTnet.Server;

namespace EdgePump.Companion.Broker;

/// <summary>An MQTT broker in this process. The companion's services use it directly, without a socket.</summary>
public sealed class EmbeddedBroker : IMessageBus, IAsyncDisposable
{
    private readonly BrokerOptions _options;
    private readonly ILogger _log;
    private readonly BrokerListener _listener;
    private readonly MqttServer _server;
    private readonly MessageRouter _router = new();
    private readonly BrokerSessions _sessions = new();

    internal EmbeddedBroker(BrokerOptions options, ILogger log)
    {
        _options = options;
        _log = log;
        _listener = new BrokerListener(options, Refuse);
        var serverOptions = new MqttServerOptions
        {
            EnablePersistentSessions = true,
            MaxPendingMessagesPerClient = BrokerOptions.MostQueuedPerClient,
            DefaultCommunicationTimeout = BrokerOptions.LongestHandshake,
        };
        _server = new MqttServer(serverOptions, [_listener], MqttNetNullLogger.Instance);
        _server.ValidatingConnectionAsync += Run<ValidatingConnectionEventArgs>(Admit);
        _server.ClientConnectedAsync += Run<ClientConnectedEventArgs>(e =>
            _sessions.Open(e.ClientId, SessionIn(e.SessionItems)!));
        _server.SessionDeletedAsync += Run<SessionDeletedEventArgs>(e =>
            _sessions.Close(e.Id, SessionIn(e.SessionItems)!));
        _server.InterceptingSubscriptionAsync += Run<InterceptingSubscriptionEventArgs>(CheckSubscription);
        _server.ClientUnsubscribedTopicAsync += Run<ClientUnsubscribedTopicEventArgs>(e =>
            _sessions.Unsubscribe(SessionIn(e.SessionItems)!, e.TopicFilter));
        _server.InterceptingClientEnqueueAsync += Run<InterceptingClientApplicationMessageEnqueueEventArgs>(e =>
            e.AcceptEnqueue = _sessions.Find(e.ReceiverClientId)?.Rights.MayRead(e.ApplicationMessage.Topic) ?? false);
        _server.InterceptingPublishAsync += RouteAsync;
    }

    public event Action? Connected;

    /// <summary>Raised with the kind of a refusal and a sentence about it.</summary>
    internal event Action<string, string>? Refused;

    public bool IsConnected => _server.IsStarted;

    public BrokerAddress Address =>
        new(_listener.EndPoint.Address.ToString(), _listener.EndPoint.Port, _options.Certificate is not null);

    internal int Connections => _listener.Connections;

    /// <summary>A broker without accounts on loopback. Port 0 takes a free one.</summary>
    public static async Task<EmbeddedBroker> StartOnLoopbackAsync(int port = 0)
    {
        var broker = new EmbeddedBroker(
            new BrokerOptions(new IPEndPoint(IPAddress.Loopback, port)),
            NullLogger.Instance);
        await broker.StartAsync();
        return broker;
    }

    public void Publish(BusMessage message)
    {
        if (IsConnected)
        {
            _ = InjectAsync(message);
        }
    }

    public IDisposable Subscribe(string filter, Func<BusMessage, Task> handler)
    {
        IDisposable subscription = _router.Add(filter, handler);
        if (IsConnected)
        {
            _ = DeliverRetainedAsync(filter, handler);
        }

        return subscription;
    }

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

    /// <summary>Ends the sessions of accounts that have changed or gone.</summary>
    internal async Task DropRevokedAsync()
    {
        HashSet<string> revoked =
        [
            .. _sessions.All().Where(entry => !StillHolds(entry.Value.Rights)).Select(entry => entry.Key),
        ];
        foreach (
            MqttSessionStatus session in (await _server.GetSessionsAsync()).Where(session =>
                revoked.Contains(session.Id)))
        {
            await session.DeleteAsync();
        }
    }

    private static Func<T, Task> Run<T>(Action<T> action) => arguments =>
    {
        action(arguments);
        return Task.CompletedTask;
    };

    // Null for the companion's own messages.
    private static BrokerSession? SessionIn(IDictionary items) => (BrokerSession?)items[nameof(BrokerSession)];

    private bool StillHolds(TopicRights rights) => _options.Gate?.StillHolds(rights) ?? true;

    private void Refuse(string kind, string text) => Refused?.Invoke(kind, text);

    private void Admit(ValidatingConnectionEventArgs login)
    {
        IPAddress from = ((IPEndPoint)login.RemoteEndPoint).Address;
        if (
            (_options.Gate is { } gate ? gate.Admit(login.UserName, login.Password, from) : TopicRights.Anonymous)
            is not { } rights)
        {
            login.ReasonCode = MqttConnectReasonCode.BadUserNameOrPassword;
            Refuse("login", $"The broker refused the login of '{login.UserName}' from {from}.");
        }
        else if (IsAnothers(login.ClientId ?? "", rights))
        {
            login.ReasonCode = MqttConnectReasonCode.ClientIdentifierNotValid;
            Refuse(
                "login",
                $"'{rights.User}' may not use the client id '{login.ClientId}': it belongs to another account.");
        }
        else
        {
            login.AssignedClientIdentifier = string.IsNullOrEmpty(login.ClientId) ? Guid.NewGuid().ToString("N") : null;
            login.SessionItems[nameof(BrokerSession)] = new BrokerSession(
                rights,
                login.ProtocolVersion == MqttProtocolVersion.V500);
        }
    }

    // Otherwise any account could throw a station off the broker, or keep it off by connecting first.
    // A board's client id is the root of its topics.
    private bool IsAnothers(string clientId, TopicRights rights) =>
        (clientId.StartsWith(Topics.Root, StringComparison.Ordinal) && !rights.MayWrite($"{clientId}/{Topics.Status}"))
        || (_sessions.Find(clientId) is { } holder && holder.Rights.User != rights.User && StillHolds(holder.Rights));

    private void CheckSubscription(InterceptingSubscriptionEventArgs request)
    {
        BrokerSession session = SessionIn(request.SessionItems)!;
        session.Queue = request.Session;
        if (
            !session.Rights.MaySubscribe(request.TopicFilter.Topic)
            || !_sessions.TrySubscribe(session, request.TopicFilter.Topic))
        {
            request.ProcessSubscription = false;
            request.Response.ReasonCode = session.IsMqtt5
                ? MqttSubscribeReasonCode.NotAuthorized
                : MqttSubscribeReasonCode.UnspecifiedError;
            Refuse(
                "subscribe",
                $"'{session.Rights.User ?? request.ClientId}' may not subscribe to {request.TopicFilter.Topic}.");
        }
    }

    private async Task RouteAsync(InterceptingPublishEventArgs publish)
    {
        MqttApplicationMessage message = publish.ApplicationMessage;
        if (!publish.ProcessPublish || (SessionIn(publish.SessionItems) is { } sender && !MayPublish(sender, publish)))
        {
            publish.ProcessPublish = false;
            return;
        }

        // The PUBACK follows this method, so an event is in the store first. If the store fails, the station gets no
        // event/ack.
        Task handling = _router.DeliverAsync(message.ToBus(retained: false));
        await handling.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (handling.Exception?.InnerException is { } failure and not CannotCompleteException)
        {
            _log.Fault($"Handling {message.Topic}", failure);
        }

        publish.ProcessPublish = !TrySendDirectly(message);
    }

    private bool MayPublish(BrokerSession sender, InterceptingPublishEventArgs publish)
    {
        string topic = publish.ApplicationMessage.Topic;
        if (!topic.AsSpan().ContainsAny('+', '#') && sender.Rights.MayWrite(topic))
        {
            return true;
        }

        publish.Response.ReasonCode = MqttPubAckReasonCode.NotAuthorized;
        Refuse("publish", $"'{sender.Rights.User ?? publish.ClientId}' may not write {topic}.");
        return false;
    }

    // Nearly all traffic is QoS 0. Retained messages, QoS and MQTT 5's subscription options are left to MQTTnet.
    private bool TrySendDirectly(MqttApplicationMessage message)
    {
        if (message.Retain)
        {
            return false;
        }

        List<BrokerSession> readers = _sessions.Readers(message.Topic);
        if (
            readers.Exists(reader =>
                reader.IsMqtt5 || message.QualityOfServiceLevel != MqttQualityOfServiceLevel.AtMostOnce))
        {
            return false;
        }

        readers.ForEach(reader => reader.Queue!.TryEnqueueApplicationMessage(message, out _));
        return true;
    }

    private async Task InjectAsync(BusMessage message) =>
        await _server.InjectApplicationMessage(new InjectedMqttApplicationMessage(message.ToMqtt()));

    private async Task DeliverRetainedAsync(string filter, Func<BusMessage, Task> handler)
    {
        IList<MqttApplicationMessage> retained = await _server.GetRetainedMessagesAsync();
        foreach (MqttApplicationMessage kept in retained.Where(kept => TopicFilter.Matches(filter, kept.Topic)))
        {
            await handler(kept.ToBus(retained: true));
        }
    }
}
