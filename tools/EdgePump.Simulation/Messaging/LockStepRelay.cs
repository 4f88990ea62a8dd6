using System.Collections.Concurrent;
using EdgePump.Common;
using EdgePump.Companion.Messaging;
using MQTTnet;

namespace EdgePump.Simulation.Messaging;

/// <summary>
/// Passes the messages of a virtual-time run through a real broker, from 0 s on, with a TCP connection for each client.
/// Virtual time stands still until every subscriber has had the message from that broker, so the run stays repeatable.
/// Nobody else may publish there. Retained messages and wills still come from the virtual broker.
/// </summary>
/// <param name="optionsFor">How a client of the given id reaches the broker.</param>
public sealed class LockStepRelay(Func<string, MqttClientOptionsBuilder> optionsFor) : IDisposable
{
    private static readonly TimeSpan Timeout = TimeSpan.FromSeconds(30);

    private readonly Dictionary<string, Client> _clientsById = [];

    /// <summary>How many messages the real broker has delivered, counting each subscriber.</summary>
    public long MessagesDelivered { get; private set; }

    /// <summary>Closes every connection.</summary>
    public void Dispose() => _clientsById.Keys.ToList().ForEach(Disconnect);

    internal void Subscribe(string clientId, string filter) =>
        Wait(ClientOf(clientId).Connection.SubscribeAsync([filter]));

    internal void Unsubscribe(string clientId, string filter) =>
        Wait(ClientOf(clientId).Connection.UnsubscribeAsync(filter));

    internal void Send(string clientId, BusMessage message) =>
        Wait(ClientOf(clientId).Connection.PublishAsync(message));

    /// <summary>Waits for the next message that the real broker delivers to this client.</summary>
    internal BusMessage Receive(string clientId)
    {
        MessagesDelivered++;
        return ClientOf(clientId).Inbox.TryTake(out BusMessage? message, Timeout)
            ? message
            : throw new CannotCompleteException($"The broker did not pass a message on to {clientId}.");
    }

    internal void Disconnect(string clientId)
    {
        if (_clientsById.Remove(clientId, out Client? client))
        {
            client.Connection.Dispose();
        }
    }

    private static void Wait(Task task) => task.WaitAsync(Timeout).GetAwaiter().GetResult();

    private Client ClientOf(string clientId)
    {
        if (!_clientsById.TryGetValue(clientId, out Client? client))
        {
            client = Connect(clientId);
            _clientsById[clientId] = client;
        }

        return client;
    }

    private Client Connect(string clientId)
    {
        BlockingCollection<BusMessage> inbox = [];
        var connection = new MqttConnection(message =>
        {
            // The virtual broker delivers retained messages itself, since only it knows how many there are.
            if (!message.Retained)
            {
                inbox.Add(message);
            }
        });
        Wait(connection.ConnectAsync(optionsFor(clientId).Build()));
        return new Client(connection, inbox);
    }

    private sealed record Client(MqttConnection Connection, BlockingCollection<BusMessage> Inbox);
}
