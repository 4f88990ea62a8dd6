using EdgePump.Common;
using EdgePump.Hydraulics;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Simulation.Plants;

/// <summary>
/// Puts a simulation's <see cref="Loads"/> on a network's solver: the demand factor, draws, bursts, closures and a
/// change of head at the sources. Demand noise is applied as an extra draw of (noise factor - 1) times a junction's
/// ordinary demand.
/// </summary>
internal sealed class NetworkLoads
{
    // A pressure this close to zero is within the solver's accuracy.
    private const double NegativePressureM = -0.01;

    private readonly Scenario _scenario;
    private readonly HydraulicSolver _solver;
    private readonly Loads _loads;
    private readonly Junction[] _junctions;
    private readonly DemandNoise _noise;
    private readonly NetworkClosures _closures;

    // By node: the draws and noise that the solver has been given, and the present draws alone.
    private readonly double[] _appliedExtraM3s;
    private readonly double[] _drawsM3s;
    private readonly Dictionary<(string? Node, string? Pipe, double OffsetM), double> _burstCoefficients = [];
    private double _demandScale = 1;

    public NetworkLoads(Scenario scenario, HydraulicSolver solver, Loads loads)
    {
        _scenario = scenario;
        _solver = solver;
        _loads = loads;
        _junctions = [.. solver.Network.Junctions];
        _noise = new DemandNoise(scenario, _junctions.Length);
        _closures = new NetworkClosures(scenario, solver, loads);
        _appliedExtraM3s = new double[solver.Network.Nodes.Count];
        _drawsM3s = new double[solver.Network.Nodes.Count];
    }

    /// <summary>What was last added to the head of every reservoir.</summary>
    public double SourceRiseM { get; private set; }

    /// <summary>The first junction that has a demand and a negative pressure, or null.</summary>
    public Junction? FindNegativePressure()
    {
        foreach (Junction junction in _junctions)
        {
            if (_solver.PressureM(junction) < NegativePressureM && _solver.DemandM3s(junction) > 0)
            {
                return junction;
            }
        }

        return null;
    }

    /// <summary>Brings the solver up to the loads of this time.</summary>
    public void Apply(double timeS)
    {
        double scale = _loads.DemandFactorAt(timeS);
        if (scale != _demandScale)
        {
            _demandScale = scale;
            _solver.SetDemandScale(scale);
        }

        ApplyDraws(timeS);
        ApplyBursts(timeS);
        _closures.Apply(timeS);
        if (SourceRiseM != _loads.SourceRiseM)
        {
            SourceRiseM = _loads.SourceRiseM;
            foreach (Reservoir reservoir in _solver.Network.Reservoirs)
            {
                _solver.SetSourceHead(reservoir, reservoir.ElevationM + SourceRiseM);
            }
        }
    }

    private void ApplyDraws(double timeS)
    {
        Array.Clear(_drawsM3s);
        foreach (Draw draw in _loads.Draws)
        {
            _drawsM3s[JunctionOf(draw.Node, "draw").Index] += Loads.FlowM3hAt(draw, timeS) / 3600;
        }

        _noise.MoveTo(timeS);
        bool isNoisy = _scenario.Demand.NoisePct > 0;
        for (int i = 0; i < _junctions.Length; i++)
        {
            Junction junction = _junctions[i];
            int node = junction.Index;
            double noiseM3s = isNoisy ? (_noise[i] - 1) * (_solver.DemandM3s(junction) - _appliedExtraM3s[node]) : 0;
            double extraM3s = _drawsM3s[node] + noiseM3s;
            if (extraM3s != _appliedExtraM3s[node])
            {
                _appliedExtraM3s[node] = extraM3s;
                _solver.SetExtraDraw(junction, extraM3s);
            }
        }
    }

    // Bursts at one place add up, and one that has been taken off the list is mended.
    private void ApplyBursts(double timeS)
    {
        foreach (Burst burst in _loads.Bursts)
        {
            var place = (burst.Node, burst.Pipe, burst.OffsetM);
            _burstCoefficients[place] = _burstCoefficients.GetValueOrDefault(place) + Loads.CoefficientAt(burst, timeS);
        }

        foreach (var (place, coefficient) in _burstCoefficients)
        {
            if (place.Pipe is not null && _solver.Network.FindLink(place.Pipe) is Pipe pipe)
            {
                _solver.SetBurst(pipe, place.OffsetM, coefficient);
            }
            else
            {
                _solver.SetBurst(JunctionOf(place.Node, "burst"), coefficient);
            }

            _burstCoefficients[place] = 0;
        }
    }

    private Junction JunctionOf(string? id, string tableName) =>
        id is not null && _solver.Network.FindNode(id) is Junction junction
            ? junction
            : throw InputException.InFile(
                _scenario.Name,
                $"on a network, each [[{tableName}]] needs a place: give it a junction as its 'node'.");
}
