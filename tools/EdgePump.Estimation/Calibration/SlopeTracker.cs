using EdgePump.Estimation.Demands;
using EdgePump.Estimation.Numerics;
using EdgePump.Estimation.Readings;
using EdgePump.Hydraulics;

namespace EdgePump.Estimation.Calibration;

/// <summary>
/// Slopes against the scaled unknowns through a run, including what those have done to the tanks' levels so far.
/// </summary>
internal sealed class SlopeTracker
{
    private readonly IReadOnlyList<Unknown> _unknowns;
    private readonly double[] _values;
    private readonly Tank[] _tanks;
    private readonly Link[][] _tankLinks;
    private readonly double[][] _levelSlopes;
    private readonly double[][] _inflowSlopes;
    private readonly ParameterVector _change;
    private readonly double[] _headChangeM;
    private readonly double[] _flowChangeM3s;

    public SlopeTracker(PipeNetwork network, IReadOnlyList<Unknown> unknowns, double[] values)
    {
        _unknowns = unknowns;
        _values = values;
        _tanks = [.. network.Tanks];
        _change = new ParameterVector(network);
        _tankLinks = Array.ConvertAll(_tanks, tank => TankMotion.LinksAt(network, tank));
        _levelSlopes = Vectors.Matrix(_tanks.Length, values.Length);
        _inflowSlopes = Vectors.Matrix(_tanks.Length, values.Length);
        _headChangeM = new double[network.Nodes.Count];
        _flowChangeM3s = new double[network.Links.Count];
    }

    public static double HeadFactor(Reservoir source, SteeredRun run) =>
        source.HeadPattern?.FactorIn(run.Solver.Network.Times.PatternPeriodAt(run.TimeS)) ?? 1;

    /// <summary>A level that was read does not depend on the unknowns.</summary>
    public void Pin(Tank tank) => Array.Clear(_levelSlopes[Array.IndexOf(_tanks, tank)]);

    public void FillTanks(SteadySolver solver, long elapsedS)
    {
        foreach ((int index, Tank tank) in _tanks.Index())
        {
            double levelM = solver.PressureM(tank);
            Vectors.AddScaled(
                _levelSlopes[index], elapsedS * TankMotion.MetresPerM3(tank, levelM), _inflowSlopes[index]);
            if (Math.Min(levelM - tank.MinLevelM, tank.MaxLevelM - levelM) < 1e-6)
            {
                Pin(tank);
            }
        }
    }

    /// <summary>A row for each sensor, at the present solution.</summary>
    public double[][] Take(SteeredRun run, Sensor[] sensors)
    {
        double[][] rows = Vectors.Matrix(sensors.Length, _values.Length);
        Sensitivities? sensitivities = sensors.Length + _tanks.Length > 0 ? new Sensitivities(run.Solver) : null;
        for (int unknown = 0; unknown < _values.Length && sensitivities is not null; unknown++)
        {
            SetChange(run, unknown);
            sensitivities.Respond(_change, _headChangeM, _flowChangeM3s);
            foreach ((int row, Sensor sensor) in sensors.Index())
            {
                rows[row][unknown] = (sensor.Quantity == Quantity.Head ? _headChangeM : _flowChangeM3s)[sensor.Index];
            }

            foreach ((int index, Tank tank) in _tanks.Index())
            {
                _inflowSlopes[index][unknown] =
                    _tankLinks[index].Sum(link => (link.To == tank ? 1 : -1) * _flowChangeM3s[link.Index]);
            }
        }

        return rows;
    }

    private void SetChange(SteeredRun run, int index)
    {
        _change.Clear();
        Unknown unknown = _unknowns[index];
        (double[] parameters, double factor) = unknown.Kind switch
        {
            Fitted.Roughness => (_change.Roughness, 1),
            Fitted.Diameter => (_change.DiameterM, 1),
            _ => (_change.SourceHeadM, HeadFactor((Reservoir)run.Solver.Network.Nodes[unknown.Members[0]], run)),
        };
        foreach (int member in unknown.Members)
        {
            parameters[member] = factor * unknown.SlopeAt(_values[index]);
        }

        for (int tank = 0; tank < _tanks.Length; tank++)
        {
            _change.SourceHeadM[_tanks[tank].Index] = _levelSlopes[tank][index];
        }
    }
}
