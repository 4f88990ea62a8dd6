using EdgePump.Estimation.Demands;
using EdgePump.Estimation.Readings;
using EdgePump.Hydraulics;

namespace EdgePump.Estimation.Tests.Studies;

/// <summary>
/// Simulated days on a real model, with its pumps, tanks and controls. The truth gives each of the model's patterns a
/// daily shape of its own, made of peaks and plateaus, with a slow random drift; each junction has its own size and
/// noise. The estimators' model has constant demands. Inflows and pumps are metered, and one node in twenty has a
/// gauge, the tanks first.
/// </summary>
internal sealed class ZonedTown
{
    private readonly PipeNetwork _truth;
    private readonly int[] _zoneOf;
    private readonly Random _random;
    private readonly double[] _size;
    private readonly double[] _drift = new double[5];

    public ZonedTown(string path, int seed = 1)
    {
        _truth = InpFile.Read(path);
        Model = InpFile.Read(path);
        _random = new Random(seed);
        List<Pattern> patterns = [.. _truth.Patterns];
        _zoneOf =
        [
            .. _truth.Nodes.Select(node =>
                (node as Junction)?.Demands.MaxBy(each => each.BaseM3s)?.Pattern is { } pattern
                    ? patterns.IndexOf(pattern) % 5
                    : 0),
        ];
        _size = [.. _truth.Nodes.Select(_ => 1 + (0.15 * _random.Normal()))];
        foreach (Junction junction in Model.Junctions)
        {
            double meanM3s = junction.Demands.Sum(demand => demand.BaseM3s * (demand.Pattern?.MeanFactor ?? 1));
            junction.Demands.Clear();
            junction.Demands.Add(new Demand(meanM3s));
        }

        Junction[] consumers = [.. Model.Junctions.Where(junction => junction.Demands[0].BaseM3s > 0)];
        int gauges = (Model.Nodes.Count / 20) - Model.Tanks.Count();
        Sensors =
        [
            .. Model.Tanks.Select(Sensor.HeadAt),
            .. Enumerable.Range(0, gauges).Select(index => Sensor.HeadAt(consumers[index * consumers.Length / gauges])),
            .. Model
                .Links.Where(link => link is Pump || link.From is Reservoir || link.To is Reservoir)
                .Select(Sensor.FlowIn),
        ];
        Unmeasured = [.. Model.Junctions.Where(junction => !Sensors.Contains(Sensor.HeadAt(junction)))];
    }

    public PipeNetwork Model { get; }

    public Sensor[] Sensors { get; }

    /// <summary>
    /// Whether both estimators are told which pumps run, as the paper's is told its valves' openings.
    /// </summary>
    public bool ReportsPumpStates { get; init; }

    public Junction[] Unmeasured { get; }

    public IEnumerable<(Moment Moment, SteadySolver Truth)> Days(double days, int stepS)
    {
        var run = new SteeredRun(_truth);
        for (long timeS = 0; timeS < days * 86_400; timeS += stepS)
        {
            MoveTo(run, timeS);
            SetDemands(run.Solver, timeS / 3600.0 % 24, stepS);
            run.Solver.Settle();
            yield return (
                new Moment(
                    timeS,
                    [.. Sensors.Select(Read), .. _truth.Pumps.Where(_ => ReportsPumpStates).Select(Speed)]),
                run.Solver);
        }

        Observation Speed(Pump pump) =>
            new(new Sensor(Quantity.Opening, pump.Index), run.Solver.StatusOf(pump) == LinkStatus.Closed ? 0 : 100);

        Observation Read(Sensor sensor) =>
            new(sensor, sensor.ValueIn(run.Solver) + (new SensorNoise().SdOf(sensor) * _random.Normal()));
    }

    /// <summary>The root mean square error of unmeasured heads after two days, one step ahead.</summary>
    public (double FilterM, double ScalingM, double WithinTwoSdsPct) Compare(
        double days,
        int stepS,
        FilterOptions? options = null)
    {
        var filter = new DemandFilter(Model, Sensors, options);
        var scaled = new SteeredRun(Model);
        List<(double FilterM, double ScalingM, double SdM)> errors = [];
        foreach ((Moment moment, SteadySolver truth) in Days(days, stepS))
        {
            filter.Predict(moment);
            Estimates heads = filter.State().HeadsM;
            filter.Correct(moment);
            MoveTo(scaled, moment.TimeS);
            foreach (Observation opening in moment.Observations.Where(each => each.Sensor.Quantity == Quantity.Opening))
            {
                opening.ApplyOpening(scaled.Solver);
            }

            scaled.Solver.Settle();
            if (moment.TimeS >= 2 * 86_400)
            {
                foreach (Junction node in Unmeasured)
                {
                    double filterErrorM = heads.Values[node.Index] - truth.HeadM(node);
                    double scalingErrorM = scaled.Solver.HeadM(node) - truth.HeadM(node);
                    errors.Add((filterErrorM, scalingErrorM, heads.Sds[node.Index]));
                }
            }

            Rescale(scaled, moment, truth);
        }

        return (errors.Select(error => error.FilterM).Rms(), errors.Select(error => error.ScalingM).Rms(),
            errors.Average(error => Math.Abs(error.FilterM) < 2 * error.SdM ? 100 : 0));
    }

    private static void MoveTo(SteeredRun run, long timeS)
    {
        while (run.TimeS < timeS)
        {
            run.Solver.Settle();
            run.StepTowards(timeS);
        }
    }

    private static double Shape(int zone, double hour) => zone switch
    {
        0 => 0.5 + (1.1 * Peak(hour, 7.5, 1.3)) + (0.9 * Peak(hour, 19, 2)) + (0.4 * Peak(hour, 13, 3)),
        1 => 0.45 + (1.2 * Math.Clamp(Math.Min(hour - 6.5, 19 - hour) / 1.5, 0, 1)),
        2 => 0.6 + (1.4 * Peak(hour, 21, 2)) + (0.6 * Peak(hour, 10, 2)),
        3 => 0.6 + (1.2 * Peak(hour, 3, 2.5)) + (0.4 * Peak(hour, 15, 2)),
        _ => 0.5 + (1.3 * Peak(hour, 12.5, 2.2)) + (0.7 * Peak(hour, 6, 1.2)),
    };

    private static double Peak(double hour, double atHour, double widthH) =>
        Math.Exp(-0.5 * Math.Pow(Math.IEEERemainder(hour - atHour, 24) / widthH, 2));

    /// <summary>
    /// The baseline estimator knows the exact total demand, the tanks' readings and every pump's state at the last
    /// step.
    /// </summary>
    private void Rescale(SteeredRun scaled, Moment moment, SteadySolver truth)
    {
        scaled.Solver.SetDemandScale(
            _truth.Junctions.Sum(truth.DemandM3s) / Model.Junctions.Sum(junction => junction.Demands[0].BaseM3s));
        foreach ((Tank tank, Observation level) in Model.Tanks.Zip(moment.Observations))
        {
            scaled.Solver.SetSourceHead(
                tank, tank.ElevationM + Math.Clamp(level.Value - tank.ElevationM, tank.MinLevelM, tank.MaxLevelM));
        }

        foreach (Link link in scaled.SwitchedLinks.Where(link => IsShut(scaled.Solver, link) != IsShut(truth, link)))
        {
            scaled.Switch(link);
        }

        static bool IsShut(SteadySolver solver, Link link) => solver.StatusOf(link) == LinkStatus.Closed;
    }

    private void SetDemands(SteadySolver solver, double hour, int stepS)
    {
        double decay = Math.Exp(-stepS / 21_600.0);
        for (int zone = 0; zone < _drift.Length; zone++)
        {
            _drift[zone] = (decay * _drift[zone]) + (0.05 * Math.Sqrt(1 - (decay * decay)) * _random.Normal());
        }

        foreach (Junction junction in Model.Junctions)
        {
            int zone = _zoneOf[junction.Index];
            solver.SetDemand(junction, junction.Demands[0].BaseM3s * _size[junction.Index] * Shape(zone, hour)
                * (1 + _drift[zone] + (0.05 * _random.Normal())));
        }
    }
}
