using System.Numerics.Tensors;
using EdgePump.Estimation.Numerics;

namespace EdgePump.Estimation.Calibration;

/// <summary>A small multilayer perceptron with one output, trained by an extended Kalman filter.</summary>
/// <remarks>
/// Each unit gives y = 1 / (1 + exp(-w . a)), where a is the previous layer's outputs followed by a 1 for the bias.
/// All the weights together are the filter's state, stored layer by layer and unit by unit. They start uniform between
/// -1 and 1, with the covariance P = I. A training case is one measurement of the output:
/// <code>
///   H = d output / d w                  by back-propagation
///   K = P H' / (H P H' + TargetVariance)
///   w = w + K (target - output)
///   P = P - K H P + WeightProcessNoise I
/// </code>
/// </remarks>
internal sealed class SigmoidNetwork
{
    private const double TargetVariance = 0.01;

    /// <summary>This keeps the gain from falling to zero, so that the network goes on learning.</summary>
    private const double WeightProcessNoise = 1e-4;

    /// <summary>The number of units in each layer, from the inputs to the output.</summary>
    private readonly int[] _widths;

    private readonly StateEstimate _weights;

    /// <summary>Each layer's outputs in the last evaluation, followed by a 1 for the bias.</summary>
    private readonly double[][] _activations;

    public SigmoidNetwork(int inputCount, IEnumerable<int> hiddenWidths, Random random)
    {
        _widths = [inputCount, .. hiddenWidths, 1];
        _activations = Array.ConvertAll(_widths, width => Enumerable.Repeat(1.0, width + 1).ToArray());
        int weightCount = _widths.Zip(_widths.Skip(1), (inputs, units) => (inputs + 1) * units).Sum();
        _weights = new StateEstimate(weightCount);
        for (int index = 0; index < weightCount; index++)
        {
            _weights.Mean[index] = (2 * random.NextDouble()) - 1;
            _weights.Covariance[index][index] = 1;
        }
    }

    /// <summary>The network's output, which lies between 0 and 1.</summary>
    public double Evaluate(double[] inputs)
    {
        inputs.CopyTo(_activations[0], 0);
        int firstWeight = 0;
        for (int layer = 1; layer < _widths.Length; layer++)
        {
            double[] previous = _activations[layer - 1];
            for (int unit = 0; unit < _widths[layer]; unit++)
            {
                double sum = TensorPrimitives.Dot<double>(previous, _weights.Mean.AsSpan(firstWeight, previous.Length));
                _activations[layer][unit] = 1 / (1 + Math.Exp(-sum));
                firstWeight += previous.Length;
            }
        }

        return _activations[^1][0];
    }

    /// <summary>Updates the weights by one training case.</summary>
    public void Train(double[] inputs, double target)
    {
        double innovation = target - Evaluate(inputs);
        _weights.Update(OutputGradient(), innovation, TargetVariance);
        for (int index = 0; index < _weights.Mean.Length; index++)
        {
            _weights.Covariance[index][index] += WeightProcessNoise;
        }
    }

    /// <summary>The derivative of the last evaluation's output with respect to each weight.</summary>
    private double[] OutputGradient()
    {
        double[] gradient = new double[_weights.Mean.Length];
        int firstWeight = gradient.Length;

        // These are the derivatives of the network's output with respect to the present layer's outputs.
        double[] layerGradient = [1];
        for (int layer = _widths.Length - 1; layer > 0; layer--)
        {
            double[] previous = _activations[layer - 1];
            double[] previousGradient = new double[previous.Length];
            for (int unit = _widths[layer] - 1; unit >= 0; unit--)
            {
                firstWeight -= previous.Length;

                // The sigmoid's derivative is y (1 - y).
                double delta = layerGradient[unit] * _activations[layer][unit] * (1 - _activations[layer][unit]);
                for (int input = 0; input < previous.Length; input++)
                {
                    gradient[firstWeight + input] = delta * previous[input];
                    previousGradient[input] += delta * _weights.Mean[firstWeight + input];
                }
            }

            layerGradient = previousGradient;
        }

        return gradient;
    }
}
