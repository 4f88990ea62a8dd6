using EdgePump.Common;
using EdgePump.Estimation.Pressure;
using EdgePump.Hydraulics;

namespace EdgePump.Estimation.Tests.Pressure;

public class SavingsTests
{
    // The law that the paper's leak column follows, though its text states 5e-5 and 1.15.
    private static readonly LeakLaw PaperLeak = new(5.95e-5, 1.11);

    // Table 2-10 of Yokokawa (2017): discharge, end pressure and leakage in L/s. Its 20.00 at (25, 0.4) and 28.67 at
    // (30.8, 0.2) are misprints.
    public static TheoryData<double, double[]> Table =>
        new()
        {
            { 1.0, [47.78, 20.00, 28.804] },
            {
                0.8,
                [47.78, 29.39, 36.565, 45, 26.61, 33.308, 42.5, 24.11, 30.415, 40, 21.61, 27.557, 38.4, 20.00, 25.748]
            },
            {
                0.6,
                [
                    47.78, 36.98, 43.017, 45, 34.20, 39.686, 42.5, 31.70, 36.721, 40, 29.20, 33.787, 38.4, 27.60,
                    31.927, 37.5, 26.70, 30.886, 35, 24.20, 28.021, 32.5, 21.70, 25.193, 30.8, 20.00, 23.294,
                ]
            },
            {
                0.4,
                [
                    47.78, 42.68, 47.995, 45, 39.90, 44.574, 42.5, 37.40, 41.562, 40, 34.90, 38.578, 38.4, 33.30,
                    36.684, 37.5, 32.40, 35.624, 35, 29.90, 32.702, 32.5, 27.40, 29.814, 30.8, 25.70, 27.870, 30,
                    24.90, 26.961, 27.5, 22.40, 24.148, 25, 19.90, 21.487,
                ]
            },
            {
                0.2,
                [
                    38.4, 36.99, 39.809, 37.5, 36.09, 38.738, 35, 33.59, 35.782, 32.5, 31.09, 32.858, 30.8, 29.39,
                    30.888, 30, 28.59, 29.967, 27.5, 26.09, 27.113, 25, 23.59, 24.297, 22.5, 21.09, 21.523, 21.41,
                    20.00, 20.328,
                ]
            },
        };

    [Theory]
    [MemberData(nameof(Table))]
    public void The_thirteen_nodes_give_every_cell_of_the_papers_table(double ratio, double[] cells)
    {
        NetworkZone zone = ThirteenNodes(leakIsInDemand: true);

        Assert.All(cells.Chunk(3), cell =>
        {
            ZoneState state = zone.At(cell[0], ratio);
            Assert.Equal(cell[1], state.EndM, tolerance: 0.4);
            Assert.Equal(cell[2], state.LeakM3h / 3.6, tolerance: 0.03 * cell[2]);
        });
    }

    [Theory]
    [InlineData(1.0, 47.78, 28.80)]
    [InlineData(0.8, 38.40, 25.75)]
    [InlineData(0.6, 30.80, 23.29)]
    [InlineData(0.2, 21.41, 20.33)]
    public void The_least_discharge_for_20_m_is_the_papers(double ratio, double dischargeM, double leakLs)
    {
        ZoneState state = ThirteenNodes(leakIsInDemand: true).Keeping(20, ratio);

        Assert.Equal(dischargeM, state.DischargeM, tolerance: 0.4);
        Assert.Equal(leakLs, state.LeakM3h / 3.6, tolerance: 0.03 * leakLs);
        Assert.Equal("13", state.EndNode);
    }

    [Fact]
    public void Leakage_on_top_of_the_demands_is_pumped_too_and_needs_more_pressure()
    {
        ZoneState state = ThirteenNodes(leakIsInDemand: false).Keeping(20, 1);

        Assert.Equal(864 + state.LeakM3h, state.FlowM3h, tolerance: 0.05);
        Assert.InRange(state.DischargeM, 52, 56);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void The_coefficient_is_fitted_to_a_known_loss(bool leakIsInDemand)
    {
        SavingsStudy study = SavingsStudy.Of(
            ThirteenNodes(leakIsInDemand),
            new SavingsInputs(20, SavingsInputs.TownDay) { KnownLossM3PerDay = 980 });

        Assert.Equal(980, study.Fixed.LeakM3, tolerance: 0.1);
        Assert.InRange(study.Controlled.LeakM3, 550, 700);
        Assert.All(study.Hours, hour => Assert.Equal(20, hour.Controlled.EndM, tolerance: 0.01));
        Assert.All(study.Hours, hour =>
            Assert.Equal(
                hour.Controlled.DischargeM, 20 + study.FitCurve().DropM(hour.Controlled.FlowM3h), tolerance: 0.1));
        Assert.InRange(study.FitPlane().MaxErrorM3h, 0, 3);
    }

    [Fact]
    public void A_zone_that_no_curve_would_keep_at_its_pressure_gets_none()
    {
        SavingsStudy study = SavingsStudy.Of(ThirteenNodes(true), new SavingsInputs(20, SavingsInputs.TownDay));
        HourSavings Uphill(HourSavings hour) =>
            hour.Hour != 12
                ? hour
                : hour with
                {
                    Controlled = hour.Controlled with { DischargeM = hour.Controlled.DischargeM + 5 },
                };

        Assert.Contains(
            "needs an end sensor",
            Assert
                .Throws<CannotCompleteException>((study with { Hours = [.. study.Hours.Select(Uphill)] }).FitCurve)
                .Message);
    }

    [Fact]
    public void From_a_curve_alone_the_power_saved_is_rho_g_q_times_the_head_saved_over_the_efficiency()
    {
        var zone = new CurveZone(new HeadLossCurve(0, 20, 720, 2), peakFlowM3h: 720) { Leak = new LeakLaw(1e-4, 1) };
        var inputs = new SavingsInputs(30, [1, .. Enumerable.Repeat(0.5, 23)])
        {
            Efficiency = 0.8,
            PricePerKwh = 0.2,
            PricePerM3 = 1,
        };

        SavingsStudy study = SavingsStudy.Of(zone, inputs);

        double savedKwh = 23 * 9.80665 * 0.1 * (50 - 35) / 0.8;
        double savedM3 = 23 * 0.36 * (47.5 - 32.5);
        Assert.Equal(50, study.FixedDischargeM);
        Assert.Equal(savedKwh, study.SavedPerDay.EnergyKwh, 6);
        Assert.Equal(savedM3, study.SavedPerDay.LeakM3, 6);
        Assert.Equal(365 * ((0.2 * savedKwh) + savedM3), study.SavedPerYear.Cost, 6);
    }

    [Fact]
    public void A_junction_that_the_source_cannot_raise_is_named()
    {
        var network = new PipeNetwork();
        Junction near = network.AddJunction("near", 100, 0.01);
        Junction far = network.AddJunction("far", 100, 0.01);
        network.AddPipe("main", network.AddReservoir("station", 150), near, 100, 0.2, 120);
        network.AddValve("prv", near, far, ValveKind.PressureReducing, 0.2, setting: 15);
        var zone = new NetworkZone(network, "station", leakIsInDemand: true);

        Assert.Equal(100, zone.GroundM);
        Assert.Contains(
            "junction far at 15 m",
            Assert.Throws<CannotCompleteException>(() => zone.Keeping(20, 1)).Message);
    }

    private static NetworkZone ThirteenNodes(bool leakIsInDemand)
    {
        PipeNetwork network = InpFile.Read(Repository.PathOf("tools/samples/pressure/thirteen-nodes.inp"));
        return new NetworkZone(network, "station", leakIsInDemand) { Leak = PaperLeak };
    }
}
