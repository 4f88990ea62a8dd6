using EdgePump.Common;
using EdgePump.Estimation.Numerics;
using EdgePump.Estimation.Readings;

namespace EdgePump.Estimation.Calibration;

/// <summary>Kanoh's inverse analysis: Gauss-Newton steps on the solver's own slopes, kept inside the bounds.</summary>
public sealed class GaussNewton
{
    private const int MostRounds = 6, MostSteps = 40, MostTrials = 8, LeastSpareReadings = 5;
    private const double LeastVariance = 1e-8, SettledStep = 1e-4, LongestStep = 2, FirstDamping = 1;

    private readonly FieldTest _test;
    private readonly FitOptions _options;
    private readonly double[] _weights;
    private readonly double[] _penalties;
    private double[] _scaled;
    private double _alpha;
    private int _iterations;

    private GaussNewton(FieldTest test, FitOptions options)
    {
        _test = test;
        _options = options;
        _scaled = new double[test.Unknowns.Count];
        bool isPlain = options.Objective == Objective.Plain;
        _weights =
        [
            .. test.Readings.Select(reading =>
                1 / (isPlain ? new SensorNoise(1, 1) : options.Noise).Of(reading.Sensor)),
        ];
        _penalties = [.. test.Unknowns.Select(unknown => isPlain ? unknown.PriorSd * unknown.PriorSd : 1)];
    }

    /// <summary>The variance of a weighted residual if the stated noise is right.</summary>
    private double StatedVariance => _options.Objective == Objective.Plain ? Math.Pow(_options.Noise.HeadM, 2) : 1;

    public static FitResult Fit(FieldTest test, FitOptions? options = null) =>
        new GaussNewton(test, options ?? new FitOptions()).Run();

    private FitResult Run()
    {
        double variance = StatedVariance;
        for (int round = 1; ; round++)
        {
            _alpha = _options.Objective == Objective.Residual ? 0 : _options.Alpha ?? variance;
            bool isSettled = Descend();
            LinearFit linear = Linearise();
            double was = variance;
            variance = MisfitVariance(linear);
            if (round == MostRounds || _alpha != was || Math.Abs(Math.Log(variance / was)) < 0.5)
            {
                return Report(linear, variance, isSettled);
            }
        }
    }

    private bool Descend()
    {
        double damping = 0;
        for (int step = 0; step < MostSteps; step++, _iterations++)
        {
            LinearFit linear = Linearise();
            double[] before = _scaled;
            double cost = Cost(linear.Residuals, _scaled);
            double newCost = cost;
            for (int trial = 0; trial < MostTrials && ReferenceEquals(before, _scaled); trial++)
            {
                double[] next = Next(linear, damping);
                newCost = TryCost(next);
                (_scaled, damping) = newCost <= cost
                    ? (next, damping / 10)
                    : (before, Math.Max(10 * damping, FirstDamping * (_alpha + 1e-3)));
            }

            if (
                before.Zip(_scaled).Max(pair => Math.Abs(pair.First - pair.Second)) < SettledStep
                || cost - newCost < 1e-5 * cost)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>An unknown that is at a bound and is pulled beyond it sits this step out.</summary>
    private double[] Next(LinearFit linear, double damping)
    {
        double[] pulls = [.. _scaled.Select((scaled, index) => -_alpha * _penalties[index] * scaled)];
        double[] stiffness = Array.ConvertAll(_penalties, penalty => (_alpha * penalty) + damping);
        int[] free = [.. Enumerable.Range(0, _scaled.Length).Where(index =>
            Math.Abs(Bounded(index, _scaled[index]
                + (1e-6 * Math.Sign(linear.Gradient[index] + pulls[index]))) - _scaled[index]) > 1e-9)];
        double[] step = _options.Method == StepMethod.Kalman
            ? linear.StepByKalman(free, stiffness, pulls)
            : linear.StepByPseudoInverse(free, stiffness, pulls);
        double share = Math.Min(1, LongestStep / step.Max(Math.Abs));
        return [.. _scaled.Select((scaled, index) => Bounded(index, scaled + (share * step[index])))];
    }

    private double Bounded(int index, double scaled) =>
        _test.Unknowns[index].ToScaled(_test.Unknowns[index].ToValue(scaled));

    private double[] Values(double[] scaled) =>
        [.. _test.Unknowns.Zip(scaled, (unknown, each) => unknown.ToValue(each))];

    private double[] Residuals(double[] predicted) =>
        [.. _test.Readings.Select((reading, index) => _weights[index] * (reading.Value - predicted[index]))];

    private double Cost(double[] residuals, double[] scaled) =>
        Vectors.Dot(residuals, residuals)
        + (_alpha * scaled.Select((each, index) => _penalties[index] * each * each).Sum());

    private double TryCost(double[] scaled)
    {
        try
        {
            return Cost(Residuals(_test.Predict(Values(scaled))), scaled);
        }
        catch (CannotCompleteException)
        {
            return double.PositiveInfinity;
        }
    }

    private LinearFit Linearise()
    {
        List<double[]> slopes = [];
        double[] residuals = Residuals(_test.Replay(Values(_scaled), slopes, null));
        return new LinearFit(
            [.. slopes.Select((row, index) => Array.ConvertAll(row, slope => slope * _weights[index]))],
            residuals);
    }

    /// <summary>Errors that last from one reading of a sensor to its next count as fewer readings.</summary>
    private double MisfitVariance(LinearFit linear)
    {
        double[] residuals = linear.Residuals;
        double spare =
            residuals.Length - linear.Shares(Array.ConvertAll(_penalties, penalty => _alpha * penalty)).Sum();
        double squares = Vectors.Dot(residuals, residuals) + double.Epsilon;
        double lagged = _test.Readings.Zip(residuals).GroupBy(pair => pair.First.Sensor, pair => pair.Second)
            .Sum(series => series.Zip(series.Skip(1), (one, next) => one * next).Sum());
        double persistence = Math.Clamp(lagged / squares, 0, 0.98);
        return spare < LeastSpareReadings
            ? StatedVariance
            : Math.Max(squares / spare * (1 + persistence) / (1 - persistence), LeastVariance);
    }

    private FitResult Report(LinearFit linear, double variance, bool isSettled)
    {
        // The prior stands in for what the readings leave open, whatever the objective. No logger is exact, so the flag
        // never trusts them beyond a tenth of their stated noise.
        double[] shares = linear.Shares([.. _scaled.Select(_ => variance)]);
        double[] cautious = linear.Shares([.. _scaled.Select(_ => Math.Max(variance, StatedVariance / 100))]);
        FittedValue[] values =
        [
            .. _test
                .Unknowns.Zip(Values(_scaled))
                .Select(
                    (each, index) =>
                        new FittedValue(
                            each.First,
                            each.Second,
                            each.First.SlopeAt(each.Second) * Math.Sqrt(1 - shares[index]),
                            cautious[index] > 0.75)),
        ];
        return new FitResult(
            values, _iterations + 1, isSettled ? [] : [$"The fit was still moving after {MostSteps} steps."]);
    }
}
