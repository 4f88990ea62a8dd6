using EdgePump.Hydraulics;
using EdgePump.Simulation.Plants;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Simulation.Studies;

/// <summary>
/// Runs a network scenario, and sums up how its true pressures responded to the draws in it. They are sampled four
/// times a second from 0 s on.
/// </summary>
public sealed class DrawResponse
{
    private const double LeakExponent = 1.15;
    private const double SamplePeriodS = 0.25;
    private const double LateWindowS = 100;

    private readonly Dictionary<string, StationResponse> _stations = [];

    private DrawResponse(Simulator simulator) => Simulator = simulator;

    /// <summary>The lowest pressure at any node with customers.</summary>
    public double LowestM { get; private set; } = double.PositiveInfinity;

    /// <summary>
    /// The sum of p^1.15 over those nodes and all samples, for pressures p in m. Background leakage is taken to be
    /// proportional to it, so only its ratio between runs has a meaning.
    /// </summary>
    public double LeakIndex { get; private set; }

    /// <summary>The energy that all stations used.</summary>
    public double EnergyKwh => Simulator.Stations.Sum(station => station.Score.EnergyKwh);

    /// <summary>The station whose end pressure fell furthest below its setpoint.</summary>
    public StationResponse Worst => _stations.Values.MaxBy(station => station.DropM)!;

    internal Simulator Simulator { get; }

    /// <summary>The response of a station that has pumps and an end node.</summary>
    public StationResponse this[string station] => _stations[station];

    /// <summary>Runs the scenario to its end.</summary>
    public static DrawResponse Of(Scenario scenario, CancellationToken cancellation = default)
    {
        var response = new DrawResponse(new Simulator(scenario));
        response.StartSampling();
        response.Simulator.Run(cancellation);
        return response;
    }

    /// <summary>The junctions that have a demand; all of them if none has.</summary>
    internal static Junction[] Customers(PipeNetwork network)
    {
        static bool HasDemand(Junction junction) => junction.Demands.Any(demand => demand.BaseM3s > 0);

        Junction[] withDemand = [.. network.Junctions.Where(HasDemand)];
        return withDemand.Length > 0 ? withDemand : [.. network.Junctions];
    }

    private void StartSampling()
    {
        foreach (SimulatedStation station in Simulator.Stations)
        {
            if (station.Pipework.Spec.Binding.EndNode is not null && station.Pipework.Motors.Count > 0)
            {
                _stations[station.Id] = new StationResponse(station);
            }
        }

        HydraulicSolver solver = ((NetworkPlant)Simulator.Plant).Solver;
        Junction[] customers = Customers(solver.Network);
        Simulator.Every(SamplePeriodS, () => Sample(solver, customers));
    }

    private void Sample(HydraulicSolver solver, Junction[] customers)
    {
        foreach (Junction customer in customers)
        {
            double pressureM = solver.PressureM(customer);
            LowestM = Math.Min(LowestM, pressureM);
            LeakIndex += Math.Pow(Math.Max(pressureM, 0), LeakExponent);
        }

        bool isLate = Simulator.NowS > Simulator.Scenario.DurationS - LateWindowS;
        foreach (StationResponse station in _stations.Values)
        {
            station.Add(SamplePeriodS, isLate);
        }
    }
}
