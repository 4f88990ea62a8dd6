using System.Text.Json;

namespace EdgePump.Protocol.Tests;

/// <summary>The texts of alarms, which the scan words without making a string.</summary>
public class NumberInTextTests
{
    [Theory]
    [InlineData("it is {0} m, under {1} m", 22.46, 30, "it is 22.5 m, under 30 m")]
    [InlineData("{1} before {0}, and {1}", -0.04, -7.26, "-7.3 before 0, and -7.3")]
    [InlineData("{0}{1}", 1, 2, "12")]
    [InlineData("no number", 1, 2, "no number")]
    [InlineData("", 1, 2, "")]
    [InlineData("a brace at the end {", 1, 2, "a brace at the end {")]
    [InlineData("{0} and {1}", double.NaN, double.PositiveInfinity, "null and null")]
    [InlineData("\"{0}\" \\ \n\u0001 {1} m\u00b3 \ud83d\udca7", 1.5, 2, "\"1.5\" \\ \n\u0001 2 m\u00b3 \ud83d\udca7")]
    public void The_numbers_are_put_in_to_one_decimal_and_the_rest_is_read_back_unchanged(
        string pattern, double first, double second, string expected)
    {
        // From a buffer of one byte, so that every piece has to make its own room.
        byte[] json = new JsonWriter(1).Text(pattern, first, second).ToBytes();

        Assert.Equal(expected, JsonSerializer.Deserialize<string>(json));
    }

    [Theory]
    [InlineData("{0} m", "4 m")]
    [InlineData("at {1}", "at 5")]
    [InlineData("", "")]
    public void Such_a_text_takes_its_commas_like_any_other_value(string pattern, string text)
    {
        JsonWriter json = new JsonWriter(1).BeginObject().Key("a").Text(pattern, 4, 5)
            .Key("b").BeginArray().Number(1, 0).Text(pattern, 4, 5).Number(2, 0).EndArray().EndObject();

        Assert.Equal($$"""{"a":"{{text}}","b":[1,"{{text}}",2]}""", json.ToString());
    }
}
