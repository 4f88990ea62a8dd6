namespace EdgePump.Tables.Tests;

public class UnitTests
{
    [Theory]
    [InlineData("m/s")]
    [InlineData("M/S")]
    [InlineData("m / s")]
    [InlineData("cm/s")]
    public void A_speed_is_neither_a_time_nor_a_flow(string unit)
    {
        Assert.Null(Units.ToSeconds(unit));
        Assert.Null(Units.ToCubicMetresPerHour(unit));
    }

    [Fact]
    public void The_same_letters_without_a_slash_are_a_time_and_a_flow()
    {
        Assert.Equal(0.001, Units.ToSeconds("MS"));
        Assert.Equal(3600, Units.ToCubicMetresPerHour("CMS"));
    }
}
