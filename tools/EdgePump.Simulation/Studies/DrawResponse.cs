using EdgePump.Hydraulics;
using EdgePump.Simulation.Plants;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Simulation.Studies;

/// <summary>The true pressures in one run of a network scenario, from 0 s on.</summary>
public sealed class DrawResponse
{
    private const double LeakExponent = 1.15;
    private const double SettledWindowS = 100;

    private readonly Dictionary<string, StationResponse> _stations = [];

    private DrawResponse(Simulator simulator) => Simulator = simulator;

    /// <summary>The lowest pressure at any node with customers.</summary>
    public double LowestM { get; private set; } = double.PositiveInfinity;

    /// <summary>
    /// The sum over those nodes and over time of the pressure to the power 1.15, to which leakage is proportional.
    /// </summary>
    public double LeakIndex { get; private set; }

    public double EnergyKwh => Simulator.Stations.Sum(station => station.Score.EnergyKwh);

    /// <summary>The station whose end pressure fell furthest below its setpoint.</summary>
    public StationResponse Worst => _stations.Values.MaxBy(station => station.DropM)!;

    internal Simulator Simulator { get; }

    public StationResponse this[string station] => _stations[station];

    public static DrawResponse Of(Scenario scenario, CancellationToken cancellation = default)
    {
        var response = new DrawResponse(new Simulator(scenario));
        response.Watch();
        response.Simulator.Run(cancellation);
        return response;
    }

    /// <summary>The junctions that have a demand; all of them if none has.</summary>
    internal static Junction[] Customers(PipeNetwork network) =>
        network.Junctions.Where(junction => junction.Demands.Any(demand => demand.BaseM3s > 0)).ToArray()
            is [_, ..] served
            ? served
            : [.. network.Junctions];

    private void Watch()
    {
        HydraulicSolver solver = ((NetworkPlant)Simulator.Plant).Solver;
        Junction[] customers = Customers(solver.Network);
        foreach (
            SimulatedStation station in Simulator.Stations.Where(station =>
                station.Pipework.Spec.Binding.EndNode is not null && station.Pipework.Motors.Count > 0))
        {
            _stations[station.Id] = new StationResponse(station);
        }

        Simulator.Every(0.25, () =>
        {
            foreach (Junction customer in customers)
            {
                LowestM = Math.Min(LowestM, solver.PressureM(customer));
                LeakIndex += Math.Pow(Math.Max(solver.PressureM(customer), 0), LeakExponent);
            }

            foreach (StationResponse station in _stations.Values)
            {
                station.Add(0.25, isLate: Simulator.NowS > Simulator.Scenario.DurationS - SettledWindowS);
            }
        });
    }
}
