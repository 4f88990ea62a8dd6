using System.Numerics.Tensors;
using EdgePump.Common;

namespace EdgePump.Bursts.Flow.Forecasting;

/// <summary>The inputs of a forecast at a past hour, with the hourly flow that then followed.</summary>
/// <param name="Weight">Its weight in the regression, which falls with age.</param>
internal sealed record TrainingCase(ForecastInputs Inputs, double[] ActualFlows, double Weight);

/// <summary>
/// A linear regression that predicts the error of the base forecast from its features, for one range of lead times.
/// It is fitted to past forecasts of the same zone. Its residuals give the 90 % prediction interval.
/// </summary>
/// <remarks>
/// Each past hour gives a row of features x, and a target y = (actual flow - base forecast) / error scale. The
/// coefficients are the defaults b0 plus an adjustment d. The fit is by least absolute deviations with a ridge penalty
/// on d, in three rounds of iteratively reweighted least squares:
/// <code>
/// e    = y - x'(b0 + d)                       with d = 0 in the first round
/// w    = the case's weight / max(|e|, 0.5)
/// d    = (X' W X + ridge I)^-1 X' W (y - X b0)
/// </code>
/// The interval runs from the 5 % to the 95 % quantile of e. With few rows it is drawn toward -3 and 3.
/// </remarks>
/// <param name="Low">The interval's lower end, in error scales. It is never above zero.</param>
/// <param name="High">Its upper end, which is never below zero.</param>
internal sealed record ResidualRegression(double[] Coefficients, double Low, double High)
{
    private const int Rounds = 3;
    private const double MinWeightedError = 0.5;
    private const double TailProbability = 0.05;

    // The default coefficients count for about this many past forecasts, and the default interval for this many rows.
    private const double PriorForecasts = 30;
    private const double PriorIntervalRows = 100;
    private const double DefaultHalfInterval = 3;

    // In hours: the first day, days 2 and 3, and the rest of the week.
    private static readonly (int From, int Until)[] LeadRanges = [(0, 24), (24, 72), (72, 168)];

    /// <summary>The range of lead times that an hour falls in. The last range also serves for later hours.</summary>
    public static int LeadRangeOf(int hoursAhead) => Array.FindLastIndex(LeadRanges, range => range.From <= hoursAhead);

    public static ResidualRegression Fit(int leadRange, IReadOnlyList<TrainingCase> cases)
    {
        (int from, int until) = LeadRanges[leadRange];
        (double[][] columns, double[] targets, double[] caseWeights) = Tabulate(cases, from, until);
        double ridge = PriorForecasts * (until - from);
        double[] defaults = Array.ConvertAll(ForecastInputs.DefaultCoefficients, byRange => byRange[leadRange]);
        double[] defaultErrors = Residuals(columns, targets, defaults);

        double[] errors = defaultErrors;
        double[] adjustments = [];
        for (int round = 0; round < Rounds; round++)
        {
            double[] rowWeights =
                [.. errors.Zip(caseWeights, (error, weight) => weight / Math.Max(Math.Abs(error), MinWeightedError))];
            adjustments = SolveWeightedRidge(columns, defaultErrors, rowWeights, ridge);
            errors = Residuals(columns, defaultErrors, adjustments);
        }

        double shareFromData = errors.Length / (errors.Length + PriorIntervalRows);
        double lowQuantile = GapStatistics.OrZero(GapStatistics.Quantile(errors, TailProbability));
        double highQuantile = GapStatistics.OrZero(GapStatistics.Quantile(errors, 1 - TailProbability));
        return new ResidualRegression(
            [.. defaults.Zip(adjustments, (coefficient, adjustment) => coefficient + adjustment)],
            Math.Min(0, double.Lerp(-DefaultHalfInterval, lowQuantile, shareFromData)),
            Math.Max(0, double.Lerp(DefaultHalfInterval, highQuantile, shareFromData)));
    }

    // One row for each hour in the range of lead times that has a reading. X is returned column by column.
    private static (double[][] Columns, double[] Targets, double[] CaseWeights) Tabulate(
        IReadOnlyList<TrainingCase> cases, int fromHour, int untilHour)
    {
        List<(TrainingCase Case, int HoursAhead)> rows = [];
        foreach (TrainingCase past in cases)
        {
            for (int hoursAhead = fromHour; hoursAhead < Math.Min(untilHour, past.ActualFlows.Length); hoursAhead++)
            {
                if (!double.IsNaN(past.ActualFlows[hoursAhead]))
                {
                    rows.Add((past, hoursAhead));
                }
            }
        }

        double[] features = new double[ForecastInputs.FeatureCount];
        double[][] columns = Array.ConvertAll(features, _ => new double[rows.Count]);
        double[] targets = new double[rows.Count];
        for (int row = 0; row < rows.Count; row++)
        {
            (TrainingCase past, int hoursAhead) = rows[row];
            double error = past.ActualFlows[hoursAhead] - past.Inputs.BaseForecast(hoursAhead);
            targets[row] = error / past.Inputs.ErrorScale(hoursAhead);
            past.Inputs.FillFeatures(hoursAhead, features);
            for (int feature = 0; feature < features.Length; feature++)
            {
                columns[feature][row] = features[feature];
            }
        }

        return (columns, targets, [.. rows.Select(row => row.Case.Weight)]);
    }

    private static double[] Residuals(double[][] columns, double[] targets, double[] coefficients)
    {
        double[] residuals = [.. targets];
        for (int feature = 0; feature < columns.Length; feature++)
        {
            TensorPrimitives.MultiplyAdd<double>(columns[feature], -coefficients[feature], residuals, residuals);
        }

        return residuals;
    }

    private static double[] SolveWeightedRidge(double[][] columns, double[] targets, double[] rowWeights, double ridge)
    {
        int size = columns.Length;
        double[] matrix = new double[size * size];
        double[] solution = new double[size];
        double[] weightedColumn = new double[targets.Length];
        for (int feature = 0; feature < size; feature++)
        {
            TensorPrimitives.Multiply<double>(columns[feature], rowWeights, weightedColumn);
            for (int other = 0; other <= feature; other++)
            {
                matrix[(feature * size) + other] = TensorPrimitives.Dot<double>(weightedColumn, columns[other]);
            }

            solution[feature] = TensorPrimitives.Dot<double>(weightedColumn, targets);
        }

        Cholesky.Solve(matrix, solution, ridge);
        return solution;
    }
}
