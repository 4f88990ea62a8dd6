using EdgePump.Estimation.Numerics;
using EdgePump.Estimation.Readings;
using EdgePump.Hydraulics;

namespace EdgePump.Estimation.Demands;

/// <summary>
/// An iterated extended Kalman filter that estimates every demand, head and flow of a pipe network from a few pressure
/// gauges and flow meters (after Kawamura, Jinno, Ueda and Doi, 1989). For each <see cref="Moment"/>, which is the set
/// of readings taken at one time, call <see cref="Predict"/> and then
/// <see cref="Correct"/>. <see cref="State"/> gives the prediction between the two, and the best estimate after them.
/// </summary>
/// <remarks>
/// <para>
/// State (<see cref="StateLayout"/>). The network is driven by its boundary values b: the demand of each zone of
/// junctions, the head of each reservoir and the level of each tank. The state x, with covariance P, holds each tank's
/// level and, for each zone and reservoir, the coefficients of a daily curve: a mean, a weight on the model's own
/// pattern, a short-term deviation, white noise, and sine and cosine amplitudes at 24 h, 12 h and so on. So
/// b = W(t) x, where W(t) holds the curve's basis functions at the time t. A zone's b is a share of its mean demand,
/// and a reservoir's is in m; both are differences from the network model. A tank's b is its level in m.
/// </para>
/// <para>
/// Predict (<see cref="ProcessModel"/>, <see cref="TankLevelModel"/>). Each coefficient is a first-order Gauss-Markov
/// process that decays towards zero, which stands for the network model as given:
/// <code>
///   x = F x,  P = F P F' + Q       F = diag(exp(-dt / tau)),  Q = (I - F F) P0,  P0 the diagonal prior covariance
/// </code>
/// Habits of use change slowly, so tau is 60 days or more for the daily curve. It is 3 h for the short-term deviation,
/// and zero for the white noise. Tank levels are
/// advanced by simulating the network with its controls, and their covariance by the linearised water balance.
/// </para>
/// <para>
/// Measurement model (<see cref="MeasurementModel"/>). The readings are z = h(W x) + v, where h solves the steady
/// network equations for the heads (m) and flows (m3/s) at the sensors, and the noise v has the diagonal covariance R.
/// The Jacobian is H = (dh/db) W.
/// </para>
/// <para>
/// Update (<see cref="MeasurementUpdate"/>), for one reading at a time:
/// <code>
///   e = z - h(b0) - (dh/db) (W x - b0),  S = H P H' + R,  K = P H' / S,  x = x + K e,  P = P - K S K'
/// </code>
/// Here b0 holds the boundary values at which the network was last solved. The update is repeated from the
/// prediction, with b0 taken from the new estimate, until the linearisation error is below the noise
/// at every sensor or four iterations are done.
/// </para>
/// <para>
/// Outliers. If a reading's normalised innovation |e| / sqrt(S) exceeds 3.5, which Gaussian noise does once in 2,000
/// readings, its S is raised to (e / 3.5)^2, and so its weight falls. Above 6 it is also reported as an outlier.
/// Before the update, the filter looks for other causes of large innovations. A pump that is in another
/// state than the model's controls predict is switched (<see cref="LinkStatusCheck"/>). P is inflated if a reservoir's
/// head has jumped, or if most readings are outliers twice running (<see cref="CovarianceInflation"/>).
/// </para>
/// </remarks>
public sealed class DemandFilter
{
    /// <summary>A longer gap between readings is skipped, not simulated, and the tanks keep their levels.</summary>
    private const long MaxSimulatedGapS = 86_400;

    private readonly ProcessModel _processModel;
    private readonly TankLevelModel _tankLevelModel;
    private readonly LinkStatusCheck _linkStatusCheck;
    private readonly MeasurementUpdate _measurementUpdate;
    private bool _hasStarted;

    /// <summary>Starts from the network model's own demands, heads and tank levels.</summary>
    /// <param name="sensors">
    /// The sensors that will be read. A reservoir with a gauge is allowed to be far from the model's head.
    /// </param>
    /// <exception cref="Common.InputException">The model has no demands, or the state would be too large.</exception>
    public DemandFilter(PipeNetwork network, IEnumerable<Sensor> sensors, FilterOptions? options = null)
    {
        Network = network;
        Options = options ?? new FilterOptions();
        HashSet<int> gaugedNodes =
            [.. sensors.Where(sensor => sensor.Quantity == Quantity.Head).Select(sensor => sensor.Index)];

        Layout = new StateLayout(network, Options);
        Prior = new StatePrior(Layout, Options.SourceHeadSdM, gaugedNodes);
        _processModel = new ProcessModel(Layout, Prior);
        _tankLevelModel = new TankLevelModel(network, Layout);
        Estimate = _processModel.InitialEstimate();

        MeasurementModel = new MeasurementModel(network, Layout, Options.SharedMeters);
        var innovations = new Innovations(Layout, MeasurementModel, Estimate, Options.Noise);
        var inflation = new CovarianceInflation(Layout, _processModel, MeasurementModel, innovations, Estimate);
        _linkStatusCheck = new LinkStatusCheck(MeasurementModel, innovations);
        _measurementUpdate = new MeasurementUpdate(
            Layout, _processModel, MeasurementModel, innovations, _linkStatusCheck, inflation, Estimate);
    }

    public PipeNetwork Network { get; }

    /// <summary>How many zones of demand and inflow are estimated.</summary>
    public int ZoneCount => Layout.Zones.Length;

    /// <summary>The time of the last prediction, in seconds from the model's start.</summary>
    public long TimeS => MeasurementModel.Run.TimeS;

    internal FilterOptions Options { get; }

    internal StateLayout Layout { get; }

    internal StatePrior Prior { get; }

    /// <summary>The mean x and the covariance P.</summary>
    internal StateEstimate Estimate { get; }

    internal MeasurementModel MeasurementModel { get; }

    /// <summary>
    /// The predict step: moves the estimate on to a later moment. Of that moment's readings only the valves' openings
    /// and settings and the pumps' speeds are used, because those are known inputs.
    /// </summary>
    /// <exception cref="ArgumentOutOfRangeException">The moment is not later than the last one.</exception>
    public void Predict(Moment moment)
    {
        long elapsedS = moment.TimeS - TimeS;
        if (_hasStarted)
        {
            ArgumentOutOfRangeException.ThrowIfLessThanOrEqual(moment.TimeS, TimeS);

            // The uncertainty grows with the time that has passed, even where the gap is not simulated.
            _tankLevelModel.PredictCovariance(Estimate, MeasurementModel, elapsedS);
            _processModel.Predict(Estimate, elapsedS);
        }

        if (_hasStarted && elapsedS <= MaxSimulatedGapS)
        {
            SimulateTankLevelsTo(moment.TimeS);
        }
        else
        {
            MeasurementModel.JumpTo(moment.TimeS);
        }

        IEnumerable<Observation> openings =
            moment.Observations.Where(each => each.Sensor.IsInput && double.IsFinite(each.Value));
        foreach (Observation opening in openings)
        {
            opening.ApplyOpening(MeasurementModel.Solver);
            _linkStatusCheck.MarkAsReported(opening.Sensor.Index);
        }

        MeasurementModel.Solve(Estimate.Mean);
        MeasurementModel.Linearise();
        _hasStarted = true;
    }

    /// <summary>The update step: applies the predicted moment's heads and flows. Any of them may be missing.</summary>
    /// <returns>The sensors whose readings were outliers, with a normalised innovation above 6.</returns>
    /// <exception cref="InvalidOperationException">This moment was not the last to be predicted.</exception>
    public IReadOnlyList<Sensor> Correct(Moment moment)
    {
        if (!_hasStarted || moment.TimeS != TimeS)
        {
            throw new InvalidOperationException("Predict this moment first.");
        }

        Observation[] readings =
            [.. moment.Observations.Where(each => each.Sensor.IsHydraulic && double.IsFinite(each.Value))];
        return _measurementUpdate.Apply(readings);
    }

    /// <summary>
    /// Every head, flow and demand as now estimated, each with its standard deviation. This is the state of the
    /// network, which follows from the filter's state x.
    /// </summary>
    public NetworkState State()
    {
        double[][] boundaryCovariance = Layout.BoundaryCovariance(Estimate.Covariance);
        SteadySolver solver = MeasurementModel.Solver;
        var heads = new Estimates(
            solver.HeadsM.ToArray(), PropagatedSds(MeasurementModel.HeadJacobian, boundaryCovariance));
        var flows = new Estimates(
            [.. Network.Links.Select(solver.FlowM3s)],
            PropagatedSds(MeasurementModel.FlowJacobian, boundaryCovariance));
        var demands = new Estimates(MeasurementModel.NetDemandsM3s(), DemandSdsM3s(boundaryCovariance));
        return new NetworkState(TimeS, heads, flows, demands);
    }

    /// <summary>First-order error propagation: sqrt(j C j') for each row j of a Jacobian.</summary>
    private static double[] PropagatedSds(double[][] jacobian, double[][] covariance) =>
        Array.ConvertAll(jacobian, row => Math.Sqrt(JaggedMatrix.QuadraticForm(covariance, row)));

    /// <summary>
    /// A junction's demand is its zone's boundary value times its own mean demand, plus a known part. One that is in
    /// both a demand zone and an inflow zone gets the sum of their variances.
    /// </summary>
    private double[] DemandSdsM3s(double[][] boundaryCovariance)
    {
        double[] variances = new double[Network.Nodes.Count];
        foreach ((int index, DemandZone zone) in Layout.Zones.Index())
        {
            double zoneVariance = Math.Max(boundaryCovariance[index][index], 0);
            foreach ((Junction junction, double meanM3s) in zone.Members)
            {
                variances[junction.Index] += meanM3s * meanM3s * zoneVariance;
            }
        }

        return Array.ConvertAll(variances, Math.Sqrt);
    }

    /// <summary>Runs the network from event to event, and copies the tank levels that result into the state.</summary>
    private void SimulateTankLevelsTo(long timeS)
    {
        while (true)
        {
            MeasurementModel.StepTowards(timeS);
            foreach ((int index, Tank tank) in Layout.Tanks.Index())
            {
                double levelM = MeasurementModel.Solver.PressureM(tank);
                Estimate.Mean[Layout.IndexOfTank(index)] = levelM;
            }

            if (TimeS >= timeS)
            {
                return;
            }

            MeasurementModel.Solve(Estimate.Mean);
        }
    }
}
