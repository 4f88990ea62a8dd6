using EdgePump.Estimation.Numerics;

namespace EdgePump.Estimation.Calibration;

/// <summary>
/// A small network of sigmoids with one output, whose weights are the state of an extended Kalman filter.
/// </summary>
internal sealed class SigmoidNetwork
{
    private const double TargetVariance = 0.01, WeightDrift = 1e-4;

    private readonly int[] _widths;
    private readonly Belief _weights;

    /// <summary>By layer, each ending in a 1 for the bias.</summary>
    private readonly double[][] _outputs;

    public SigmoidNetwork(int inputs, IEnumerable<int> hiddenWidths, Random random)
    {
        _widths = [inputs, .. hiddenWidths, 1];
        _outputs = Array.ConvertAll(_widths, width => Enumerable.Repeat(1.0, width + 1).ToArray());
        _weights = new Belief(_widths.Zip(_widths.Skip(1), (below, above) => (below + 1) * above).Sum());
        for (int index = 0; index < _weights.Mean.Length; index++)
        {
            _weights.Mean[index] = (2 * random.NextDouble()) - 1;
            _weights.Covariance[index][index] = 1;
        }
    }

    public double Evaluate(double[] inputs)
    {
        inputs.CopyTo(_outputs[0], 0);
        for (int layer = 1, first = 0; layer < _widths.Length; layer++)
        {
            double[] below = _outputs[layer - 1];
            for (int unit = 0; unit < _widths[layer]; unit++, first += below.Length)
            {
                _outputs[layer][unit] =
                    1 / (1 + Math.Exp(-Vectors.Dot(below, _weights.Mean.AsSpan(first, below.Length))));
            }
        }

        return _outputs[^1][0];
    }

    public void Learn(double[] inputs, double target)
    {
        double error = target - Evaluate(inputs);
        _weights.Update(Slopes(), error, TargetVariance);
        for (int index = 0; index < _weights.Mean.Length; index++)
        {
            _weights.Covariance[index][index] += WeightDrift;
        }
    }

    /// <summary>Of the last output against each weight, by back-propagation.</summary>
    private double[] Slopes()
    {
        double[] slopes = new double[_weights.Mean.Length];
        double[] above = [1];
        for (int layer = _widths.Length - 1, first = slopes.Length; layer > 0; layer--)
        {
            double[] below = new double[_outputs[layer - 1].Length];
            for (int unit = _widths[layer] - 1; unit >= 0; unit--)
            {
                first -= below.Length;
                double slope = above[unit] * _outputs[layer][unit] * (1 - _outputs[layer][unit]);
                Vectors.AddScaled(slopes.AsSpan(first, below.Length), slope, _outputs[layer - 1]);
                Vectors.AddScaled(below, slope, _weights.Mean.AsSpan(first, below.Length));
            }

            above = below;
        }

        return slopes;
    }
}
