using EdgePump.Companion.Sparkplug;

namespace EdgePump.Companion.Tests.Central;

public sealed class SparkplugPayloadTests
{
    private const long SentTMs = 1_800_000_000_123;
    private const long ValuesTMs = 1_799_999_990_000;

    // Zero, false and empty text are among them, because an encoder may leave out a default value.
    private static readonly Metric[] EveryKindOfValue =
    [
        new("zero", DataType.Int64, 0L),
        new("negative", DataType.Int64, -5L),
        new("time", DataType.DateTime, SentTMs),
        new("end_m", DataType.Double, 30.25),
        new("flow_m3h", DataType.Double, 0.0),
        new("level_m", DataType.Double, null),
        new("on", DataType.Boolean, true),
        new("off", DataType.Boolean, false),
        new("empty", DataType.String, ""),
        new("text", DataType.String, "m³/h"),
    ];

    [Fact]
    public void Payloads_are_byte_for_byte_those_of_release_0_1_0()
    {
        byte[][] payloads =
        [
            SparkplugPayload.Encode(SentTMs, seq: 0, EveryKindOfValue, ValuesTMs),
            SparkplugPayload.Encode(SentTMs, seq: 255, EveryKindOfValue, ValuesTMs, isHistorical: true),
            SparkplugPayload.Encode(SentTMs, seq: null, [SparkplugMetrics.BirthDeathSeq(7)], SentTMs),
            SparkplugPayload.Encode(SentTMs, seq: 1, [], SentTMs),
        ];

        string frozen = Repository.PathOf("tests/EdgePump.Companion.Tests/Central/sparkplug-0.1.0.hex");
        Assert.Equal(File.ReadAllLines(frozen), payloads.Select(Convert.ToHexString));
    }

    [Theory]
    [InlineData("12050A01617001", true)] // a = true
    [InlineData("12090A016110074A007001220178", true)] // The same with an alias, properties and a uuid.
    [InlineData("12050A01617000", false)] // a = false
    [InlineData("12050A01627001", false)] // b = true
    [InlineData("12050A01615801", false)] // a = 1, as an integer
    [InlineData("127F", false)] // Cut short.
    [InlineData("", false)]
    public void Only_a_command_that_sets_the_named_metric_to_true_counts(string hex, bool expected) =>
        Assert.Equal(expected, SparkplugPayload.SetsTrue(Convert.FromHexString(hex), "a"));
}
