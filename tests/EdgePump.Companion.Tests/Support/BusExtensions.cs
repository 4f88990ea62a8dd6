using System.Collections.Concurrent;
using System.Text;
using System.Text.Json;
using EdgePump.Companion.Messaging;

namespace EdgePump.Companion.Tests.Support;

internal static class BusExtensions
{
    /// <summary>Publishes under site <c>demo</c>: text as it is, anything else as JSON.</summary>
    public static void Send(
        this IMessageBus bus,
        string topic,
        object payload,
        bool reliable = false,
        bool retained = false) =>
        bus.Publish(
            new BusMessage(
                "edgepump/v1/demo/" + topic,
                payload is string text ? Encoding.UTF8.GetBytes(text) : Json.Bytes(payload),
                reliable,
                retained));

    public static Inbox Collect(this IMessageBus bus, string filter) => bus.CollectAll("edgepump/v1/demo/" + filter);

    public static Inbox CollectAll(this IMessageBus bus, string filter)
    {
        var inbox = new Inbox();
        bus.Listen(filter, inbox.Enqueue);
        return inbox;
    }

    public static JsonElement Body(this BusMessage message) => JsonElement.Parse(message.Payload.Span);

    public static string Text(this BusMessage message) => Encoding.UTF8.GetString(message.Payload.Span);
}

internal sealed class Inbox : ConcurrentQueue<BusMessage>
{
    public async Task<BusMessage> FirstAsync(Func<BusMessage, bool> wanted = null)
    {
        await Wait.UntilAsync(() => this.Any(wanted ?? (_ => true)), "a message", 60);
        return this.First(wanted ?? (_ => true));
    }
}
