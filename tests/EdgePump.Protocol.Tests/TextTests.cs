using System.Globalization;
using System.Text;
using System.Text.Json;

namespace EdgePump.Protocol.Tests;

public class TextTests
{
    private static JsonValue Read(string json) => new JsonReader(Encoding.UTF8.GetBytes(json)).ReadObject();

    [Theory]
    [InlineData(4.35, 9, "4.35")]
    [InlineData(-0.004, 2, "0")]
    [InlineData(-0.05, 3, "-0.05")]
    [InlineData(9.999, 2, "10")]
    [InlineData(0.00001, 9, "0.00001")]
    [InlineData(1798156800050, 9, "1798156800050")]
    [InlineData(double.NaN, 2, "null")]
    [InlineData(double.NegativeInfinity, 2, "null")]
    public void Numbers_are_written_in_plain_decimals(double value, int decimals, string expected) =>
        Assert.Equal(expected, new JsonWriter(1).Number(value, decimals).ToString());

    [Fact]
    public void A_number_of_up_to_nine_decimals_is_read_as_dotnet_reads_it_and_written_back_unchanged()
    {
        var random = new Random(1);
        for (int i = 0; i < 20_000; i++)
        {
            string text = (
                (random.NextInt64(-99_999_999_999_999, 99_999_999_999_999) >> random.Next(46)) / 1e9m
            ).ToString("0.#########", CultureInfo.InvariantCulture);

            Assert.Equal(double.Parse(text, CultureInfo.InvariantCulture), NumberText.Parse(text));
            Assert.Equal(text, NumberText.Format(NumberText.Parse(text)));
        }
    }

    [Theory]
    [InlineData("")]
    [InlineData("-")]
    [InlineData("NaN")]
    [InlineData("1e999")]
    [InlineData("1e")]
    [InlineData("1.2.3")]
    [InlineData("0,6")]
    [InlineData("5 m")]
    public void Anything_else_is_no_number(string text) => Assert.True(double.IsNaN(NumberText.Parse(text)));

    [Fact]
    public void Any_text_of_the_basic_plane_passes_both_ways_between_this_json_and_dotnets()
    {
        var random = new Random(2);
        for (int i = 0; i < 2000; i++)
        {
            string text = string.Concat(
                Enumerable
                    .Range(0, random.Next(12))
                    .Select(_ => (char)random.Next(1, random.Next(2) == 0 ? 128 : 0xD800)));

            Assert.Equal(text, JsonSerializer.Deserialize<string>(new JsonWriter(1).Text(text).ToBytes()));
            Assert.Equal(text, Read(JsonSerializer.Serialize(new { text })).TextOf("text"));
            Assert.Equal(Encoding.UTF8.GetBytes(text), Utf8.Encode(text));
            Assert.Equal(text, Utf8.Decode(Utf8.Encode(text), 0, Utf8.Encode(text).Length));
        }
    }

    [Fact]
    public void An_emoji_or_a_lone_surrogate_becomes_a_replacement_character() =>
        Assert.Equal("a\uFFFDb\uFFFD", Read("""{"by":"a😀b\ud83d"}""").TextOf("by"));

    [Theory]
    [InlineData("""{"a":1,}""")]
    [InlineData("""{"a":[1,]}""")]
    [InlineData("""{"a":1} x""")]
    [InlineData("""{"a":tru}""")]
    [InlineData("""{"a":"\u12"}""")]
    [InlineData("""{"a":"\""")]
    [InlineData("""{a:1}""")]
    public void Malformed_json_is_refused_with_its_place(string json)
    {
        var reader = new JsonReader(Encoding.UTF8.GetBytes(json));

        Assert.Null(reader.ReadObject());
        Assert.Contains(" at byte ", reader.Error);
    }

    [Fact]
    public void The_crc_is_zlibs() => Assert.Equal(0xCBF43926, Crc32.Of("123456789"u8.ToArray(), 0, 9));
}
