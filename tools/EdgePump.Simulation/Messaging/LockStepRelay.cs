using System.Collections.Concurrent;
using EdgePump.Common;
using MQTTnet;
using MQTTnet.Protocol;

namespace EdgePump.Simulation.Messaging;

/// <summary>
/// Takes every message of a virtual-time run, from 0 s on, through a real broker, with a TCP connection for each
/// client. Virtual time stands still until each subscriber has had the message from that broker, so the run stays
/// repeatable. Nobody else may publish there.
/// </summary>
/// <param name="optionsFor">How a client of the given id reaches the broker.</param>
public sealed class LockStepRelay(Func<string, MqttClientOptionsBuilder> optionsFor) : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(30);

    private readonly Dictionary<BrokerSession, (IMqttClient Client, BlockingCollection<Message> Inbox)> _connections =
    [];

    public long MessagesDelivered { get; private set; }

    public void Dispose() => _connections.Keys.ToList().ForEach(Disconnect);

    internal void Subscribe(BrokerSession session, string filter) =>
        Finish(ConnectionOf(session).Client.SubscribeAsync(filter, MqttQualityOfServiceLevel.AtLeastOnce));

    internal void Unsubscribe(BrokerSession session, string filter) =>
        Finish(ConnectionOf(session).Client.UnsubscribeAsync(filter));

    internal void Send(BrokerSession session, Message message) =>
        Finish(ConnectionOf(session).Client.PublishAsync(message.ToMqtt()));

    internal Message Receive(BrokerSession session)
    {
        MessagesDelivered++;
        return ConnectionOf(session).Inbox.TryTake(out Message? message, Patience)
            ? message
            : throw new CannotCompleteException($"The broker did not pass a message on to {session.ClientId}.");
    }

    internal void Disconnect(BrokerSession session)
    {
        if (_connections.Remove(session, out var connection))
        {
            connection.Client.Dispose();
        }
    }

    private static void Finish(Task task) => task.WaitAsync(Patience).GetAwaiter().GetResult();

    private (IMqttClient Client, BlockingCollection<Message> Inbox) ConnectionOf(BrokerSession session) =>
        _connections.TryGetValue(session, out var known) ? known : _connections[session] = Connect(session.ClientId);

    private (IMqttClient, BlockingCollection<Message>) Connect(string clientId)
    {
        BlockingCollection<Message> inbox = [];
        IMqttClient client = new MqttClientFactory().CreateMqttClient();
        client.ApplicationMessageReceivedAsync += received =>
        {
            // The virtual broker hands out retained messages itself, since only it knows how many to wait for.
            if (!received.ApplicationMessage.Retain)
            {
                inbox.Add(Message.From(received.ApplicationMessage));
            }

            return Task.CompletedTask;
        };
        Finish(client.ConnectAsync(optionsFor(clientId).Build()));
        return (client, inbox);
    }
}
