using EdgePump.Common;
using EdgePump.Hydraulics;
using EdgePump.Hydraulics.Operation;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Simulation.Plants;

/// <summary>
/// A plant that is a whole pipe network, under the steady, rigid-column or elastic (water hammer) solver. In each step
/// it gives the solver the loads and the stations' pump speeds and valve openings, and then reads back their pressures
/// and flows.
/// </summary>
public sealed class NetworkPlant : IPlant, ISupplyCapacity
{
    private readonly Scenario _scenario;
    private readonly NetworkStation[] _stations;
    private readonly NetworkLoads _loads;
    private readonly Lazy<NetworkCapacity> _capacity;
    private (Junction Node, double TimeS)? _firstNegative;

    internal NetworkPlant(Scenario scenario, IReadOnlyList<Pipework> stations, Loads loads)
    {
        _scenario = scenario;
        NetworkSpec spec = scenario.Network ?? throw InputException.InFile(
            scenario.Name, $"the {scenario.Plant.Name()} plant needs a [network] with its 'file'.");
        StepS = scenario.StepS ?? DefaultStepS(scenario.Plant);
        _stations = [.. stations.Select(station => new NetworkStation(scenario, spec.Model, station))];
        RefuseSharedActuators();
        Solver = CreateSolver(spec);
        Solver.FollowsSchedule = spec.FollowsSchedule;
        if (spec.HasSmoothSchedule)
        {
            Solver.SmoothScheduleFrom(scenario.RunInS);
            RateConstantPowerPumps(spec.Model);
        }

        _loads = new NetworkLoads(scenario, Solver, loads);
        _capacity = new(() => new NetworkCapacity(scenario, Solver, stations, loads));

        if (scenario.Plant == PlantKind.Elastic)
        {
            // The elastic solver sizes its demand orifices on the first steady state, which therefore needs pressure.
            SetHandSpeeds(stations);
        }

        ApplyInputs(-scenario.RunInS);
        Solver.Settle();
        ReadOutputs();
    }

    /// <summary>The solver, for reading any node or link. Its clock starts at 0 with the run-in.</summary>
    public HydraulicSolver Solver { get; }

    public double StepS { get; }

    public IEnumerable<string> Warnings => [.. Solver.Network.ReadWarnings, .. PressureWarnings()];

    public void Advance(double timeS)
    {
        foreach (NetworkStation station in _stations)
        {
            station.Pipework.TurnMotors(StepS);
        }

        ApplyInputs(timeS);
        Solver.Advance(StepS);
        ReadOutputs();

        // Searching every junction is slow, so it is done only in the first step of each second.
        bool isSearchDue = _firstNegative is null && timeS >= 0 && timeS % 1 < StepS;
        if (isSearchDue && _loads.FindNegativePressure() is { } node)
        {
            _firstNegative = (node, timeS);
        }
    }

    double ISupplyCapacity.BestEndM(Pipework station, Pipework customers, SupplyLimits limits, double timeS) =>
        _capacity.Value.BestEndM(station, customers, limits, timeS);

    private static double DefaultStepS(PlantKind plant) => plant switch
    {
        PlantKind.Elastic => 0.01,
        PlantKind.Rigid => 0.05,
        _ => 0.25,
    };

    private static void SetHandSpeeds(IReadOnlyList<Pipework> stations)
    {
        foreach (Pipework station in stations)
        {
            foreach (Motor motor in station.Motors.Take(station.Spec.HandPumps))
            {
                motor.SpeedPct = station.Spec.HandSpeedPct;
            }
        }
    }

    private HydraulicSolver CreateSolver(NetworkSpec spec) =>
        _scenario.Plant switch
        {
            PlantKind.Steady => new SteadySolver(spec.Model),
            PlantKind.Rigid => new RigidColumnSolver(spec.Model, StepS),
            _ => new ElasticSolver(spec.Model, ElasticOptionsOf(spec)),
        };

    private ElasticOptions ElasticOptionsOf(NetworkSpec spec)
    {
        var error = new ModelError(spec, _scenario.Seed);
        return new ElasticOptions
        {
            TimeStepS = StepS,
            WaveSpeedOf = pipe => spec.WaveSpeedMs * error.WaveSpeedFactor(pipe),
            OrificeDemands = spec.HasOrificeDemands,
        };
    }

    /// <summary>Gives their motors the duty points of the curves that a smooth schedule runs these pumps on.</summary>
    private void RateConstantPowerPumps(PipeNetwork model)
    {
        foreach (Pipework station in _stations.Select(each => each.Pipework))
        {
            foreach ((Motor motor, string id) in station.Motors.Zip(station.Spec.Binding.Pumps))
            {
                if (model.FindLink(id) is Pump { PowerKw: > 0 } pump)
                {
                    Curve curve = DutyCurve.Of(model, pump);
                    motor.Power.Rate(3600 * curve.X[1], curve.Y[1], station.Spec.EfficiencyPct);
                }
            }
        }
    }

    private void ApplyInputs(double timeS)
    {
        _loads.Apply(timeS);
        foreach (NetworkStation station in _stations)
        {
            station.ApplyActuators(Solver, _loads.SourceRiseM);
        }
    }

    private void ReadOutputs()
    {
        foreach (NetworkStation station in _stations)
        {
            station.ReadSensors(Solver);
        }
    }

    private void RefuseSharedActuators()
    {
        HashSet<object> bound = [];
        foreach (object actuator in _stations.SelectMany(station => station.Actuators))
        {
            if (!bound.Add(actuator))
            {
                throw InputException.InFile(
                    _scenario.Name, $"{actuator} is bound twice; only one station can drive it.");
            }
        }
    }

    private IEnumerable<string> PressureWarnings()
    {
        if (_firstNegative is var (node, timeS))
        {
            yield return $"The pressure at {node} was below zero at {timeS:0} s.";
        }

        if (Solver is ElasticSolver { FirstVapour: { } vapour })
        {
            yield return $"The pressure at {vapour.Node} fell to vapour at {vapour.TimeS - _scenario.RunInS:0.00} s. "
                + "The water column would part there, which is not modelled.";
        }
    }
}
