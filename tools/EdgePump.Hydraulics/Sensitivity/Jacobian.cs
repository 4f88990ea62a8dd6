using EdgePump.Hydraulics.Equations;
using EdgePump.Hydraulics.Sparse;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Double;

namespace EdgePump.Hydraulics.Sensitivity;

/// <summary>
/// The solver's factorised equations, made exact for active regulators. The symmetric factor ties each held junction to
/// the ground; what spills there really passes the valve, so a small dense system returns it to the valve's other side.
/// </summary>
internal sealed class Jacobian
{
    private readonly SparseFactor _factor;
    private readonly double[] _right;
    private readonly double[] _first;
    private readonly DenseVector _coupled;
    private readonly DenseVector _spillM3s;
    private readonly Matrix<double>? _returns;

    public Jacobian(GradientSolver solver, int nodeCount)
    {
        _factor = solver.NodeEquations.Factor;
        Regulators = Array.FindAll(solver.Regulators.All, solver.Regulators.IsActive);
        _right = new double[nodeCount];
        _first = new double[nodeCount];
        _coupled = new DenseVector(Regulators.Length);
        _spillM3s = new DenseVector(Regulators.Length);
        _returns = Regulators.Length > 0 ? ReturnMatrix().Inverse() : null;
    }

    /// <summary>The active ones.</summary>
    public Regulator[] Regulators { get; }

    /// <summary>
    /// After <see cref="Solve"/>: the flow through each regulator from its held junction to its other side.
    /// </summary>
    public double[] SpillM3s => _spillM3s.Values;

    /// <summary>The junctions' changes of head for a surplus at each. The surplus is used up.</summary>
    public void Solve(double[] surplusM3s, double[] headChangeM)
    {
        if (_returns is not null)
        {
            SolveSymmetric(surplusM3s);
            for (int i = 0; i < Regulators.Length; i++)
            {
                _coupled[i] = PressureRegulators.HoldingConductance * _first[Regulators[i].HeldNode];
            }

            _returns.Multiply(_coupled, _spillM3s);
            for (int i = 0; i < Regulators.Length; i++)
            {
                surplusM3s[Regulators[i].FreeNode] += SpillM3s[i];
            }
        }

        _factor.Solve(surplusM3s, headChangeM);
    }

    /// <summary>
    /// The slope against each junction's surplus of a weighted sum of heads and spills. The head weights are used up.
    /// </summary>
    public void SolveTransposed(double[] headWeights, double[] spillWeights, double[] slopes)
    {
        if (_returns is not null)
        {
            SolveSymmetric(headWeights);
            for (int i = 0; i < Regulators.Length; i++)
            {
                _coupled[i] = _first[Regulators[i].FreeNode] + spillWeights[i];
            }

            _returns.TransposeThisAndMultiply(_coupled, _spillM3s);
            for (int i = 0; i < Regulators.Length; i++)
            {
                headWeights[Regulators[i].HeldNode] += PressureRegulators.HoldingConductance * SpillM3s[i];
            }
        }

        _factor.Solve(headWeights, slopes);
    }

    private void SolveSymmetric(double[] right)
    {
        right.CopyTo(_right, 0);
        _factor.Solve(_right, _first);
    }

    private DenseMatrix ReturnMatrix()
    {
        var matrix = new DenseMatrix(Regulators.Length, Regulators.Length);
        for (int column = 0; column < Regulators.Length; column++)
        {
            Array.Clear(_right);
            _right[Regulators[column].FreeNode] = 1;
            _factor.Solve(_right, _first);
            for (int row = 0; row < Regulators.Length; row++)
            {
                matrix[row, column] =
                    (row == column ? 1 : 0)
                    - (PressureRegulators.HoldingConductance * _first[Regulators[row].HeldNode]);
            }
        }

        return matrix;
    }
}
