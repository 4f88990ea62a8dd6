using static EdgePump.Bursts.Flow.GapStatistics;

namespace EdgePump.Bursts.Flow.Watching;

/// <summary>Trains the flow watch's three models, and their alarm thresholds, on its history.</summary>
/// <remarks>
/// <list type="number">
/// <item>Steps in alarms are left out, and so are spikes and bursts that raised none.</item>
/// <item>The profile is the mean of the rest, by day type and time of day. The excess is the flow above it.</item>
/// <item>Two kernel ridge regressions learn to predict the excess from earlier excess. Their width and ridge are chosen
/// by five-fold cross-validation.</item>
/// <item>Each model's thresholds are learned from its errors. A kernel model's errors come from fits that did not see
/// those steps, so they are as large as they will be in use.</item>
/// </list>
/// </remarks>
internal sealed class WatchTrainer
{
    private const int KernelCentres = 64;
    private const double KernelRowIntervalH = 0.25;

    // A burst is a two-hour mean that is this many standard deviations from the median day.
    private const double BurstDeviations = 3.5;

    // A spike is a single reading that is this many times further from it than four readings in five are.
    private const double SpikeFactor = 7;
    private const double SpikeQuantile = 0.8;

    // A day with a larger share of its steps in a burst is left out as a whole.
    private const double MaxBurstShareOfDay = 0.2;

    // No meter is better than this share of its typical flow, however smooth its record is.
    private const double MinDeviationShare = 0.005;
    private const double TypicalFlowQuantile = 0.6;

    private static readonly double[] GammasTried = [0.004, 0.015, 0.06];
    private static readonly double[] RidgesTried = [0.3, 3, 30];

    private readonly WatchHistory _history;
    private readonly SlotStatistics _statistics;
    private readonly double _minDeviation;

    // By step. The flow of a step in an alarm is NaN.
    private readonly int[] _slots;
    private readonly double[] _flows;

    /// <param name="until">The first step of the history that is not trained on.</param>
    public WatchTrainer(WatchHistory history, int until)
    {
        WatchStep[] steps = [.. Enumerable.Range(0, until).Select(index => history[index])];
        _history = history;
        _slots = Array.ConvertAll(steps, step => step.Slot);
        _flows = Array.ConvertAll(steps, step => step.State == StepState.Normal ? step.Flow : double.NaN);
        _statistics = new SlotStatistics(_slots, history.StepsPerDay);
        _minDeviation = Math.Max(MinDeviationShare * Quantile(_flows.Select(Math.Abs), TypicalFlowQuantile), 1e-9);
    }

    public long UntilS => _history.TimeAt(_flows.Length);

    public double DaysOfReadings => (double)_flows.Count(double.IsFinite) / _history.StepsPerDay;

    /// <param name="previous">If given, its kernel widths are kept instead of being searched again.</param>
    public WatchModel Train(WatchOptions options, WatchModel? previous)
    {
        double[] normalFlows = FlowsWithoutBurstsAndSpikes();
        double[] profile = _statistics.Means(normalFlows);
        var predictor = new ProfilePredictor(profile, _history);
        double[] excess = [.. _flows.Select((flow, step) => flow - predictor.Next(step))];
        double[] normalExcess = [.. excess.Zip(normalFlows, (value, flow) => double.IsNaN(flow) ? double.NaN : value)];
        double[] deviations = _statistics.Deviations(normalExcess, _minDeviation);
        double[] stepDeviations = Array.ConvertAll(_slots, slot => deviations[slot]);
        double[] clippedExcess = [.. excess.Zip(stepDeviations, WatchModel.ClipExcess)];
        double flowScale = deviations.Average();

        var thresholds = new ThresholdTrainer(_history, _slots, profile, _minDeviation);
        double falseAlarmsPerModel = options.FalseAlarmsPerMonth / options.Models.Count;
        List<Detector> detectors = [];
        foreach (FlowModel model in Enum.GetValues<FlowModel>())
        {
            KernelRidge? kernel = null;
            IEnumerable<double> residuals = normalExcess;
            if (model != FlowModel.Profile)
            {
                var features = new LagFeatures(model, _history, flowScale);
                double? knownGamma = previous?.Detectors[(int)model].Kernel?.Gamma;
                kernel = FitKernel(features, clippedExcess, normalFlows, knownGamma, out double[] predicted);
                residuals = normalExcess.Zip(predicted, (value, prediction) => value - prediction);
            }

            double[] errors = [.. residuals.Zip(stepDeviations, WatchModel.ClipResidual)];
            detectors.Add(thresholds.Train(model, kernel, errors, falseAlarmsPerModel));
        }

        return new WatchModel(profile, deviations, flowScale, [.. detectors]);
    }

    // A record is never quite free of bursts and meter faults. Medians find them without being moved by them.
    private double[] FlowsWithoutBurstsAndSpikes()
    {
        double[] medians = _statistics.Medians(_flows);
        double[] excess = [.. _flows.Zip(_slots, (flow, slot) => flow - medians[slot])];
        double[] smoothed = MovingAverage(excess, halfWidth: _history.StepsIn(hours: 1));
        double spikeLimit = SpikeFactor * Math.Max(_minDeviation, Quantile(excess.Select(Math.Abs), SpikeQuantile));
        double smoothedDeviation = Math.Max(_minDeviation, SigmaPerMad * Median(smoothed.Select(Math.Abs)));
        bool IsSpike(int step) => Math.Abs(excess[step]) > spikeLimit;
        bool IsBurst(int step) => Math.Abs(smoothed[step]) > BurstDeviations * smoothedDeviation;

        double[] normal = [.. _flows.Select((flow, step) => IsSpike(step) || IsBurst(step) ? double.NaN : flow)];
        for (int dayStart = 0; dayStart < normal.Length; dayStart += _history.StepsPerDay)
        {
            int length = Math.Min(_history.StepsPerDay, normal.Length - dayStart);
            if (Enumerable.Range(dayStart, length).Count(IsBurst) > MaxBurstShareOfDay * length)
            {
                Array.Fill(normal, double.NaN, dayStart, length);
            }
        }

        // If half of the readings would go, then that is how this zone behaves.
        return normal.Count(double.IsFinite) * 2 > _flows.Count(double.IsFinite) ? normal : _flows;
    }

    private KernelRidge FitKernel(
        LagFeatures features, double[] excess, double[] normalFlows, double? knownGamma, out double[] outOfFold)
    {
        double[][] rows = FeatureRows(features, excess);
        int stride = _history.StepsIn(KernelRowIntervalH);
        IEnumerable<int> normalSteps = Enumerable.Range(0, rows.Length).Where(step => !double.IsNaN(normalFlows[step]));
        int[] usedSteps = [.. normalSteps.Where((_, count) => count % stride == 0)];
        double[][] usedRows = Array.ConvertAll(usedSteps, step => rows[step]);
        double[] targets = Array.ConvertAll(usedSteps, step => excess[step]);

        double[] gammas = knownGamma is { } known ? [known] : GammasTried;
        IEnumerable<(KernelRidgeFit Fit, double Ridge)> candidates =
            from gamma in gammas
            let candidate = new KernelRidgeFit(usedRows, targets, gamma, KernelCentres)
            from ridgeTried in RidgesTried
            select (candidate, ridgeTried);
        (KernelRidgeFit fit, double ridge) = candidates.MinBy(each => each.Fit.CrossValidationError(each.Ridge));
        outOfFold = PredictOutOfFold(fit, ridge, rows, usedSteps);
        return fit.Solve(ridge);
    }

    private double[][] FeatureRows(LagFeatures features, double[] excess)
    {
        double[][] rows = new double[excess.Length][];
        var earlierExcess = new RunningSums();
        for (int step = 0; step < excess.Length; step++)
        {
            rows[step] = new double[features.Count];
            features.Fill(earlierExcess, _slots[step], rows[step]);
            earlierExcess.Add(excess[step]);
        }

        return rows;
    }

    // Predicts each step with the fit that left out the fold which that step lies in.
    private static double[] PredictOutOfFold(KernelRidgeFit fit, double ridge, double[][] rows, int[] usedSteps)
    {
        double[] predictions = new double[rows.Length];
        int from = 0;
        for (int fold = 0; fold < KernelRidgeFit.Folds; fold++)
        {
            bool isLast = fold == KernelRidgeFit.Folds - 1;
            int until = isLast ? rows.Length : usedSteps[KernelRidgeFit.FirstRow(fold + 1, usedSteps.Length)];
            KernelRidge kernel = fit.SolveWithout(fold, ridge);
            for (int step = from; step < until; step++)
            {
                predictions[step] = kernel.Predict(rows[step]);
            }

            from = until;
        }

        return predictions;
    }
}
