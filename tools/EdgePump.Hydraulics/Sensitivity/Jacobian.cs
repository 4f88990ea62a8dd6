using EdgePump.Hydraulics.Equations;
using EdgePump.Hydraulics.Sparse;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Double;

namespace EdgePump.Hydraulics.Sensitivity;

/// <summary>
/// Solves with the exact Jacobian of the junctions' continuity equations, reusing the solver's symmetric factor A. That
/// factor pins each junction that an active PRV or PSV controls with a penalty conductance P, so the flow P dH leaves
/// the network there. In truth it passes through the valve. The Woodbury identity puts it back:
/// <code>
/// v = (I - P E^T A^-1 F)^-1 P E^T A^-1 b      the flow v through each valve, for the imbalances b
/// dH = A^-1 (b + F v)
/// </code>
/// E selects the valves' controlled junctions and F their other ends. The coupling matrix that is inverted is dense,
/// with one row for each active valve.
/// </summary>
internal sealed class Jacobian
{
    private readonly SparseLdl _factor;
    private readonly double[] _rightHandSide;
    private readonly double[] _symmetricSolution;
    private readonly DenseVector _coupled;
    private readonly DenseVector _valveFlowM3s;
    private readonly Matrix<double>? _inverseCoupling;

    public Jacobian(GlobalGradientSolver solver, int nodeCount)
    {
        _factor = solver.NodeEquations.Factor;
        Regulators = Array.FindAll(solver.Regulators.All, solver.Regulators.IsActive);
        _rightHandSide = new double[nodeCount];
        _symmetricSolution = new double[nodeCount];
        _coupled = new DenseVector(Regulators.Length);
        _valveFlowM3s = new DenseVector(Regulators.Length);
        _inverseCoupling = Regulators.Length > 0 ? CouplingMatrix().Inverse() : null;
    }

    /// <summary>The active PRVs and PSVs.</summary>
    public Regulator[] Regulators { get; }

    /// <summary>After <see cref="Solve"/>: v, from each valve's controlled junction to its other end.</summary>
    public double[] ValveFlowM3s => _valveFlowM3s.Values;

    /// <summary>
    /// Finds the junctions' changes of head for an imbalance at each. The imbalances are overwritten.
    /// </summary>
    public void Solve(double[] imbalanceM3s, double[] headChangeM)
    {
        if (_inverseCoupling is not null)
        {
            SolveSymmetric(imbalanceM3s);
            for (int i = 0; i < Regulators.Length; i++)
            {
                _coupled[i] = PressureRegulators.PenaltyConductance * _symmetricSolution[Regulators[i].ControlledNode];
            }

            _inverseCoupling.Multiply(_coupled, _valveFlowM3s);
            for (int i = 0; i < Regulators.Length; i++)
            {
                imbalanceM3s[Regulators[i].OtherNode] += ValveFlowM3s[i];
            }
        }

        _factor.Solve(imbalanceM3s, headChangeM);
    }

    /// <summary>
    /// The adjoint solve: the gradient, by each junction's imbalance, of a weighted sum of heads and valve flows. The
    /// head weights are overwritten.
    /// </summary>
    public void SolveTransposed(double[] headWeights, double[] valveWeights, double[] gradient)
    {
        if (_inverseCoupling is not null)
        {
            SolveSymmetric(headWeights);
            for (int i = 0; i < Regulators.Length; i++)
            {
                _coupled[i] = _symmetricSolution[Regulators[i].OtherNode] + valveWeights[i];
            }

            _inverseCoupling.TransposeThisAndMultiply(_coupled, _valveFlowM3s);
            for (int i = 0; i < Regulators.Length; i++)
            {
                headWeights[Regulators[i].ControlledNode] += PressureRegulators.PenaltyConductance * ValveFlowM3s[i];
            }
        }

        _factor.Solve(headWeights, gradient);
    }

    private void SolveSymmetric(double[] right)
    {
        right.CopyTo(_rightHandSide, 0);
        _factor.Solve(_rightHandSide, _symmetricSolution);
    }

    private DenseMatrix CouplingMatrix()
    {
        var matrix = new DenseMatrix(Regulators.Length, Regulators.Length);
        for (int column = 0; column < Regulators.Length; column++)
        {
            Array.Clear(_rightHandSide);
            _rightHandSide[Regulators[column].OtherNode] = 1;
            _factor.Solve(_rightHandSide, _symmetricSolution);
            for (int row = 0; row < Regulators.Length; row++)
            {
                double identity = row == column ? 1 : 0;
                double headChangeM = _symmetricSolution[Regulators[row].ControlledNode];
                matrix[row, column] = identity - (PressureRegulators.PenaltyConductance * headChangeM);
            }
        }

        return matrix;
    }
}
