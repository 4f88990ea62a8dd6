using EdgePump.Bursts.Flow.Watching;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace EdgePump.ZoneFlow.Tests;

public sealed class KernelRidgeTests
{
    private const double Gamma = 0.06;
    private const double Ridge = 3;

    [Theory]
    [InlineData(250, 1e-4)]
    [InlineData(64, 0.05)]
    public void The_low_rank_kernel_matches_the_exact_one(int centres, double toleranceOfSpread)
    {
        var random = new Random(1);
        double[][] Rows(int count) =>
            [.. Enumerable.Range(0, count).Select(_ => Generate.Map(new int[6], _ => (4 * random.NextDouble()) - 2))];
        double[][] rows = Rows(250);
        double[][] unseen = Rows(50);
        double[] targets =
        [
            .. rows.Select(row => Math.Sin(row[0]) + (0.3 * row[1] * row[2]) + random.NextDouble() - 0.5),
        ];

        double Kernel(double[] a, double[] b) => Math.Exp(-Gamma * Distance.SSD(a, b));
        Vector<double> dual = Matrix<double>
            .Build.Dense(250, 250, (i, j) => Kernel(rows[i], rows[j]) + (i == j ? Ridge : 0))
            .Solve(Vector<double>.Build.Dense(targets));
        double[] exact = [.. unseen.Select(point => rows.Select((row, i) => dual[i] * Kernel(row, point)).Sum())];

        KernelRidge lowRank = new KernelRidgeFit(rows, targets, Gamma, centres).Solve(Ridge);
        double[] predicted = [.. unseen.Select(point => lowRank.Predict(point))];
        Assert.InRange(
            Distance.Euclidean(exact, predicted) / Distance.Euclidean(exact, new double[50]), 0, toleranceOfSpread);
    }
}
