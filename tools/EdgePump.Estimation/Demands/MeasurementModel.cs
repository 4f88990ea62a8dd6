using System.Numerics.Tensors;
using EdgePump.Estimation.Numerics;
using EdgePump.Estimation.Readings;
using EdgePump.Hydraulics;

namespace EdgePump.Estimation.Demands;

/// <summary>
/// The demand filter's measurement function h(b), which gives every head and flow of the network, and its Jacobian.
/// </summary>
/// <remarks>
/// The boundary values b come from the filter's state (<see cref="StateLayout"/>), and are imposed on the network as:
/// <code>
///   a junction's demand = its demand by the model's patterns + b_zone * its mean demand      m3/s
///   a reservoir's head  = its head in the model + b_reservoir                                m
///   a tank's level      = b_tank, within the tank's limits                                   m
/// </code>
/// <see cref="Solve"/> then solves the steady network equations. <see cref="Linearise"/> takes the Jacobian dh/db from
/// the solver's analytic sensitivities, one column for each boundary value, with all pumps and valves as they are.
/// </remarks>
internal sealed class MeasurementModel
{
    /// <summary>
    /// A full or empty tank ignores smaller changes of level, or each update would open and shut its inlet.
    /// </summary>
    private const double TankDeadbandM = 0.03;

    private readonly PipeNetwork _network;
    private readonly StateLayout _layout;
    private readonly Dictionary<Sensor, IReadOnlyList<Link>> _sharedMeters;

    /// <summary>
    /// For each zone and each of its members, the demand by the model's patterns at the present time.
    /// </summary>
    private readonly double[][] _patternDemandsM3s;

    // One junction can have both consumption and an inflow, which belong to different zones. Inflows are negative.
    private readonly double[] _consumptionM3s;
    private readonly double[] _inflowM3s;

    // These are work space for one column of the Jacobian.
    private readonly ParameterVector _perturbation;
    private readonly double[] _headChangeM;
    private readonly double[] _flowChangeM3s;

    public MeasurementModel(PipeNetwork network, StateLayout layout, IEnumerable<IReadOnlyList<Link>> sharedMeters)
    {
        _network = network;
        _layout = layout;
        _sharedMeters = sharedMeters.ToDictionary(links => Sensor.FlowIn(links[0]));
        _patternDemandsM3s = Array.ConvertAll(layout.Zones, zone => new double[zone.Members.Length]);
        _consumptionM3s = new double[network.Nodes.Count];
        _inflowM3s = new double[network.Nodes.Count];
        _perturbation = new ParameterVector(network);
        _headChangeM = new double[network.Nodes.Count];
        _flowChangeM3s = new double[network.Links.Count];
        Run = new SteeredRun(network);
        HeadJacobian = JaggedMatrix.Zeros(network.Nodes.Count, layout.Boundaries.Length);
        FlowJacobian = JaggedMatrix.Zeros(network.Links.Count, layout.Boundaries.Length);
    }

    /// <summary>The simulation that keeps the model's clock and applies its controls and rules.</summary>
    public SteeredRun Run { get; }

    /// <summary>Holds the heads and flows of the last <see cref="Solve"/>.</summary>
    public SteadySolver Solver => Run.Solver;

    /// <summary>A row for each node and a column for each boundary value, as of the last linearisation.</summary>
    public double[][] HeadJacobian { get; }

    /// <summary>A row for each link and a column for each boundary value, as of the last linearisation.</summary>
    public double[][] FlowJacobian { get; }

    public double[] JacobianRow(Sensor sensor)
    {
        if (!_sharedMeters.TryGetValue(sensor, out IReadOnlyList<Link>? links))
        {
            return sensor.Quantity == Quantity.Head ? HeadJacobian[sensor.Index] : FlowJacobian[sensor.Index];
        }

        double[] sum = new double[_layout.Boundaries.Length];
        foreach (Link link in links)
        {
            TensorPrimitives.Add<double>(sum, FlowJacobian[link.Index], sum);
        }

        return sum;
    }

    /// <summary>What a sensor would read at the present solution.</summary>
    public double ValueAt(Sensor sensor) => _sharedMeters.TryGetValue(sensor, out IReadOnlyList<Link>? links)
        ? links.Sum(Solver.FlowM3s)
        : sensor.ValueIn(Solver);

    /// <summary>Each node's consumption, less what flows in there from outside the network.</summary>
    public double[] NetDemandsM3s() =>
        [.. _consumptionM3s.Zip(_inflowM3s, (consumption, inflow) => consumption + inflow)];

    /// <summary>
    /// Advances the clock and the tanks to the model's next event, or to the given time if that is first.
    /// </summary>
    public void StepTowards(long timeS)
    {
        Run.StepTowards(timeS);
        EvaluatePatterns();
    }

    /// <summary>Sets the clock, and leaves the tanks as they are.</summary>
    public void JumpTo(long timeS)
    {
        Run.JumpTo(timeS);
        EvaluatePatterns();
    }

    /// <summary>Imposes the boundary values of a state vector, and solves the network.</summary>
    public void Solve(double[] state)
    {
        double[] values = _layout.BoundaryValues(state);
        for (int boundary = 0; boundary < values.Length; boundary++)
        {
            switch (_layout.Boundaries[boundary])
            {
                case DemandZone zone:
                    SetDemands(zone, _patternDemandsM3s[boundary], values[boundary]);
                    break;
                case SourceHead { Node: Reservoir reservoir }:
                    double factor = reservoir.HeadPattern?.FactorIn(_network.Times.PatternPeriodAt(Run.TimeS)) ?? 1;
                    Solver.SetSourceHead(reservoir, (reservoir.ElevationM * factor) + values[boundary]);
                    break;
                case SourceHead { Node: Tank tank }:
                    SetLevel(tank, Math.Clamp(values[boundary], tank.MinLevelM, tank.MaxLevelM));
                    break;
            }
        }

        Solver.Settle();
    }

    /// <summary>Evaluates both Jacobians at the present solution.</summary>
    public void Linearise()
    {
        var sensitivities = new Sensitivities(Solver);
        foreach ((int column, BoundaryCondition boundary) in _layout.Boundaries.Index())
        {
            SetUnitPerturbation(boundary);
            sensitivities.Respond(_perturbation, _headChangeM, _flowChangeM3s);
            SetColumn(HeadJacobian, column, _headChangeM);
            SetColumn(FlowJacobian, column, _flowChangeM3s);
        }
    }

    private static void SetColumn(double[][] matrix, int column, double[] values)
    {
        for (int row = 0; row < values.Length; row++)
        {
            matrix[row][column] = values[row];
        }
    }

    /// <summary>Sets the change in the network's parameters that raising one boundary value by 1 makes.</summary>
    private void SetUnitPerturbation(BoundaryCondition boundary)
    {
        _perturbation.Clear();
        if (boundary is SourceHead source)
        {
            _perturbation.SourceHeadM[source.Node.Index] = 1;
        }
        else if (boundary is DemandZone zone)
        {
            foreach ((Junction junction, double meanM3s) in zone.Members)
            {
                _perturbation.DemandM3s[junction.Index] = meanM3s;
            }
        }
    }

    /// <summary>Looks up the model's demands at the present time, and moves the state's daily curves to it.</summary>
    private void EvaluatePatterns()
    {
        long period = _network.Times.PatternPeriodAt(Run.TimeS);
        double[] patternFactors = new double[_layout.Zones.Length];
        foreach ((int index, DemandZone zone) in _layout.Zones.Index())
        {
            for (int member = 0; member < zone.Members.Length; member++)
            {
                double demandM3s = PatternDemandM3s(zone.Members[member].Junction, zone.IsInflow, period);
                _patternDemandsM3s[index][member] = demandM3s;
                patternFactors[index] += demandM3s / zone.MeanM3s;
            }
        }

        _layout.SetTime(Run.TimeS, patternFactors);
    }

    /// <summary>Sums either a junction's inflows or its consumption in one pattern period.</summary>
    private double PatternDemandM3s(Junction junction, bool sumsInflows, long period)
    {
        double sumM3s = 0;
        foreach (Demand demand in junction.Demands)
        {
            bool isInflow = demand.BaseM3s * (demand.Pattern?.MeanFactor ?? 1) < 0;
            if (isInflow == sumsInflows)
            {
                sumM3s += demand.BaseM3s * (demand.Pattern?.FactorIn(period) ?? 1);
            }
        }

        return sumM3s * _network.Options.DemandMultiplier;
    }

    private void SetDemands(DemandZone zone, double[] patternDemandsM3s, double extraShare)
    {
        double[] flowsM3s = zone.IsInflow ? _inflowM3s : _consumptionM3s;
        for (int member = 0; member < patternDemandsM3s.Length; member++)
        {
            (Junction junction, double meanM3s) = zone.Members[member];
            double flowM3s = patternDemandsM3s[member] + (extraShare * meanM3s);

            // The estimate may not turn a consumer into a source, or the reverse, unless the model's own pattern does.
            bool isReversed = flowM3s * meanM3s < 0 && patternDemandsM3s[member] * meanM3s >= 0;
            flowsM3s[junction.Index] = isReversed ? 0 : flowM3s;
            Solver.SetDemand(junction, _consumptionM3s[junction.Index] + _inflowM3s[junction.Index]);
        }
    }

    private void SetLevel(Tank tank, double levelM)
    {
        double presentM = Solver.PressureM(tank);
        if (!TankGeometry.IsFullOrEmpty(tank, presentM) || Math.Abs(levelM - presentM) > TankDeadbandM)
        {
            Solver.SetSourceHead(tank, tank.ElevationM + levelM);
        }
    }
}
