using EdgePump.Estimation.Demands;
using EdgePump.Estimation.Readings;
using EdgePump.Estimation.Tests.Studies;
using EdgePump.Hydraulics;
using MathNet.Numerics.LinearAlgebra.Double;
using Xunit.Abstractions;

namespace EdgePump.Estimation.Tests.Demands;

public class DemandFilterTests(ITestOutputHelper output)
{
    private static readonly MainsBlock Block = new();
    private static readonly List<BlockStep> Usual = Block.Run();

    [Fact]
    public void From_a_start_half_too_low_it_settles_within_120_steps()
    {
        double At(Range steps) => Usual[steps].SelectMany(step => step.HeadErrorsM).Rms();
        output.WriteLine(
            $"Heads: {At(..1):0.0} m at first, {At(50..120):0.000} m from step 50 to 120, "
                + $"and {At(194..264):0.000} m a day later");
        Assert.InRange(At(50..120), 0, Math.Min(At(..1) / 100, 2 * At(194..264)));
    }

    [Fact]
    public void Unmeasured_heads_are_within_a_tenth_of_a_metre_also_as_valves_move()
    {
        double atMovesM = Usual
            .Where((_, step) => step >= 120 && MainsBlock.ValvesMoveAt(step))
            .SelectMany(step => step.HeadErrorsM)
            .Rms();
        double covered = Usual[120..].SelectMany(step => step.HeadErrorsM.Zip(step.HeadSdsM))
            .Average(pair => Math.Abs(pair.First) < 2 * pair.Second ? 1 : 0);
        output.WriteLine(
            $"Heads: {Errors(Usual).HeadM:0.000} m; at valve moves {atMovesM:0.000} m; {covered:P0} within two sds");
        Assert.InRange(Errors(Usual).HeadM, 0, 0.1);
        Assert.InRange(atMovesM, 0, 0.1);
        Assert.InRange(covered, 0.9, 1);
    }

    [Fact]
    public void A_missing_pump_speed_does_not_stop_the_pump()
    {
        PipeNetwork network = InpFile.Read(Repository.PathOf("tools/samples/networks/hillside.inp"));
        int pump = network.Pumps.First().Index;
        double FlowM3s(params Observation[] readings)
        {
            var filter = new DemandFilter(network, []);
            filter.Predict(new Moment(0, readings));
            return filter.State().FlowsM3s.Values[pump];
        }

        Assert.True(FlowM3s() > 0);
        Assert.Equal(FlowM3s(), FlowM3s(new Observation(new Sensor(Quantity.Opening, pump), double.NaN)));
    }

    [Fact]
    public void A_demand_at_an_unmetered_inflow_cannot_be_told_from_it()
    {
        Assert.Contains(Block.Advice.IndistinguishableGroups(), group =>
            group.Contains("demand at N19") && group.Contains("inflow at N19"));
        DemandZone draw = Block.Filter.Layout.Zones.Single(zone => zone.Name == "demand at N19");
        int index = Array.IndexOf(Block.Filter.Layout.Zones, draw);
        double sd = Math.Sqrt(Block.Filter.Layout.BoundaryCovariance(Block.Filter.Estimate.Covariance)[index][index]);
        Assert.InRange(sd, 0.25, 1);
    }

    [Fact]
    public void Metering_the_inflows_helps_everything()
    {
        var metered = Errors(new MainsBlock { Meters = [.. Block.Meters, "in-1", "in-29", "19-24"] }.Run());
        var usual = Errors(Usual);
        output.WriteLine($"Usual {usual}; metered {metered}");
        Assert.True(
            metered.HeadM < usual.HeadM && metered.FlowM3h < usual.FlowM3h && metered.DemandM3h < usual.DemandM3h);
    }

    [Fact]
    public void One_more_meter_helps_the_flows_more_than_two_more_gauges()
    {
        string[] Best(Quantity kind, int count) =>
            [.. Block.Advice.Best(kind, count).Select(gain => gain.Sensor.IdIn(Block.Filter.Network))];
        var meter = Errors(new MainsBlock { Meters = [.. Block.Meters, .. Best(Quantity.Flow, 1)] }.Run());
        var gauges = Errors(new MainsBlock { Gauges = [.. Block.Gauges, .. Best(Quantity.Head, 2)] }.Run());
        output.WriteLine($"A meter {meter}; two gauges {gauges}");
        Assert.True(meter.FlowM3h < gauges.FlowM3h);
    }

    [Fact]
    public void Linearising_over_one_step_costs_millimetres()
    {
        var block = new MainsBlock();
        block.Run(150);
        DemandFilter filter = block.Filter;
        List<double> headsM = [];
        List<double> flowsM3h = [];
        for (int step = 150; step < 294; step++)
        {
            NetworkState before = filter.State();
            double[] was = filter.Layout.BoundaryValues(filter.Estimate.Mean);
            var heads = DenseMatrix.OfRowArrays(filter.MeasurementModel.HeadJacobian);
            var flows = DenseMatrix.OfRowArrays(filter.MeasurementModel.FlowJacobian);
            filter.Predict(new Moment(step * MainsBlock.StepS, []));
            DenseVector moved =
                new DenseVector(filter.Layout.BoundaryValues(filter.Estimate.Mean)) - new DenseVector(was);
            NetworkState after = filter.State();
            DenseVector linearHeadsM = new DenseVector(before.HeadsM.Values) + (heads * moved);
            DenseVector linearFlowsM3s = new DenseVector(before.FlowsM3s.Values) + (flows * moved);
            headsM.AddRange(linearHeadsM - new DenseVector(after.HeadsM.Values));
            flowsM3h.AddRange(3600 * (linearFlowsM3s - new DenseVector(after.FlowsM3s.Values)));
        }

        output.WriteLine($"Linearising: {headsM.Average(Math.Abs):0.0000} m, {flowsM3h.Average(Math.Abs):0.000} m3/h");
        Assert.InRange(headsM.Average(Math.Abs), 1e-6, 0.004);
        Assert.InRange(flowsM3h.Average(Math.Abs), 1e-6, 0.05);
    }

    [Fact]
    public void Gaps_spikes_and_a_gauge_stuck_at_zero_do_little_harm()
    {
        var random = new Random(5);
        List<BlockStep> steps = new MainsBlock
        {
            InjectFault = (step, reading) => reading with
            {
                Value = random.NextDouble() switch
                {
                    _ when step > 200 && reading.Sensor == new Sensor(Quantity.Head, 10) => 0,
                    < 0.2 => double.NaN,
                    < 0.23 when step > 0 => reading.Value * 3,
                    _ => reading.Value,
                },
            },
        }.Run();
        output.WriteLine($"With faults {Errors(steps)}");
        Assert.InRange(Errors(steps).HeadM, 0, 0.15);
        Assert.All(steps[201..], step => Assert.True(step.Outliers > 0));
    }

    [Fact]
    public void After_a_year_the_covariance_is_still_positive_and_the_heads_are_good()
    {
        PipeNetwork town = InpFile.Read(Repository.PathOf("tools/samples/networks/hillside.inp"));
        Sensor[] sensors = [.. "Hilltop School Boatyard".Split(' ')
            .Select(id => Sensor.HeadAt(town.FindNode(id))), Sensor.FlowIn(town.Pumps.Single())];
        var filter = new DemandFilter(town, sensors, new FilterOptions { Zones = 3 });
        var truth = new SteeredRun(town);
        var random = new Random(1);
        List<double> errorsM = [];
        for (long timeS = 1800; timeS <= 365 * 86_400; timeS += 1800)
        {
            truth.Solver.Settle();
            while (truth.TimeS < timeS)
            {
                truth.StepTowards(timeS);
                truth.Solver.SetDemandScale(1 + (0.2 * Math.Sin(timeS / 5e6)));
                truth.Solver.Settle();
            }

            var moment = new Moment(timeS, [.. sensors.Select(each =>
                new Observation(each, each.ValueIn(truth.Solver) + (new SensorNoise().SdOf(each) * random.Normal())))]);
            filter.Predict(moment);
            filter.Correct(moment);
            errorsM.Add(
                filter.MeasurementModel.Solver.HeadM(town.FindNode("Bridge"))
                    - truth.Solver.HeadM(town.FindNode("Bridge")));
        }

        var covariance = DenseMatrix.OfRowArrays(filter.Estimate.Covariance);
        output.WriteLine(
            $"After a year: {errorsM[^1000..].Rms():0.00} m; in the first month: {errorsM[440..1440].Rms():0.00} m");
        Assert.True(covariance.IsSymmetric());
        Assert.All(covariance.Evd().EigenValues, value => Assert.InRange(value.Real, 1e-12, 10));
        Assert.InRange(errorsM[^1000..].Rms(), 0, 0.3);
    }

    [SkippableTheory]
    [InlineData(true)]
    [InlineData(false)]
    public void On_a_real_town_it_predicts_twice_as_well_as_scaling_all_demands(bool reportsPumpStates)
    {
        var town = new ZonedTown(Prerequisite.ReferenceData("networks/C-Town.inp"))
        {
            ReportsPumpStates = reportsPumpStates,
        };
        (double filterM, double scalingM, double coveredPct) = town.Compare(
            days: 4, stepS: 600, new FilterOptions { Harmonics = 6 });
        output.WriteLine(
            $"Pump states reported {reportsPumpStates}: filter {filterM:0.00} m, scaling {scalingM:0.00} m; "
                + $"{coveredPct:0} % within two sds");
        Assert.InRange(filterM, 0, scalingM / 2);
        Assert.InRange(coveredPct, 85, 100);
    }

    private static (double HeadM, double FlowM3h, double DemandM3h) Errors(List<BlockStep> steps) => (
        steps[120..].SelectMany(step => step.HeadErrorsM).Rms(),
        steps[120..].SelectMany(step => step.FlowErrorsM3h).Rms(),
        steps[120..].SelectMany(step => step.DemandErrorsM3h).Rms());
}
