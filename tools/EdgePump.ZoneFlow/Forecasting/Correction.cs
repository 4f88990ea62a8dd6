using System.Numerics.Tensors;
using EdgePump.Common;

namespace EdgePump.Bursts.Flow.Forecasting;

/// <summary>A forecast made in the past, with what then came. Recent ones have more weight.</summary>
internal sealed record PastOutlook(Outlook Outlook, double[] Outcome, double Weight);

/// <summary>
/// For one range of lead times: the weights of the signs, and the band, both in units of the outlook's scale.
/// </summary>
internal sealed record Correction(double[] Weights, double Low, double High)
{
    private const double Tail = 0.05;

    // As many hours of evidence as the usual weights and the usual band count for.
    private const double UsualWeightsHours = 30;
    private const double UsualBandHours = 100;
    private const double UsualHalfBand = 3;
    private const double SmallError = 0.5;
    private const int Rounds = 3;

    private static readonly Range[] Leads = [0..24, 24..72, 72..168];

    public static int LeadOf(int ahead) => Array.FindLastIndex(Leads, lead => lead.Start.Value <= ahead);

    /// <summary>Least absolute error by reweighted ridge regression, pulled toward the usual weights.</summary>
    public static Correction Fit(int lead, IReadOnlyList<PastOutlook> past)
    {
        double[] usual = Array.ConvertAll(Outlook.UsualWeights, sign => sign[lead]);
        (double[][] signs, double[] targets, double[] recency) = Tabulate(Leads[lead], past, usual.Length);
        double[] usualErrors = Errors(signs, targets, usual);
        double[] errors = usualErrors;
        double[] shift = new double[usual.Length];
        double ridge = UsualWeightsHours * (Leads[lead].End.Value - Leads[lead].Start.Value);
        for (int round = 0; round < Rounds; round++)
        {
            double[] weights =
            [
                .. errors.Zip(recency, (error, weight) => weight / Math.Max(Math.Abs(error), SmallError)),
            ];
            shift = Solve(signs, usualErrors, weights, ridge);
            errors = Errors(signs, usualErrors, shift);
        }

        double trust = errors.Length / (errors.Length + UsualBandHours);
        return new Correction(
            [.. usual.Zip(shift, (weight, change) => weight + change)],
            Math.Min(0, double.Lerp(-UsualHalfBand, Robust.OrZero(Robust.Quantile(errors, Tail)), trust)),
            Math.Max(0, double.Lerp(UsualHalfBand, Robust.OrZero(Robust.Quantile(errors, 1 - Tail)), trust)));
    }

    private static (double[][] Signs, double[] Targets, double[] Recency) Tabulate(
        Range lead, IReadOnlyList<PastOutlook> past, int signCount)
    {
        (PastOutlook Past, int Ahead)[] rows =
            [.. past.SelectMany(each => Enumerable.Range(0, Math.Min(lead.End.Value, each.Outcome.Length))
            .Where(ahead => ahead >= lead.Start.Value && !double.IsNaN(each.Outcome[ahead]))
            .Select(ahead => (each, ahead)))];
        double[][] signs = [.. Enumerable.Range(0, signCount).Select(_ => new double[rows.Length])];
        double[] targets = new double[rows.Length];
        double[] row = new double[signCount];
        foreach ((int index, ((Outlook outlook, double[] outcome, _), int ahead)) in rows.Index())
        {
            outlook.FillSigns(ahead, row);
            targets[index] = (outcome[ahead] - outlook.Guess(ahead)) / outlook.Scale(ahead);
            for (int sign = 0; sign < signCount; sign++)
            {
                signs[sign][index] = row[sign];
            }
        }

        return (signs, targets, Array.ConvertAll(rows, each => each.Past.Weight));
    }

    private static double[] Errors(double[][] signs, double[] targets, double[] weights)
    {
        double[] errors = [.. targets];
        for (int sign = 0; sign < signs.Length; sign++)
        {
            TensorPrimitives.MultiplyAdd<double>(signs[sign], -weights[sign], errors, errors);
        }

        return errors;
    }

    private static double[] Solve(double[][] signs, double[] targets, double[] rowWeights, double ridge)
    {
        double[] gram = new double[signs.Length * signs.Length];
        double[] moments = new double[signs.Length];
        double[] weighted = new double[targets.Length];
        for (int sign = 0; sign < signs.Length; sign++)
        {
            TensorPrimitives.Multiply<double>(signs[sign], rowWeights, weighted);
            for (int other = 0; other <= sign; other++)
            {
                gram[(sign * signs.Length) + other] = TensorPrimitives.Dot<double>(weighted, signs[other]);
            }

            moments[sign] = TensorPrimitives.Dot<double>(weighted, targets);
        }

        Cholesky.Solve(gram, moments, ridge);
        return moments;
    }
}
