using EdgePump.Common;
using EdgePump.Estimation.Pressure;
using EdgePump.Hydraulics;
using EdgePump.Tables;

namespace EdgePump.Estimation.Tests.Pressure;

public class NightTests
{
    private static readonly NightFile Sample = NightFile.Read(Repository.PathOf("tools/samples/pressure/night.toml"));
    private static readonly IReadOnlyList<ReportRow> Reports = DailyReports.Read(Sample, new TableReadOptions());
    private static readonly NightStudy Study = new(Sample, Reports);

    [Fact]
    public void The_papers_worked_values_hold()
    {
        Assert.Equal(3.725, Agreement.CorrelationT(0.187, 385, 2), tolerance: 0.001);
        Assert.Equal(6.087, Agreement.CorrelationT(0.297, 385, 2), tolerance: 0.001);
        Assert.Equal(0.01, Agreement.TwoSidedPValue(2.589, 383), tolerance: 1e-4);
        Assert.Equal(0.953, LeakLaw.ShareLeft(50, 10, 5), 3);
    }

    [Fact]
    public void Five_daytime_readings_recover_the_simulated_zones_night_surplus_within_a_metre()
    {
        double[] nightM = TruePressuresM(Study.QuietestHour, 40);
        double[] peakM = TruePressuresM(Study.PeakHour, 40);

        Assert.Equal((3, 20), (Study.QuietestHour, Study.PeakHour));
        Assert.All(Study.Loggers.Index(), logger =>
        {
            Assert.Equal(385, logger.Item.Agreement.Samples);
            Assert.InRange(nightM[logger.Index] - peakM[logger.Index], 15, 35);
            Assert.Equal(nightM[logger.Index] - peakM[logger.Index], logger.Item.SurplusM, tolerance: 1);
        });
    }

    [Fact]
    public void On_the_simulated_zone_the_schedule_lowers_the_night_but_never_below_the_peak_hour()
    {
        double[] peakM = TruePressuresM(Study.PeakHour, 40);

        Assert.All(Study.NightHours, hour => Assert.All(
            TruePressuresM(hour, Study.Schedule.OpeningsPct[hour]).Zip(peakM), pressure =>
                Assert.True(pressure.First >= pressure.Second)));
        Assert.Equal(
            TruePressuresM(3, 40)[0] - TruePressuresM(3, Study.Schedule.OpeningsPct[3])[0],
            Study.Schedule.CutsM[3],
            tolerance: 1);
        Assert.True(Study.Proof is { DaysBefore: 77, DaysAfter: 21, IsSignificant: true, FallM3h: > 0 });
    }

    [Fact]
    public void A_night_from_22_to_7_gets_its_least_opening_between_two_hour_shoulders()
    {
        var valve = new NightValve(0, [new(25, 4), new(20, 7.8125), new(10, 62.5)], UsualPct: 25);

        ValveSchedule schedule = ValveSchedule.Design(
            valve, [22, 23, 0, 1, 2, 3, 4, 5, 6], [.. Enumerable.Repeat(10.0, 24)], [.. Enumerable.Repeat(100.0, 24)],
            3);

        Assert.Equal((0.0625, 3), (Math.Round(schedule.Curve.C, 6), Math.Round(schedule.Curve.N, 6)));
        Assert.Equal("00:00=21 05:00=23 07:00=25 22:00=23", schedule.Settings().Values["valve.schedule"]);
    }

    [Fact]
    public void Without_a_surplus_the_valve_is_left_as_it_is()
    {
        var valve = new NightValve(0, [new(25, 4), new(20, 8)], UsualPct: 30);

        Assert.Equal(
            "00:00=30",
            ValveSchedule.Design(valve, [3], new double[24], [.. Enumerable.Repeat(100.0, 24)], 3).Text);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void Any_number_of_sources_is_fitted_with_the_loggers_elevation_unknown(int sources)
    {
        var file = new NightFile(
            "r",
            [.. Enumerable.Range(0, sources).Select(source => new NightSource($"q{source}", null, 60))],
            [new NightLogger("p", 0, null)]);
        double PressureM(double flowM3h) => 45 - (12 * Math.Pow(flowM3h / 300, 1.85));
        double FlowM3h(int hour) => 200 - (100 * Math.Cos(Math.Tau * (hour - 3) / 24));
        IEnumerable<ReportRow> rows = Enumerable.Range(0, 240).Select(hour => new ReportRow(
            DateTimeOffset.UnixEpoch.AddHours(hour),
            [.. file.Sources.Select(_ => FlowM3h(hour))],
            [.. file.Sources.Select(_ => 60.0)],
            [hour % 24 is >= 8 and < 13 ? PressureM(FlowM3h(hour)) : double.NaN]));

        Assert.Equal(
            PressureM(100) - PressureM(300), new NightStudy(file, [.. rows]).Loggers[0].SurplusM, tolerance: 0.3);
    }

    [Fact]
    public void Welchs_test_matches_a_case_worked_by_hand()
    {
        NightFlowTest test = NightFlowTest.Of([10, 12, 14], [7, 9, 11]);

        Assert.Equal(3 / Math.Sqrt(8 / 3.0), test.T, 9);
        Assert.Equal(3 + (2.776445 * Math.Sqrt(8 / 3.0)), test.FallHighM3h, 4);
        Assert.False(test.IsSignificant);
    }

    [Fact]
    public void Reports_without_the_night_hours_are_refused() =>
        Assert.Contains(
            "for 02:00",
            Assert
                .Throws<InputException>(() => new NightStudy(Sample, [.. Reports.Where(row => row.Time.Hour != 2)]))
                .Message);

    // The network that the reports were simulated on, without their noise.
    private static double[] TruePressuresM(int hour, double openingPct)
    {
        PipeNetwork network = InpFile.Read(Repository.PathOf("tools/samples/pressure/two-sources.inp"));
        var solver = new SteadySolver(network);
        solver.SetPatternTime(3600 * hour);
        solver.SetValveOpening(network.Valves.Single(), openingPct);
        foreach (Reservoir source in network.Reservoirs)
        {
            solver.SetSourceHead(source, source.ElevationM + (0.5 * Math.Cos(Math.Tau * (hour - 6) / 24)));
        }

        solver.Settle();
        return [solver.PressureM(network.FindNode("a2")), solver.PressureM(network.FindNode("c4"))];
    }
}
