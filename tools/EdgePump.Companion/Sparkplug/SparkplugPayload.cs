using Google.Protobuf;

namespace EdgePump.Companion.Sparkplug;

/// <summary>The numbers are Sparkplug's.</summary>
internal enum DataType
{
    Int64 = 4,
    Double = 10,
    Boolean = 11,
    String = 12,
    DateTime = 13,
}

/// <param name="Value">A long, double, bool or string to suit the type, or null.</param>
internal sealed record Metric(string Name, DataType Type, object? Value);

/// <summary>The part of Sparkplug B's protobuf message that the bridge uses.</summary>
internal static class SparkplugPayload
{
    private enum PayloadField
    {
        Timestamp = 1,
        Metrics = 2,
        Seq = 3,
    }

    private enum MetricField
    {
        Name = 1,
        Timestamp = 3,
        DataType = 4,
        IsHistorical = 5,
        IsNull = 7,
        LongValue = 11,
        DoubleValue = 13,
        BooleanValue = 14,
        StringValue = 15,
    }

    /// <param name="seq">Null for NDEATH, which has none.</param>
    /// <param name="valuesTMs">When the values were true, as against when they are sent.</param>
    public static byte[] Encode(
        long sentTMs,
        int? seq,
        IEnumerable<Metric> metrics,
        long valuesTMs,
        bool isHistorical = false) =>
        Write(output =>
        {
            output.WriteTag(Tag(PayloadField.Timestamp, WireFormat.WireType.Varint));
            output.WriteInt64(sentTMs);
            foreach (Metric metric in metrics)
            {
                output.WriteTag(Tag(PayloadField.Metrics, WireFormat.WireType.LengthDelimited));
                output.WriteBytes(
                    UnsafeByteOperations.UnsafeWrap(Write(inner => WriteMetric(inner, metric, valuesTMs, isHistorical)))
                );
            }

            if (seq is { } number)
            {
                output.WriteTag(Tag(PayloadField.Seq, WireFormat.WireType.Varint));
                output.WriteInt64(number);
            }
        });

    /// <summary>Whether a command sets this boolean metric to true. A malformed one sets nothing.</summary>
    public static bool SetsTrue(ReadOnlyMemory<byte> payload, string name)
    {
        try
        {
            return Fields(payload.ToArray()).Any(field => field is ((int)PayloadField.Metrics, ByteString metric)
                && Fields(metric.ToByteArray()) is var parts
                && parts.Contains(((int)MetricField.Name, ByteString.CopyFromUtf8(name)))
                && parts.Contains(((int)MetricField.BooleanValue, 1L)));
        }
        catch (InvalidProtocolBufferException)
        {
            return false;
        }
    }

    // The type goes with every value, although only a birth needs it: some decoders read a value without one as null.
    private static void WriteMetric(CodedOutputStream output, Metric metric, long tMs, bool isHistorical)
    {
        WriteField(output, MetricField.Name, metric.Name);
        WriteField(output, MetricField.Timestamp, tMs);
        WriteField(output, MetricField.DataType, (long)metric.Type);
        if (isHistorical)
        {
            WriteField(output, MetricField.IsHistorical, true);
        }

        MetricField valueField = metric.Value switch
        {
            null => MetricField.IsNull,
            double => MetricField.DoubleValue,
            bool => MetricField.BooleanValue,
            string => MetricField.StringValue,
            _ => MetricField.LongValue,
        };
        WriteField(output, valueField, metric.Value ?? true);
    }

    private static void WriteField(CodedOutputStream output, MetricField field, object value)
    {
        switch (value)
        {
            case string text:
                output.WriteTag(Tag(field, WireFormat.WireType.LengthDelimited));
                output.WriteString(text);
                break;
            case double number:
                output.WriteTag(Tag(field, WireFormat.WireType.Fixed64));
                output.WriteDouble(number);
                break;
            default:
                output.WriteTag(Tag(field, WireFormat.WireType.Varint));
                output.WriteInt64(value is bool flag ? (flag ? 1 : 0) : (long)value);
                break;
        }
    }

    private static uint Tag(Enum field, WireFormat.WireType type) => WireFormat.MakeTag((int)(object)field, type);

    private static byte[] Write(Action<CodedOutputStream> write)
    {
        using var bytes = new MemoryStream();
        using (var output = new CodedOutputStream(bytes, bufferSize: 128, leaveOpen: true))
        {
            write(output);
        }

        return bytes.ToArray();
    }

    private static List<(int Field, object Value)> Fields(byte[] message)
    {
        List<(int, object)> fields = [];
        using var input = new CodedInputStream(message);
        for (uint tag = input.ReadTag(); tag != 0; tag = input.ReadTag())
        {
            if (
                WireFormat.GetTagWireType(tag)
                is (WireFormat.WireType.Varint or WireFormat.WireType.LengthDelimited)
                    and var type)
            {
                fields.Add(
                    (
                        WireFormat.GetTagFieldNumber(tag),
                        type == WireFormat.WireType.Varint ? input.ReadInt64() : input.ReadBytes()));
            }
            else
            {
                input.SkipLastField();
            }
        }

        return fields;
    }
}
