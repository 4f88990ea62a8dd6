using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using EdgePump.Companion.Messaging;

namespace EdgePump.Simulation.Messaging;

/// <summary>An MQTT message in a simulation.</summary>
/// <param name="Qos">0 for "at most once", or 1 for "at least once". A higher value is delivered as 1.</param>
/// <param name="Retain">
/// When publishing, the broker is to keep the message. On delivery, the message comes from the broker's store.
/// </param>
public sealed record Message(string Topic, byte[] Payload, int Qos = 0, bool Retain = false)
{
    /// <summary>Makes a message whose payload is text in UTF-8.</summary>
    public Message(string topic, string text, int qos = 0, bool retain = false)
        : this(topic, Encoding.UTF8.GetBytes(text), qos, retain)
    {
    }

    /// <summary>The payload as text.</summary>
    public string Text => Encoding.UTF8.GetString(Payload);

    /// <summary>The payload as JSON. It is parsed at each call, which throws if it is not JSON.</summary>
    public JsonElement Json => JsonSerializer.Deserialize<JsonElement>(Payload);

    internal static Message From(BusMessage message) =>
        new(message.Topic, ArrayOf(message.Payload), message.Reliable ? 1 : 0, message.Retained);

    internal BusMessage ToBus() => new(Topic, Payload, Reliable: Qos > 0, Retain);

    // A payload that is already a whole array is not copied, since a long run delivers millions of them.
    private static byte[] ArrayOf(ReadOnlyMemory<byte> payload)
    {
        MemoryMarshal.TryGetArray(payload, out ArraySegment<byte> segment);
        return segment.Array is { } whole && whole.Length == payload.Length ? whole : payload.ToArray();
    }
}
