using EdgePump.Estimation.Numerics;
using EdgePump.Estimation.Readings;
using EdgePump.Hydraulics;

namespace EdgePump.Estimation.Demands;

/// <summary>
/// Kawamura's Kalman filter over periodic demands. For each time call <see cref="Predict"/> and then
/// <see cref="Correct"/>. <see cref="State"/> gives the prediction between the two, and the best estimate after them.
/// </summary>
public sealed class DemandFilter
{
    /// <summary>A longer silence is jumped over rather than simulated.</summary>
    private const long LongestFollowedS = 86_400;

    private readonly TankMotion _tanks;
    private readonly Correction _correction;
    private bool _hasStarted;

    /// <param name="sensors">
    /// Those that will be read. A reservoir with a gauge is free to be far from the model's head.
    /// </param>
    public DemandFilter(PipeNetwork network, IEnumerable<Sensor> sensors, FilterOptions? options = null)
    {
        Network = network;
        Options = options ?? new FilterOptions();
        Model = new StateModel(
            network,
            Options,
            sensors.Where(sensor => sensor.Quantity == Quantity.Head).Select(sensor => sensor.Index).ToHashSet());
        Belief = Model.Prior();
        Driven = new DrivenNetwork(network, Model);
        _tanks = new TankMotion(network, Model);
        _correction = new Correction(Model, Driven, Belief, Options.Noise);
    }

    public PipeNetwork Network { get; }

    public int ZoneCount => Model.Zones.Length;

    public long TimeS => Driven.Run.TimeS;

    internal FilterOptions Options { get; }

    internal StateModel Model { get; }

    internal Belief Belief { get; }

    internal DrivenNetwork Driven { get; }

    /// <summary>
    /// Moves on to a later moment. Of its readings only the openings are used: those are decided, not predicted.
    /// </summary>
    public void Predict(Moment moment)
    {
        if (_hasStarted)
        {
            ArgumentOutOfRangeException.ThrowIfLessThanOrEqual(moment.TimeS, TimeS);
            _tanks.Spread(Belief, Driven, moment.TimeS - TimeS);
            Model.Age(Belief, moment.TimeS - TimeS);
        }

        if (_hasStarted && moment.TimeS - TimeS <= LongestFollowedS)
        {
            FollowModelTo(moment.TimeS);
        }
        else
        {
            Driven.Run.JumpTo(moment.TimeS);
            Driven.TakeTime();
        }

        foreach (Observation observation in moment.Observations.Where(each => each.Sensor.Quantity == Quantity.Opening))
        {
            observation.Operate(Driven.Solver);
            _correction.Trust(observation.Sensor.Index);
        }

        Driven.Solve(Belief.Mean);
        Driven.Linearise();
        _hasStarted = true;
    }

    /// <summary>Learns from the heads and flows read at the predicted moment. Any of them may be missing.</summary>
    /// <returns>The sensors whose readings were too wild to count for much.</returns>
    public IReadOnlyList<Sensor> Correct(Moment moment) =>
        _hasStarted && moment.TimeS == TimeS
            ? _correction.Apply([
                .. moment.Observations.Where(each => each.Sensor.IsHydraulic && double.IsFinite(each.Value)),
            ])
            : throw new InvalidOperationException("Predict this moment first.");

    public NetworkState State()
    {
        double[][] covariance = Model.ToDrivers(Belief.Covariance);
        double[] demandVariances = new double[Network.Nodes.Count];
        foreach ((int index, Zone zone) in Model.Zones.Index())
        {
            foreach ((Junction junction, double meanM3s) in zone.Members)
            {
                demandVariances[junction.Index] += meanM3s * meanM3s * Math.Max(covariance[index][index], 0);
            }
        }

        return new NetworkState(
            TimeS,
            new Estimates(Driven.Solver.HeadsM.ToArray(), Sds(Driven.HeadSlopes)),
            new Estimates([.. Network.Links.Select(Driven.Solver.FlowM3s)], Sds(Driven.FlowSlopes)),
            new Estimates([.. Driven.DrawM3s.Zip(Driven.InflowM3s, (draw, inflow) => draw + inflow)],
                [.. demandVariances.Select(Math.Sqrt)]));

        double[] Sds(double[][] slopes) => Array.ConvertAll(slopes, row => Math.Sqrt(Vectors.Spread(covariance, row)));
    }

    private void FollowModelTo(long timeS)
    {
        while (true)
        {
            Driven.Run.StepTowards(timeS);
            Driven.TakeTime();
            foreach ((int index, Tank tank) in Model.Tanks.Index())
            {
                Belief.Mean[Model.TermOfTank(index)] = Driven.Solver.PressureM(tank);
            }

            if (TimeS >= timeS)
            {
                return;
            }

            Driven.Solve(Belief.Mean);
        }
    }
}
