using System.Numerics.Tensors;
using EdgePump.Common;
using EdgePump.Estimation.Readings;

namespace EdgePump.Estimation.Calibration;

/// <summary>
/// Calibrates pipe roughness, diameters and reservoir heads to measured heads and flows. The method is Gauss-Newton
/// with a Tikhonov prior, Levenberg-Marquardt damping and bounds (the inverse analysis of Kanoh and others).
/// </summary>
/// <remarks>
/// The unknowns u are scaled: each counts prior standard deviations from its starting value (<see cref="Unknown"/>).
/// <code>
///   r_i  = w_i (reading_i - model_i(u))                    w_i is one over the sensor's noise
///   cost = sum(r_i^2) + alpha sum(p_j u_j^2)               p_j is 1, or the prior variance in the plain objective
///   (J' J + alpha diag(p) + lambda I) du = J' r - alpha p u      J is the Jacobian of w_i model_i
/// </code>
/// The usual objective weights the readings by their noise. The plain one leaves readings and unknowns in their own
/// units, and the residual one has no prior (alpha = 0).
/// The damping lambda starts at zero. It rises tenfold after a step that raises the cost, and otherwise falls tenfold.
/// The iteration has converged when no unknown moves by <see cref="StepTolerance"/>, or the cost falls by less than
/// <see cref="RelativeCostTolerance"/>. That includes the case in which no damping finds a lower cost.
/// <para>
/// Unless alpha is given, it is the variance s^2 of the residuals, and the fit is repeated until that has settled, at
/// most six times.
/// With n readings, m effective parameters and the residuals' lag-one autocorrelation rho:
/// <code>
///   s^2 = sum(r_i^2) / (n - m) * (1 + rho) / (1 - rho)
/// </code>
/// The standard errors come from the posterior covariance s^2 (J' J + s^2 I)^-1. An unknown's resolution is the share
/// of its prior variance that the readings remove: 1 less its element on that covariance's diagonal.
/// </para>
/// </remarks>
public sealed class GaussNewton
{
    // These limit the outer loop, which adjusts alpha.
    private const int MaxRounds = 6;
    private const double LogVarianceTolerance = 0.5;

    // These limit the Gauss-Newton iteration. Steps are in prior standard deviations.
    private const int MaxSteps = 40;
    private const double MaxStepSize = 2;
    private const double StepTolerance = 1e-4;
    private const double RelativeCostTolerance = 1e-5;

    private const int MaxDampingTrials = 8;
    private const double DampingFactor = 10;

    /// <summary>The first damping is alpha plus this, so that it is above zero without a prior too.</summary>
    private const double MinDamping = 1e-3;

    // An unknown is blocked by its bound if a trial move of BoundProbe changes it by less than BoundTolerance.
    private const double BoundProbe = 1e-6;
    private const double BoundTolerance = 1e-9;

    // These guard the estimate of the residuals' variance.
    private const int MinDegreesOfFreedom = 5;
    private const double MinVariance = 1e-8;
    private const double MaxAutocorrelation = 0.98;

    /// <summary>Removing three quarters of the prior variance halves the standard deviation.</summary>
    private const double MinResolutionToBeDetermined = 0.75;

    private readonly FieldTest _test;
    private readonly FitOptions _options;

    // These are w, p and u.
    private readonly double[] _readingWeights;
    private readonly double[] _priorWeights;
    private double[] _scaled;

    private double _alpha;
    private int _completedSteps;

    private GaussNewton(FieldTest test, FitOptions options)
    {
        _test = test;
        _options = options;
        _scaled = new double[test.Unknowns.Count];
        bool isPlain = options.Objective == Objective.Plain;
        SensorNoise noise = isPlain ? new SensorNoise(HeadM: 1, FlowM3h: 1) : options.Noise;
        _readingWeights = [.. test.Readings.Select(reading => 1 / noise.SdOf(reading.Sensor))];
        _priorWeights = [.. test.Unknowns.Select(unknown => isPlain ? unknown.PriorSd * unknown.PriorSd : 1)];
    }

    /// <summary>The variance of a weighted residual if the stated sensor noise is right.</summary>
    private double StatedVariance => _options.Objective == Objective.Plain ? Math.Pow(_options.Noise.HeadM, 2) : 1;

    /// <summary>Fits the test's unknowns to its readings. The network model itself is not changed.</summary>
    /// <exception cref="CannotCompleteException">The network has no solution at the starting values.</exception>
    public static FitResult Fit(FieldTest test, FitOptions? options = null) =>
        new GaussNewton(test, options ?? new FitOptions()).Run();

    private FitResult Run()
    {
        double assumedVariance = StatedVariance;
        for (int round = 1; ; round++)
        {
            _alpha = _options.Objective == Objective.Residual ? 0 : _options.Alpha ?? assumedVariance;
            bool hasConverged = Minimise();
            GaussNewtonStep problem = Linearise();
            double variance = ResidualVariance(problem);

            // Alpha differs from the assumed variance only where the options have set it.
            bool isAlphaFixed = _alpha != assumedVariance;
            bool hasVarianceSettled = Math.Abs(Math.Log(variance / assumedVariance)) < LogVarianceTolerance;
            if (round == MaxRounds || isAlphaFixed || hasVarianceSettled)
            {
                return Result(problem, variance, hasConverged);
            }

            assumedVariance = variance;
        }
    }

    /// <summary>Minimises the cost at the present alpha.</summary>
    /// <returns>Whether the iteration converged.</returns>
    private bool Minimise()
    {
        double damping = 0;
        for (int step = 0; step < MaxSteps; step++)
        {
            GaussNewtonStep problem = Linearise();
            double[] before = _scaled;
            double cost = Cost(problem.Residuals, before);
            double newCost = cost;
            for (int trial = 0; trial < MaxDampingTrials; trial++)
            {
                double[] candidate = NextPoint(problem, damping);
                newCost = CostAt(candidate);
                if (newCost <= cost)
                {
                    _scaled = candidate;
                    damping /= DampingFactor;
                    break;
                }

                damping = Math.Max(DampingFactor * damping, _alpha + MinDamping);
            }

            double largestMove = before.Zip(_scaled, (from, to) => Math.Abs(from - to)).Max();
            if (largestMove < StepTolerance || cost - newCost < RelativeCostTolerance * cost)
            {
                return true;
            }

            _completedSteps++;
        }

        return false;
    }

    /// <summary>Takes one damped step. An unknown that is pushed against its bound is held there.</summary>
    private double[] NextPoint(GaussNewtonStep problem, double damping)
    {
        double[] priorRightSide = [.. _scaled.Select((scaled, index) => -_alpha * _priorWeights[index] * scaled)];
        double[] diagonal = Array.ConvertAll(_priorWeights, weight => (_alpha * weight) + damping);
        bool CanMoveDownhill(int index)
        {
            int downhill = Math.Sign(problem.RightSide[index] + priorRightSide[index]);
            double probed = WithinBounds(index, _scaled[index] + (BoundProbe * downhill));
            return Math.Abs(probed - _scaled[index]) > BoundTolerance;
        }

        int[] free = [.. Enumerable.Range(0, _scaled.Length).Where(CanMoveDownhill)];
        double[] step = _options.Method == StepMethod.Kalman
            ? problem.SolveByKalmanUpdates(free, diagonal, priorRightSide)
            : problem.SolveByPseudoInverse(free, diagonal, priorRightSide);
        double shortening = Math.Min(1, MaxStepSize / step.Max(Math.Abs));
        return [.. _scaled.Select((scaled, index) => WithinBounds(index, scaled + (shortening * step[index])))];
    }

    private double WithinBounds(int index, double scaled)
    {
        Unknown unknown = _test.Unknowns[index];
        return unknown.ToScaled(unknown.ToBoundedValue(scaled));
    }

    private double[] Values(double[] scaled) =>
        [.. _test.Unknowns.Zip(scaled, (unknown, each) => unknown.ToBoundedValue(each))];

    private double[] WeightedResiduals(double[] predicted) =>
        [.. _test.Readings.Select((reading, index) => _readingWeights[index] * (reading.Value - predicted[index]))];

    private double Cost(double[] residuals, double[] scaled)
    {
        double priorCost = scaled.Select((each, index) => _priorWeights[index] * each * each).Sum();
        return TensorPrimitives.Dot<double>(residuals, residuals) + (_alpha * priorCost);
    }

    /// <summary>The cost of a trial point, which is infinite if the network has no solution there.</summary>
    private double CostAt(double[] scaled)
    {
        try
        {
            return Cost(WeightedResiduals(_test.Predict(Values(scaled))), scaled);
        }
        catch (CannotCompleteException)
        {
            return double.PositiveInfinity;
        }
    }

    private GaussNewtonStep Linearise()
    {
        (double[] predicted, List<double[]> jacobian) = _test.PredictWithJacobian(Values(_scaled));
        double[] Weighted(double[] row, double weight) => Array.ConvertAll(row, derivative => derivative * weight);
        return new GaussNewtonStep([.. jacobian.Zip(_readingWeights, Weighted)], WeightedResiduals(predicted));
    }

    /// <summary>Returns s^2. Errors that persist from one reading to the next count as fewer readings.</summary>
    private double ResidualVariance(GaussNewtonStep problem)
    {
        double[] residuals = problem.Residuals;
        double effectiveParameters = problem.Resolution(Array.ConvertAll(_priorWeights, each => _alpha * each)).Sum();
        double degreesOfFreedom = residuals.Length - effectiveParameters;
        if (degreesOfFreedom < MinDegreesOfFreedom)
        {
            return StatedVariance;
        }

        double sumOfSquares = TensorPrimitives.Dot<double>(residuals, residuals) + double.Epsilon;
        IEnumerable<IEnumerable<double>> seriesOfSensors =
            _test.Readings.Zip(residuals).GroupBy(pair => pair.First.Sensor, pair => pair.Second);
        double autocorrelation = Math.Clamp(seriesOfSensors.Sum(LagOneProducts) / sumOfSquares, 0, MaxAutocorrelation);
        return Math.Max(sumOfSquares / degreesOfFreedom * (1 + autocorrelation) / (1 - autocorrelation), MinVariance);
    }

    private static double LagOneProducts(IEnumerable<double> series) =>
        series.Zip(series.Skip(1), (one, next) => one * next).Sum();

    private FitResult Result(GaussNewtonStep problem, double variance, bool hasConverged)
    {
        // Whatever the objective, the prior bounds the standard error of an unknown that the readings leave open.
        double[] resolution = problem.Resolution([.. Enumerable.Repeat(variance, _scaled.Length)]);

        // No logger is exact, so the test for being determined assumes at least a tenth of the stated noise.
        double cautiousVariance = Math.Max(variance, StatedVariance / 100);
        double[] cautiousResolution = problem.Resolution([.. Enumerable.Repeat(cautiousVariance, _scaled.Length)]);

        double[] values = Values(_scaled);
        var fitted = new FittedValue[values.Length];
        foreach ((int index, Unknown unknown) in _test.Unknowns.Index())
        {
            double standardError = unknown.DerivativeAt(values[index]) * Math.Sqrt(1 - resolution[index]);
            bool isDetermined = cautiousResolution[index] > MinResolutionToBeDetermined;
            fitted[index] = new FittedValue(unknown, values[index], standardError, isDetermined);
        }

        string[] warnings = hasConverged ? [] : [$"The fit had not converged after {MaxSteps} steps."];
        return new FitResult(fitted, _completedSteps + 1, warnings);
    }
}
