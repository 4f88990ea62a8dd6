using EdgePump.Estimation.Demands;
using EdgePump.Estimation.Readings;
using EdgePump.Hydraulics;

namespace EdgePump.Estimation.Tests.Studies;

/// <summary>The errors of one step's prediction, at the nodes without a gauge and in all pipes and demands.</summary>
internal sealed record BlockStep(
    double[] HeadErrorsM, double[] HeadSdsM, double[] FlowErrorsM3h, double[] DemandErrorsM3h, int Outliers);

/// <summary>
/// A made-up block of mains like Kawamura's: 29 nodes, 37 mains of which 12 have a valve, 3 inflows, 2 meters and 7
/// gauges. Demands, inflows and the reference head are periodic, and the filter's model has half of each.
/// </summary>
internal sealed class MainsBlock
{
    public const int StepS = 600;

    /// <summary>Each main is named by its two nodes. A "v" marks one with a valve.</summary>
    private static readonly string[] Mains =
    [
        .. (
            "1-2v 1-6v 2-3 2-4v 3-5 4-5 4-7 5-10v 6-7 6-8 7-14v 8-9 9-13 10-11 10-14 11-12 12-15 13-14 "
            + "13-17 14-16v 15-16 15-21 "
            + "16-20v 17-18v 18-19 18-20 19-24 20-22 21-22 22-23v 23-25 23-26 24-25v 25-28 26-27v 27-29 28-29v"
        ).Split(' '),
    ];

    private readonly PipeNetwork _town = Build(1);

    public string[] Gauges { get; init; } = ["N3", "N5", "N11", "N12", "N15", "N17", "N22"];

    public string[] Meters { get; init; } = ["18-19", "23-25"];

    /// <summary>Given the step and a reading, returns the reading that the filter gets.</summary>
    public Func<int, Observation, Observation> InjectFault { get; init; } = (_, reading) => reading;

    public DemandFilter Filter { get; private set; } = null!;

    public SensorAdvice Advice { get; private set; } = null!;

    public static bool ValvesMoveAt(int step) => step % 36 == 0;

    public List<BlockStep> Run(int steps = 288)
    {
        Sensor[] sensors =
        [
            .. Gauges.Select(id => Sensor.HeadAt(_town.FindNode(id)!)),
            .. Meters.Select(id => Sensor.FlowIn(_town.FindLink(id)!)),
        ];
        Filter = new DemandFilter(Build(0.5), sensors, new FilterOptions { SourceHeadSdM = 30 });
        Advice = new SensorAdvice(Filter, sensors);
        var truth = new SteadySolver(_town);
        var demandNoise = new Random(1);
        var sensorNoise = new Random(2);
        Junction[] unmeasured = [.. _town.Junctions.Where(node => !Gauges.Contains(node.Id))];
        return [.. Enumerable.Range(0, steps).Select(Step)];

        BlockStep Step(int step)
        {
            Observation[] openings = SetTruth(truth, step, step * (StepS / 86_400.0), demandNoise);
            var moment = new Moment(
                (long)step * StepS,
                [.. openings, .. sensors.Select(sensor => InjectFault(step, Read(sensor)))]);
            Filter.Predict(moment);
            NetworkState state = Filter.State();
            int outliers = Filter.Correct(moment).Count;
            if (step >= steps - 144 && step % 12 == 0)
            {
                Advice.Add();
            }

            return new BlockStep(
                [.. unmeasured.Select(node => state.HeadsM.Values[node.Index] - truth.HeadM(node))],
                [.. unmeasured.Select(node => state.HeadsM.Sds[node.Index])],
                [.. _town.Pipes.Select(pipe => 3600 * (state.FlowsM3s.Values[pipe.Index] - truth.FlowM3s(pipe)))],
                [
                    .. _town.Junctions.Select(node =>
                        3600 * (state.DemandsM3s.Values[node.Index] - truth.DemandM3s(node))),
                ],
                outliers);
        }

        Observation Read(Sensor sensor) =>
            new(sensor, sensor.ValueIn(truth) + (new SensorNoise().SdOf(sensor) * sensorNoise.Normal()));
    }

    private static PipeNetwork Build(double share)
    {
        var network = new PipeNetwork();
        var random = new Random(9);
        Junction[] nodes =
            [.. Enumerable.Range(1, 29)
                .Select(number => network.AddJunction($"N{number}", 0, share * (30 + random.Next(50)) / 3600))];
        foreach (string main in Mains)
        {
            int[] ends = Array.ConvertAll(main.TrimEnd('v').Split('-'), int.Parse);
            Node from = nodes[ends[0] - 1];
            double diameterM = ends.Any(end => end is 1 or 19 or 29) ? 0.5 : 0.25 + (0.05 * random.Next(5));
            if (main.EndsWith('v'))
            {
                from = network.AddValve(main, from, network.AddJunction(main, 0), ValveKind.Throttle, diameterM).To;
            }

            network.AddPipe(main.TrimEnd('v'), from, nodes[ends[1] - 1], 100 + random.Next(1100), diameterM, 100);
        }

        network.AddPipe("in-1", network.AddReservoir("Works", 60 * share), nodes[0], 100, 0.9, 100);
        nodes[18].Demands.Add(new Demand(-500 * share / 3600));
        network.AddPipe("in-29", network.AddJunction("Import", 0, -300 * share / 3600), nodes[28], 100, 0.4, 100);
        return network;
    }

    private static double PeriodicM3s(Junction junction, int category, double days)
    {
        double phase = 0.1 * Math.Sin(7 * (junction.Index + category));
        double size = 1 + (0.3 * Math.Cos(3 * junction.Index));
        return junction.Demands[category].BaseM3s
            * (1 - (0.35 * size * double.CosPi((2 * days) + phase)) - (0.15 * size * double.SinPi((4 * days) + phase)));
    }

    private Observation[] SetTruth(SteadySolver truth, int step, double days, Random noise)
    {
        foreach (Junction junction in _town.Junctions)
        {
            truth.SetDemand(
                junction,
                junction.Demands.Select((_, category) => PeriodicM3s(junction, category, days)).Sum()
                    + (junction.Demands.Count * noise.Normal() / 3600));
        }

        truth.SetSourceHead(
            _town.Reservoirs.Single(),
            60 + (1.5 * double.CosPi(2 * days)) + (0.5 * double.SinPi(4 * days)));
        double[] openingsPct = [30, 60, 80, 45];
        Observation[] openings =
        [
            .. _town.Valves.Select(
                (valve, index) =>
                    new Observation(
                        new Sensor(Quantity.Opening, valve.Index),
                        openingsPct[((step / 36) + (index % 2)) % 4])),
        ];
        Array.ForEach(openings, opening => opening.ApplyOpening(truth));
        truth.Settle();
        return openings;
    }
}
