using EdgePump.Common;
using EdgePump.Hydraulics;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Simulation.Plants;

/// <summary>
/// A pipe network under the steady, rigid or elastic solver, with stations bound to its pumps, valves and nodes.
/// </summary>
public sealed class NetworkPlant : IPlant, ISupplyCapacity
{
    private readonly Scenario _scenario;
    private readonly NetworkTap[] _taps;
    private readonly NetworkLoads _loads;
    private readonly Lazy<NetworkCapacity> _capacity;
    private (Junction Node, double TimeS)? _firstNegative;

    internal NetworkPlant(Scenario scenario, IReadOnlyList<Pipework> stations, Loads loads)
    {
        _scenario = scenario;
        NetworkSpec spec = scenario.Network
            ?? throw InputException.InFile(
                scenario.Name,
                $"the {scenario.Plant.ToString().ToLowerInvariant()} plant needs a [network] with its 'file'.");
        StepS = scenario.StepS
            ?? scenario.Plant switch
            {
                PlantKind.Elastic => 0.01,
                PlantKind.Rigid => 0.05,
                _ => 0.25,
            };
        _taps = [.. stations.Select(station => new NetworkTap(scenario, spec.Model, station))];
        RefuseSharedActuators();
        Solver = CreateSolver(spec);
        Solver.FollowsSchedule = spec.FollowsSchedule;
        _loads = new NetworkLoads(scenario, Solver, loads);
        _capacity = new(() => new NetworkCapacity(scenario, Solver, stations, loads));

        // The elastic solver sizes its taps on the first steady state, which therefore needs pressure.
        foreach (Pipework station in stations.Where(station => scenario.Plant == PlantKind.Elastic))
        {
            station
                .Motors.Take(station.Spec.HandPumps)
                .ToList()
                .ForEach(motor => motor.SpeedPct = station.Spec.HandSpeedPct);
        }

        Drive(-scenario.RunInS);
        Solver.Settle();
        Array.ForEach(_taps, tap => tap.Read(Solver));
    }

    /// <summary>For reading any node or link. Its own clock counts the run-in too.</summary>
    public HydraulicSolver Solver { get; }

    public double StepS { get; }

    public IEnumerable<string> Warnings => [.. Solver.Network.ReadWarnings, .. PressureWarnings()];

    public void Advance(double timeS)
    {
        foreach (NetworkTap tap in _taps)
        {
            tap.Pipework.TurnMotors(StepS);
        }

        Drive(timeS);
        Solver.Advance(StepS);
        foreach (NetworkTap tap in _taps)
        {
            tap.Read(Solver);
        }

        if (_firstNegative is null && timeS >= 0 && timeS % 1 < StepS && _loads.FirstUnderZero() is { } node)
        {
            _firstNegative = (node, timeS);
        }
    }

    double ISupplyCapacity.BestEndM(Pipework station, Pipework customers, SupplyLimits limits, double timeS) =>
        _capacity.Value.BestEndM(station, customers, limits, timeS);

    private HydraulicSolver CreateSolver(NetworkSpec spec) =>
        _scenario.Plant switch
        {
            PlantKind.Steady => new SteadySolver(spec.Model),
            PlantKind.Rigid => new RigidColumnSolver(spec.Model, StepS),
            _ => new ElasticSolver(
                spec.Model,
                new ElasticOptions
                {
                    TimeStepS = StepS,
                    WaveSpeedMs = spec.WaveSpeedMs,
                    OrificeDemands = spec.HasOrificeDemands,
                }),
        };

    private void Drive(double timeS)
    {
        _loads.Apply(timeS);
        foreach (NetworkTap tap in _taps)
        {
            tap.Drive(Solver, _loads.SourceRiseM);
        }
    }

    private void RefuseSharedActuators()
    {
        HashSet<object> bound = [];
        if (_taps.SelectMany(tap => tap.Actuators).FirstOrDefault(actuator => !bound.Add(actuator)) is { } shared)
        {
            throw InputException.InFile(_scenario.Name, $"{shared} is bound twice; only one station can drive it.");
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
