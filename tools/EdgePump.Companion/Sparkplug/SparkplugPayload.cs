using EdgePump.Companion.Sparkplug.Protobuf;
using Google.Protobuf;

namespace EdgePump.Companion.Sparkplug;

/// <summary>The data types that the bridge uses, with their numbers in the Sparkplug specification.</summary>
internal enum DataType
{
    Int64 = 4,
    Double = 10,
    Boolean = 11,
    String = 12,
    DateTime = 13,
}

/// <summary>A named value, which a SCADA system shows as a tag.</summary>
/// <param name="Value">A long, double, bool or string to suit the type, or null.</param>
internal sealed record Metric(string Name, DataType Type, object? Value);

/// <summary>Encodes and decodes Sparkplug B payloads, with the classes generated from sparkplug_b.proto.</summary>
internal static class SparkplugPayload
{
    /// <param name="seq">The message's sequence number. Null for NDEATH, which has none.</param>
    /// <param name="valuesTMs">When the values were measured, which may be long before they are sent.</param>
    public static byte[] Encode(
        long sentTMs, int? seq, IEnumerable<Metric> metrics, long valuesTMs, bool isHistorical = false)
    {
        var payload = new WirePayload { Timestamp = (ulong)sentTMs };
        payload.Metrics.AddRange(metrics.Select(metric => ToWire(metric, valuesTMs, isHistorical)));
        if (seq is not null)
        {
            payload.Seq = (ulong)seq.Value;
        }

        return payload.ToByteArray();
    }

    /// <summary>Whether a command sets this boolean metric to true. A malformed command sets nothing.</summary>
    public static bool SetsTrue(ReadOnlyMemory<byte> payload, string name)
    {
        try
        {
            WirePayload command = WirePayload.Parser.ParseFrom(payload.Span);
            return command.Metrics.Any(metric => metric.Name == name && metric.BooleanValue);
        }
        catch (InvalidProtocolBufferException)
        {
            return false;
        }
    }

    private static WireMetric ToWire(Metric metric, long tMs, bool isHistorical)
    {
        // Only a birth needs the data type, but some decoders read a value without one as null.
        var wire = new WireMetric { Name = metric.Name, Timestamp = (ulong)tMs, Datatype = (uint)metric.Type };
        if (isHistorical)
        {
            wire.IsHistorical = true;
        }

        switch (metric.Value)
        {
            case null:
                wire.IsNull = true;
                break;
            case double number:
                wire.DoubleValue = number;
                break;
            case bool flag:
                wire.BooleanValue = flag;
                break;
            case string text:
                wire.StringValue = text;
                break;
            default:
                // Sparkplug carries a signed integer as its two's complement.
                wire.LongValue = (ulong)(long)metric.Value;
                break;
        }

        return wire;
    }
}
