using System.Numerics.Tensors;

namespace EdgePump.Bursts.Flow.Watching;

/// <summary>
/// Kernel ridge regression with the kernel exp(-gamma |a - b|^2), in Nystrom's low-rank form: the function is a sum
/// over a few centres. With every training row as a centre it is the exact regression.
/// </summary>
/// <param name="Centres">One array per feature, holding that feature of every centre.</param>
internal sealed record KernelRidge(double Gamma, double[][] Centres, double[] Weights)
{
    public double Predict(ReadOnlySpan<double> features)
    {
        Span<double> kernel = stackalloc double[Weights.Length];
        Evaluate(Gamma, Centres, features, kernel);
        return TensorPrimitives.Dot<double>(kernel, Weights);
    }

    /// <summary>The kernel between one point and many, which are given feature by feature.</summary>
    public static void Evaluate(double gamma, double[][] points, ReadOnlySpan<double> features, Span<double> kernel)
    {
        Span<double> difference = kernel.Length <= 256 ? stackalloc double[kernel.Length] : new double[kernel.Length];
        kernel.Clear();
        for (int feature = 0; feature < points.Length; feature++)
        {
            TensorPrimitives.Subtract(points[feature], features[feature], difference);
            TensorPrimitives.MultiplyAdd<double>(difference, difference, kernel, kernel);
        }

        TensorPrimitives.Multiply(kernel, -gamma, kernel);
        TensorPrimitives.Exp<double>(kernel, kernel);
    }
}
