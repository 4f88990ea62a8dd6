using System.Numerics.Tensors;
using EdgePump.Estimation.Numerics;
using EdgePump.Estimation.Readings;
using EdgePump.Hydraulics;

namespace EdgePump.Estimation.Calibration;

/// <summary>
/// Builds a calibration's Jacobian alongside an extended-period simulation, by forward sensitivity analysis.
/// </summary>
/// <remarks>
/// A head or flow y depends on a scaled unknown u directly, and also through the tank levels L that u has changed
/// earlier in the run. The steady solver gives the partial derivatives at each time step, and the levels' derivatives
/// are integrated like the levels themselves, with q a tank's net inflow:
/// <code>
///   dy/du = (dy/du at fixed L) + (dy/dL) dL/du
///   dL/du = dL/du + (dt / area) dq/du
/// </code>
/// A tank's dL/du returns to zero whenever its level is imposed by a reading, or it is full or empty.
/// </remarks>
internal sealed class ForwardSensitivities
{
    private readonly IReadOnlyList<Unknown> _unknowns;
    private readonly double[] _values;
    private readonly Tank[] _tanks;
    private readonly Link[][] _linksOfTank;

    // These are dL/du and dq/du, with a row for each tank and a column for each unknown.
    private readonly double[][] _levelDerivatives;
    private readonly double[][] _inflowDerivatives;

    // These are work space for one unknown.
    private readonly ParameterVector _perturbation;
    private readonly double[] _headChangeM;
    private readonly double[] _flowChangeM3s;

    /// <param name="values">The values of the unknowns with which the network is simulated.</param>
    public ForwardSensitivities(PipeNetwork network, IReadOnlyList<Unknown> unknowns, double[] values)
    {
        _unknowns = unknowns;
        _values = values;
        _tanks = [.. network.Tanks];
        _linksOfTank = Array.ConvertAll(_tanks, tank => TankGeometry.LinksAt(network, tank));
        _levelDerivatives = JaggedMatrix.Zeros(_tanks.Length, values.Length);
        _inflowDerivatives = JaggedMatrix.Zeros(_tanks.Length, values.Length);
        _perturbation = new ParameterVector(network);
        _headChangeM = new double[network.Nodes.Count];
        _flowChangeM3s = new double[network.Links.Count];
    }

    /// <summary>One row of dy/du for each target that has been passed to <see cref="Linearise"/> so far.</summary>
    public List<double[]> Jacobian { get; } = [];

    /// <summary>What a reservoir's pattern multiplies its head by at the run's present time.</summary>
    public static double HeadPatternFactor(Reservoir reservoir, SteeredRun run) =>
        reservoir.HeadPattern?.FactorIn(run.Solver.Network.Times.PatternPeriodAt(run.TimeS)) ?? 1;

    /// <summary>Notes that a tank's present level does not depend on the unknowns.</summary>
    public void ResetLevel(Tank tank) => Array.Clear(_levelDerivatives[Array.IndexOf(_tanks, tank)]);

    /// <summary>Advances dL/du over the time step that the run has just taken.</summary>
    public void IntegrateTankLevels(SteadySolver solver, long elapsedS)
    {
        foreach ((int index, Tank tank) in _tanks.Index())
        {
            double levelM = solver.PressureM(tank);
            double riseMPerM3s = elapsedS * TankGeometry.RiseMPerM3(tank, levelM);
            double[] derivatives = _levelDerivatives[index];
            TensorPrimitives.MultiplyAdd<double>(_inflowDerivatives[index], riseMPerM3s, derivatives, derivatives);
            if (TankGeometry.IsFullOrEmpty(tank, levelM))
            {
                ResetLevel(tank);
            }
        }
    }

    /// <summary>At the present solution, evaluates dq/du and adds a row to the Jacobian for each target.</summary>
    public void Linearise(SteeredRun run, Sensor[] targets)
    {
        if (targets.Length == 0 && _tanks.Length == 0)
        {
            return;
        }

        var sensitivities = new Sensitivities(run.Solver);
        double[][] rows = JaggedMatrix.Zeros(targets.Length, _values.Length);
        for (int unknown = 0; unknown < _values.Length; unknown++)
        {
            SetUnitPerturbation(run, unknown);
            sensitivities.Respond(_perturbation, _headChangeM, _flowChangeM3s);
            foreach ((int row, Sensor sensor) in targets.Index())
            {
                double[] changes = sensor.Quantity == Quantity.Head ? _headChangeM : _flowChangeM3s;
                rows[row][unknown] = changes[sensor.Index];
            }

            foreach ((int index, Tank tank) in _tanks.Index())
            {
                _inflowDerivatives[index][unknown] =
                    _linksOfTank[index].Sum(link => (link.To == tank ? 1 : -1) * _flowChangeM3s[link.Index]);
            }
        }

        Jacobian.AddRange(rows);
    }

    /// <summary>
    /// Sets the change in the network's parameters and tank levels for a unit change of one scaled unknown.
    /// </summary>
    private void SetUnitPerturbation(SteeredRun run, int index)
    {
        _perturbation.Clear();
        Unknown unknown = _unknowns[index];
        double change = unknown.DerivativeAt(_values[index]);
        if (unknown.Kind == Fitted.SourceHead)
        {
            change *= HeadPatternFactor((Reservoir)run.Solver.Network.Nodes[unknown.Members[0]], run);
        }

        double[] parameters = unknown.Kind switch
        {
            Fitted.Roughness => _perturbation.Roughness,
            Fitted.Diameter => _perturbation.DiameterM,
            _ => _perturbation.SourceHeadM,
        };
        foreach (int member in unknown.Members)
        {
            parameters[member] = change;
        }

        for (int tank = 0; tank < _tanks.Length; tank++)
        {
            _perturbation.SourceHeadM[_tanks[tank].Index] = _levelDerivatives[tank][index];
        }
    }
}
