using EdgePump.Estimation.Calibration;
using EdgePump.Estimation.Readings;
using EdgePump.Estimation.Tests.Studies;
using EdgePump.Hydraulics;
using Xunit.Abstractions;

namespace EdgePump.Estimation.Tests.Calibration;

public class CalibrationTests(ITestOutputHelper output)
{
    private static readonly Fitted[] RoughnessAndHeads = [Fitted.Roughness, Fitted.SourceHead];

    public static TheoryData<int, HeadLossFormula, Objective, StepMethod> Cases { get; } = AllCases();

    [Theory]
    [MemberData(nameof(Cases))]
    public void Roughness_and_source_heads_are_recovered_within_two_percent(
        int size, HeadLossFormula formula, Objective objective, StepMethod method)
    {
        (PipeNetwork truth, PipeNetwork model) = Town(size, formula);
        FitResult fit = Fit(model, Survey(truth, 0.02, new Random(1)), RoughnessAndHeads,
            new FitOptions { Objective = objective, Method = method });
        double worst = fit.Values.Max(value => Math.Abs((value.Value / TrueValue(truth, value.Unknown)) - 1));
        output.WriteLine($"{truth.Links.Count} pipes: worst {worst:P2} in {fit.Iterations} steps");
        Assert.InRange(worst, 0, 0.02);
        Assert.All(fit.Values, value => Assert.True(value.IsDetermined));
    }

    [Fact]
    public void Standard_errors_match_the_scatter_over_many_noisy_surveys()
    {
        (PipeNetwork truth, PipeNetwork model) = Town(5, HeadLossFormula.HazenWilliams);
        var random = new Random(3);
        double[] scores =
        [
            .. Enumerable
                .Range(0, 60)
                .SelectMany(_ => Fit(model, Survey(truth, 0.2, random), RoughnessAndHeads).Values)
                .Select(value => (value.Value - TrueValue(truth, value.Unknown)) / value.Std),
        ];
        double covered = scores.Average(score => Math.Abs(score) < 2 ? 1 : 0);
        output.WriteLine($"Errors over standard errors: {scores.Rms():0.00}; {covered:P0} within two");
        Assert.InRange(scores.Rms(), 0.8, 1.2);
    }

    [Fact]
    public void Narrowed_pipes_are_found()
    {
        PipeNetwork truth = Grid(5, HeadLossFormula.HazenWilliams, _ => 110);
        PipeNetwork model = Grid(5, HeadLossFormula.HazenWilliams, _ => 110);
        truth.Pipes.Where(pipe => pipe.DiameterM == 0.15).ToList().ForEach(pipe => pipe.DiameterM = 0.12);
        FitResult fit = Fit(model, Survey(truth, 0, new Random(1)), [Fitted.Diameter]);
        Assert.Equal([0.1, 0.12, 0.2, 0.3], fit.Values.Select(value => Math.Round(value.Value, 4)));
    }

    [Theory]
    [InlineData(Objective.Weighted)]
    [InlineData(Objective.Residual)]
    public void A_pipe_that_no_gauge_responds_to_keeps_its_value_and_is_flagged(Objective objective)
    {
        PipeNetwork truth = Hillside();
        PipeNetwork model = Hillside();
        truth.Pipes.ToList().ForEach(pipe => pipe.Roughness *= 0.85);
        Moment[] survey = Survey(truth, 0.02, new Random(1), node =>
            node.Id is "Station" or "Mill" or "School" or "Bridge");
        var test = new FieldTest(model, survey, Unknowns.Of(model, [Fitted.Roughness], pipe => pipe.Id));
        var values = GaussNewton
            .Fit(test, new FitOptions { Objective = objective })
            .Values.ToDictionary(value => value.Unknown.Name);
        Assert.Equal((false, 120.0), (values["P13"].IsDetermined, Math.Round(values["P13"].Value, 1)));
        Assert.True(values["P1"].IsDetermined);
        Assert.Equal(102, values["P1"].Value, 3.0);
    }

    [Fact]
    public void A_shut_valve_that_the_model_lacks_drives_roughness_to_its_bound_and_no_further()
    {
        PipeNetwork truth = Grid(5, HeadLossFormula.HazenWilliams, size => size == 0.1 ? 14 : 110);
        PipeNetwork model = Grid(5, HeadLossFormula.HazenWilliams, _ => 110);
        FittedValue small = Fit(model, Survey(truth, 0, new Random(1)), [Fitted.Roughness],
            new FitOptions { Objective = Objective.Residual }).Values[0];
        Assert.Equal((20.0, true), (Math.Round(small.Value, 6), small.IsAtBound));
    }

    [Fact]
    public void The_papers_neural_network_is_within_five_percent_on_new_cases_and_warns_beyond_its_range()
    {
        PipeNetwork loop = SquareLoop(100, 0.1);
        Sensor[] sensors = [Sensor.FlowIn(loop.FindLink("supply")), Sensor.HeadAt(loop.FindNode("4"))];
        double[] Read(double c, double drawM3s) =>
            [.. sensors.Select(sensor => sensor.ValueIn(new SteadySolver(SquareLoop(c, drawM3s))))];
        Unknown unknown = Unknowns.Of(loop, [Fitted.Roughness], pipe => pipe.Id == "2-5" ? pipe.Id : null)[0] with
        {
            Least = 80,
            Most = 140,
        };
        var test = new FieldTest(
            loop, [new Moment(0, [.. sensors.Select(sensor => new Observation(sensor, 0))])], [unknown]);
        var options = new NeuralOptions { Demands = [new VariedDemand((Junction)loop.FindNode("5"), 0.05, 0.15)] };
        NeuralFit[] fits = [new(test, options with { HiddenWidths = [2, 2, 2] }), new(test, options)];
        foreach (NeuralFit fit in fits)
        {
            var random = new Random(4);
            double[] errors =
            [
                .. Enumerable
                    .Range(0, 15)
                    .Select(_ => 80 + (60 * random.NextDouble()))
                    .Select(c =>
                        Math.Abs((fit.Estimate(Read(c, 0.05 + (0.1 * random.NextDouble()))).Values[0].Value / c) - 1)),
            ];
            output.WriteLine($"Neural: mean {errors.Average():P1}, worst {errors.Max():P1}");
            Assert.InRange(errors.Max(), 0, 0.05);
            Assert.Empty(fit.Estimate(Read(110, 0.1)).Warnings);
            Assert.NotEmpty(fit.Estimate(Read(65, 0.06)).Warnings);
            Assert.NotEmpty(fit.Estimate(Read(110, 0.25)).Warnings);
        }
    }

    [Theory]
    [InlineData("pipe,group\nP1,Süd\nP2,SÜD\n")]
    [InlineData("Group;Pipe\nSüd;P1\nsüd;P2\n")]
    [InlineData("P1\tSüd\nP2\tSüd\n")]
    public void A_list_of_groups_means_the_same_however_it_was_saved(string text)
    {
        using var folder = new TempFolder();
        PipeNetwork model = Hillside();
        Unknown only = Assert.Single(
            Unknowns.Of(model, [Fitted.Roughness], Unknowns.ByList(folder.Write("groups.csv", text), model)));
        Assert.Equal(("Süd", 2), (only.Name, only.Members.Count));
    }

    private static TheoryData<int, HeadLossFormula, Objective, StepMethod> AllCases()
    {
        TheoryData<int, HeadLossFormula, Objective, StepMethod> cases = [];
        foreach (int size in new[] { 5, 11 })
        {
            foreach (HeadLossFormula formula in new[] { HeadLossFormula.HazenWilliams, HeadLossFormula.ChezyManning })
            {
                foreach (Objective objective in Enum.GetValues<Objective>())
                {
                    Array.ForEach(Enum.GetValues<StepMethod>(), method => cases.Add(size, formula, objective, method));
                }
            }
        }

        return cases;
    }

    private static PipeNetwork Hillside() => InpFile.Read(Repository.PathOf("tools/samples/networks/hillside.inp"));

    private static PipeNetwork Grid(int size, HeadLossFormula formula, Func<double, double> roughness) =>
        StreetGrid.Build(size, size - 1, formula, roughness);

    private static (PipeNetwork Truth, PipeNetwork Model) Town(int size, HeadLossFormula formula)
    {
        bool isManning = formula == HeadLossFormula.ChezyManning;
        PipeNetwork model = Grid(size, formula, _ => isManning ? 0.011 : 130);
        model.Reservoirs.Zip([3.0, -2.0]).ToList().ForEach(pair => pair.First.ElevationM += pair.Second);
        return (
            Grid(size, formula, diameterM => isManning ? 0.017 - (0.015 * diameterM) : 60 + (200 * diameterM)),
            model);
    }

    private static double TrueValue(PipeNetwork truth, Unknown unknown) =>
        unknown.Kind == Fitted.SourceHead
            ? truth.Nodes[unknown.Members[0]].ElevationM
            : ((Pipe)truth.Links[unknown.Members[0]]).Roughness;

    private static FitResult Fit(PipeNetwork model, Moment[] survey, Fitted[] kinds, FitOptions options = null) =>
        GaussNewton.Fit(new FieldTest(model, survey, Unknowns.Of(model, kinds, Unknowns.ByDiameter)), options);

    /// <summary>Twelve hours of heads at every third junction, and the flow in the last link.</summary>
    private static Moment[] Survey(PipeNetwork truth, double noiseM, Random random, Func<Node, bool> isGauged = null)
    {
        Sensor[] sensors = [.. truth.Junctions.Where(isGauged ?? (node => node.Index % 3 == 0))
            .Select(Sensor.HeadAt), Sensor.FlowIn(truth.Links[^1])];
        var run = new ExtendedPeriodRun(truth) { EndS = 11 * 3600 };
        var noise = new SensorNoise(noiseM, 10 * noiseM);
        Observation Read(Sensor sensor) =>
            new(sensor, sensor.ValueIn(run.Solver) + (noise.SdOf(sensor) * random.Normal()));

        List<Moment> moments = [];
        while (run.SolveNext())
        {
            run.Solver.Settle();
            moments.Add(new Moment(run.TimeS, Array.ConvertAll(sensors, Read)));
        }

        return [.. moments.Where(moment => moment.TimeS % 3600 == 0)];
    }

    private static PipeNetwork SquareLoop(double c, double drawM3s)
    {
        var loop = new PipeNetwork();
        Node[] nodes =
        [
            loop.AddJunction("2", 0),
            loop.AddJunction("3", 0, 0.2),
            loop.AddJunction("4", 0, 0.15),
            loop.AddJunction("5", 0, drawM3s),
        ];
        loop.AddPipe("supply", loop.AddReservoir("1", 50), nodes[0], 1, 1, 140);
        loop.AddPipe("2-3", nodes[0], nodes[1], 300, 0.35, 100);
        loop.AddPipe("3-4", nodes[1], nodes[2], 500, 0.25, 100);
        loop.AddPipe("4-5", nodes[2], nodes[3], 700, 0.3, 100);
        loop.AddPipe("2-5", nodes[0], nodes[3], 900, 0.4, c);
        return loop;
    }
}
