using EdgePump.Common;
using EdgePump.Estimation.Pressure;
using MathNet.Numerics.Distributions;

namespace EdgePump.Estimation.Tests.Pressure;

public class EndPressureTests
{
    private static readonly double[] FlowsM3h = [.. Enumerable.Range(0, 100).Select(row => 200.0 + (8 * row))];

    [Fact]
    public void The_papers_main_is_recovered_from_its_own_drops()
    {
        HeadLossCurve curve = HeadLossFit.Of(FlowsM3h, Array.ConvertAll(FlowsM3h, PaperDropM)).Curve;

        Assert.Equal(3.03, curve.Exponent, tolerance: 0.002);
        Assert.Equal(432, curve.Resistance, tolerance: 1.5);
        Assert.Equal(-2, curve.StaticM, tolerance: 0.005);
    }

    [Fact]
    public void The_standard_errors_are_the_scatter_of_repeated_noisy_fits()
    {
        var random = new Random(3);
        HeadLossFit[] fits =
        [
            .. Enumerable
                .Range(0, 60)
                .Select(_ =>
                    HeadLossFit.Of(
                        FlowsM3h,
                        Array.ConvertAll(FlowsM3h, flow => Normal.Sample(random, PaperDropM(flow), 0.3)))),
        ];

        double Scatter(Func<HeadLossFit, double> miss) => Math.Sqrt(fits.Average(fit => Math.Pow(miss(fit), 2)));
        Assert.InRange(Scatter(fit => (fit.Curve.Exponent - 3.03) / fit.ExponentStd), 0.7, 1.3);
        Assert.InRange(Scatter(fit => (fit.Curve.StaticM + 2) / fit.StaticStdM), 0.7, 1.3);
    }

    [Fact]
    public void A_log_at_one_flow_or_with_its_columns_swapped_gives_no_curve()
    {
        Assert.Contains("shows no curve",
            Assert.Throws<CannotCompleteException>(() => HeadLossFit.Of([500, 501, 502], [3, 3.1, 3])).Message);
        Assert.Contains("swapped", Assert.Throws<CannotCompleteException>(() =>
            HeadLossFit.Of(FlowsM3h, Array.ConvertAll(FlowsM3h, flow => -PaperDropM(flow)))).Message);
    }

    [Fact]
    public void With_two_sources_the_regression_finds_what_each_adds()
    {
        var random = new Random(1);
        double[] Column(double low, double high) =>
            [.. FlowsM3h.Select(_ => ContinuousUniform.Sample(random, low, high))];
        double[] west = Column(40, 45);
        double[] east = Column(38, 42);
        double[] eastFlow = Column(100, 300);
        double[] endM = [.. FlowsM3h.Select((flow, row) =>
            3 + (0.7 * west[row]) + (0.3 * east[row]) - (0.01 * flow) - (0.004 * eastFlow[row]))];
        LoggedColumn[] discharges = [new("west", west), new("east", east)];
        LoggedColumn[] flows = [new("q1", FlowsM3h), new("q2", eastFlow)];

        EndPressureStudy study = EndPressureStudy.Of(new PressureLog(discharges, flows, endM, 0));

        Assert.Equal([3, 0.7, 0.3, -0.01, -0.004], study.Regression.Select(term => Math.Round(term.Factor, 5)));
        Assert.Equal(1, study.RegressionAgreement.R2, 6);
        Assert.True(study.CurveAgreement.RmsErrorM > 0.3);
    }

    [Fact]
    public void A_version_1_settings_file_still_gives_its_curve_and_a_newer_one_is_refused()
    {
        using var folder = new TempFolder();
        const string Frozen = """{"version":1,"values":{"headloss.static_m":-2,"headloss.loss_m":8.9,"""
            + """ "headloss.flow_m3h":1000,"headloss.exponent":3}}""";

        Assert.Equal(new HeadLossCurve(-2, 8.9, 1000, 3), StudySettings.ReadCurve(folder.Write("1.json", Frozen)));
        Assert.Contains("Update EdgePump", Assert.Throws<InputException>(() =>
            StudySettings.ReadCurve(folder.Write("2.json", Frozen.Replace(":1,", ":2,")))).Message);
    }

    [Fact]
    public void A_result_that_no_station_would_take_is_not_made_into_settings() =>
        Assert.Contains(
            "headloss.loss_m",
            Assert
                .Throws<CannotCompleteException>(() => StudySettings.For(new HeadLossCurve(0, 900, 100, 2), null))
                .Message);

    private static double PaperDropM(double flowM3h) => (432 * Math.Pow(flowM3h / 3600, 3.03)) - 2;
}
