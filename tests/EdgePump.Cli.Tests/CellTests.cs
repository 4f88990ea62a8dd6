using EdgePump.Cli.Output;

namespace EdgePump.Cli.Tests;

public class CellTests
{
    [Theory]
    [InlineData(2.5, "2.50", "2.5", "2.5")]
    [InlineData(-1234.567, "-1234.57", "-1234.57", "-1235")]
    [InlineData(-0.000123456, "0.00", "0", "-0.0001235")]
    [InlineData(double.NaN, "-", "-", "-")]
    [InlineData(double.PositiveInfinity, "-", "-", "-")]
    public void A_number_is_rounded_without_a_negative_zero_and_a_missing_one_is_a_dash(
        double value, string twoDecimals, string upToTwoDecimals, string fourDigits)
    {
        Assert.Equal(twoDecimals, Cell.Of(value, 2));
        Assert.Equal(upToTwoDecimals, Cell.UpTo(value, 2));
        Assert.Equal(fourDigits, Cell.Significant(value));
    }

    [Fact]
    public void A_number_without_decimals_has_no_point() => Assert.Equal("12", Cell.Of(12.4, 0));

    [Theory]
    [InlineData(0.25, "0.25 s")]
    [InlineData(900, "15 min")]
    [InlineData(2 * 86_400, "48 h")]
    [InlineData(3.5 * 86_400, "3.5 days")]
    public void A_duration_takes_the_unit_that_suits_it(double seconds, string expected) =>
        Assert.Equal(expected, Cell.Duration(seconds));
}
