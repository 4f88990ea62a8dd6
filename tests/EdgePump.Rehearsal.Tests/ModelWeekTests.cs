using EdgePump.Hydraulics;
using EdgePump.Rehearsal.Design;

namespace EdgePump.Rehearsal.Tests;

public class ModelWeekTests
{
    // It is a Thursday.
    private static readonly DateTimeOffset Now = new(2027, 1, 7, 9, 30, 0, TimeSpan.Zero);

    /// <param name="factors">Two for each day.</param>
    [Theory]
    [InlineData("1 2  1 2  1 2  1 2  1 2  2 1  2 1.2", "12 AM", "2027-01-04T00:00")]
    [InlineData("1 2  1 2.1  1 2  1.1 2  2 1  2 1.2  1 2", "12 AM", "2027-01-05T00:00")]
    [InlineData("2 1  1 2  1 2  1 2  1 2  1 2  2 1", "12 AM", "2027-01-03T00:00")]
    [InlineData("2  1 2  1 2  1 2  1 2  2 1  2 1  1", "12 PM", "2027-01-04T12:00")]
    [InlineData("1 2  2 1  1.5 1  1 1  2 2  1 1.5  2 1.5", "12 AM", "2027-01-02T00:00")]
    [InlineData("0.1 0.7  0.1 0.7  0.1 0.7  0.1 0.7  0.1 0.7  0.1 0.7  0.1 0.7", "12 AM", "2027-01-07T00:00")]
    [InlineData("1 2", "12 PM", "2027-01-06T12:00")]
    public void A_weekend_falls_on_Saturday_and_Sunday_other_unlike_days_begin_on_Saturday_and_like_ones_today(
        string factors, string clock, string expected)
    {
        PipeNetwork network = InpFile.Parse($"""
            [JUNCTIONS]
            Market 0 10 Week
            [RESERVOIRS]
            Lake 40
            [PIPES]
            Main Lake Market 500 200 120
            [PATTERNS]
            Week {factors}
            [TIMES]
            Pattern Timestep 12:00
            Start ClockTime {clock}
            """);

        Assert.Equal(expected, SiteDesigner.StartOf(network, Now).ToString("yyyy-MM-ddTHH:mm"));
    }
}
