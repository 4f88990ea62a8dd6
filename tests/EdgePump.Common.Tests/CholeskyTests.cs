namespace EdgePump.Common.Tests;

public class CholeskyTests
{
    [Fact]
    public void The_textbook_matrix_gives_its_factor_and_determinant()
    {
        double[] matrix = [4, 0, 0, 12, 37, 0, -16, -43, 98];

        double logDeterminant = Cholesky.Factor(matrix, 3);

        Assert.Equal([2, 0, 0, 6, 1, 0, -8, 5, 3], matrix);
        Assert.Equal(36, Math.Exp(logDeterminant), 1e-12);
    }

    [Theory]
    [InlineData(1, 0)]
    [InlineData(5, 0)]
    [InlineData(40, 0)]
    [InlineData(40, 2.5)]
    public void The_solution_satisfies_the_equations_with_their_ridge(int size, double ridge)
    {
        double Entry(int row, int column) => Math.Exp(-Math.Abs(row - column) / 3.0);
        double[] matrix = [.. Enumerable.Range(0, size * size).Select(at => Entry(at / size, at % size))];
        double[] right = [.. Enumerable.Range(0, size).Select(row => Math.Cos(row))];
        double[] solution = [.. right];

        Cholesky.Solve(matrix, solution, ridge);

        for (int row = 0; row < size; row++)
        {
            double product = solution.Select((value, column) => Entry(row, column) * value).Sum();
            Assert.Equal(right[row], product + (ridge * solution[row]), 1e-10);
        }
    }

    [Fact]
    public void A_singular_matrix_still_gives_a_finite_factor()
    {
        double[] matrix = [1, 1, 1, 1];

        Assert.True(double.IsFinite(Cholesky.Factor(matrix, 2)));
        Assert.True(matrix[3] > 0);
    }
}
