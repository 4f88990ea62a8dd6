using EdgePump.Common;
using EdgePump.Hydraulics;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Simulation.Plants;

/// <summary>Puts demand, noise, draws, bursts, closures and a change at the sources on a network's solver.</summary>
internal sealed class NetworkLoads
{
    private readonly Scenario _scenario;
    private readonly HydraulicSolver _solver;
    private readonly Loads _loads;
    private readonly Junction[] _junctions;
    private readonly DemandNoise _noise;
    private readonly NetworkClosures _closures;

    // By node: what the solver has been given on top of the demand, and what it should have.
    private readonly double[] _extraM3s;
    private readonly double[] _drawsM3s;
    private readonly Dictionary<(string? Node, string? Pipe, double OffsetM), double> _openings = [];
    private double _scale = 1;

    public NetworkLoads(Scenario scenario, HydraulicSolver solver, Loads loads)
    {
        _scenario = scenario;
        _solver = solver;
        _loads = loads;
        _junctions = [.. solver.Network.Junctions];
        _noise = new DemandNoise(scenario, _junctions.Length);
        _closures = new NetworkClosures(scenario, solver, loads);
        _extraM3s = new double[solver.Network.Nodes.Count];
        _drawsM3s = new double[solver.Network.Nodes.Count];
    }

    public double SourceRiseM { get; private set; }

    public Junction? FirstUnderZero()
    {
        foreach (Junction junction in _junctions)
        {
            if (_solver.PressureM(junction) < -0.01 && _solver.DemandM3s(junction) > 0)
            {
                return junction;
            }
        }

        return null;
    }

    public void Apply(double timeS)
    {
        double scale = _loads.DemandFactorAt(timeS);
        if (scale != _scale)
        {
            _solver.SetDemandScale(_scale = scale);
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
            int node = _junctions[i].Index;
            double extraM3s = _drawsM3s[node]
                + (isNoisy ? (_noise[i] - 1) * (_solver.DemandM3s(_junctions[i]) - _extraM3s[node]) : 0);
            if (extraM3s != _extraM3s[node])
            {
                _solver.SetExtraDraw(_junctions[i], _extraM3s[node] = extraM3s);
            }
        }
    }

    // Bursts at one place add up, and one that has been taken off the list is mended.
    private void ApplyBursts(double timeS)
    {
        foreach (Burst burst in _loads.Bursts)
        {
            var place = (burst.Node, burst.Pipe, burst.OffsetM);
            _openings[place] = _openings.GetValueOrDefault(place) + Loads.CoefficientAt(burst, timeS);
        }

        foreach (var (place, coefficient) in _openings)
        {
            if (place.Pipe is not null && _solver.Network.FindLink(place.Pipe) is Pipe pipe)
            {
                _solver.SetBurst(pipe, place.OffsetM, coefficient);
            }
            else
            {
                _solver.SetBurst(JunctionOf(place.Node, "burst"), coefficient);
            }

            _openings[place] = 0;
        }
    }

    private Junction JunctionOf(string? id, string what) =>
        id is not null && _solver.Network.FindNode(id) is Junction junction
            ? junction
            : throw InputException.InFile(
                _scenario.Name,
                $"on a network, each [[{what}]] needs a place: give it a junction as its 'node'.");
}
