using System.Globalization;

namespace EdgePump.Common.Tests;

public class DecimalTextTests
{
    [Theory]
    [InlineData(73.123456, 5, "73.12346")]
    [InlineData(-0.5, 5, "-0.5")]
    [InlineData(3600, 6, "3600")]
    [InlineData(-0.000001, 5, "0")]
    [InlineData(0.0001, 5, "0.0001")]
    [InlineData(0.00002, 5, "2E-05")]
    [InlineData(9.999999, 5, "10")]
    [InlineData(1e20, 2, "1E+20")]
    [InlineData(0.1234567890123, null, "0.1234567890123")]
    public void A_number_is_rounded_and_has_no_trailing_zeros(double value, int? decimals, string expected) =>
        Assert.Equal(expected, Format(value, decimals));

    [Fact]
    public void Numbers_of_every_size_are_written_as_the_general_format_writes_them()
    {
        var random = new Random(1);
        for (int trial = 0; trial < 200_000; trial++)
        {
            double value = (random.NextDouble() - 0.5) * Math.Pow(10, random.Next(-10, 20));
            int decimals = random.Next(0, 13);
            double rounded = Math.Round(value, decimals) + 0.0;

            Assert.Equal(rounded.ToString(CultureInfo.InvariantCulture), Format(value, decimals));
        }
    }

    private static string Format(double value, int? decimals)
    {
        var text = new char[DecimalText.MaxLength];
        return new string(text, 0, DecimalText.Format(value, decimals, text));
    }
}
