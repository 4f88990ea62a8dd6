using EdgePump.Common;
using EdgePump.Hydraulics;
using EdgePump.Hydraulics.Operation;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Simulation.Plants;

/// <summary>
/// Puts a simulation's <see cref="Loads"/> on a network's solver: the demand factor, draws, bursts, closures and a
/// change of head at the sources. It also gives the solver the <see cref="ModelError"/>. Under a smooth schedule,
/// demand noise is a factor on each junction's demand that moves ten times a second. Otherwise it is an extra draw of
/// (noise factor - 1) times that demand, in every step.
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
    private readonly ModelError? _error;
    private readonly bool _isSmooth;
    private readonly double[] _nodeFactors;

    // The junctions that have had a draw, which may have been taken off the list since.
    private readonly List<Junction> _drawnFrom = [];
    private double _demandScale = 1;
    private long _demandTick = long.MinValue;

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
        _nodeFactors = new double[solver.Network.Nodes.Count];
        _isSmooth = scenario.Network is { HasSmoothSchedule: true };
        _error = scenario.Network is { ModelErrorPct: > 0 } spec ? new ModelError(spec, scenario.Seed) : null;
        _error?.ApplyTo(solver);
    }

    /// <summary>What was last added to the head of every reservoir.</summary>
    public double SourceRiseM { get; private set; }

    private bool IsNoisy => _scenario.Demand.NoisePct > 0;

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
        long demandTick = (long)Math.Round(timeS / SmoothSchedule.DemandIntervalS);
        if (!_isSmooth || demandTick != _demandTick)
        {
            _demandTick = demandTick;
            ApplyDemands(timeS);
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

    private void ApplyDemands(double timeS)
    {
        double scale = _loads.DemandFactorAt(timeS);
        if (scale != _demandScale)
        {
            _demandScale = scale;
            _solver.SetDemandScale(scale);
        }

        _noise.MoveTo(timeS);
        if (_isSmooth && IsNoisy)
        {
            for (int i = 0; i < _junctions.Length; i++)
            {
                _nodeFactors[_junctions[i].Index] = _noise[i] * (_error?.DemandFactor(_junctions[i]) ?? 1);
            }

            _solver.Schedule.Demands.SetNodeFactors(_nodeFactors);
        }
    }

    private void ApplyDraws(double timeS)
    {
        foreach (Junction junction in _drawnFrom)
        {
            _drawsM3s[junction.Index] = 0;
        }

        foreach (Draw draw in _loads.Draws)
        {
            Junction junction = JunctionOf(draw.Node, "draw");
            _drawsM3s[junction.Index] += Loads.FlowM3hAt(draw, timeS) / 3600;
            if (!_drawnFrom.Contains(junction))
            {
                _drawnFrom.Add(junction);
            }
        }

        if (IsNoisy && !_isSmooth)
        {
            for (int i = 0; i < _junctions.Length; i++)
            {
                Junction junction = _junctions[i];
                double ordinaryM3s = _solver.DemandM3s(junction) - _appliedExtraM3s[junction.Index];
                SetExtraDraw(junction, _drawsM3s[junction.Index] + ((_noise[i] - 1) * ordinaryM3s));
            }

            return;
        }

        foreach (Junction junction in _drawnFrom)
        {
            SetExtraDraw(junction, _drawsM3s[junction.Index]);
        }
    }

    private void SetExtraDraw(Junction junction, double extraM3s)
    {
        if (extraM3s != _appliedExtraM3s[junction.Index])
        {
            _appliedExtraM3s[junction.Index] = extraM3s;
            _solver.SetExtraDraw(junction, extraM3s);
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
