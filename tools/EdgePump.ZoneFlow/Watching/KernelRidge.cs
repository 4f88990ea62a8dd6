using System.Numerics.Tensors;

namespace EdgePump.Bursts.Flow.Watching;

/// <summary>A fitted kernel ridge regression with a Gaussian kernel, in Nystrom's low-rank form.</summary>
/// <remarks>
/// <code>
/// prediction(x) = sum over the centres c of weight[c] exp(-gamma |x - c|^2)
/// </code>
/// The centres are some of the training rows. With all of them it is the exact regression. This record is stored as
/// JSON, so its property names must not change.
/// </remarks>
/// <param name="Centres">One array for each feature, which holds that feature of every centre.</param>
internal sealed record KernelRidge(double Gamma, double[][] Centres, double[] Weights)
{
    private const int MaxStackLength = 256;

    public double Predict(ReadOnlySpan<double> features)
    {
        Span<double> kernel = stackalloc double[Weights.Length];
        EvaluateKernel(Gamma, Centres, features, kernel);
        return TensorPrimitives.Dot<double>(kernel, Weights);
    }

    /// <summary>Fills <paramref name="kernel"/> with exp(-gamma |x - p|^2) for one x and each point p.</summary>
    public static void EvaluateKernel(
        double gamma, double[][] pointsByFeature, ReadOnlySpan<double> features, Span<double> kernel)
    {
        Span<double> difference =
            kernel.Length <= MaxStackLength ? stackalloc double[kernel.Length] : new double[kernel.Length];
        kernel.Clear();
        for (int feature = 0; feature < pointsByFeature.Length; feature++)
        {
            TensorPrimitives.Subtract(pointsByFeature[feature], features[feature], difference);
            TensorPrimitives.MultiplyAdd<double>(difference, difference, kernel, kernel);
        }

        TensorPrimitives.Multiply(kernel, -gamma, kernel);
        TensorPrimitives.Exp<double>(kernel, kernel);
    }
}
