namespace EdgePump.Bursts.Flow.Watching;

/// <summary>A model's residual that has stayed above its threshold, at the level <paramref name="Excess"/>.</summary>
/// <param name="Steps">For how long it has done so.</param>
internal readonly record struct Exceedance(FlowModel Model, int Steps, double Excess);

/// <summary>
/// Runs the flow watch's three models along the history, and compares their recent residuals with the thresholds.
/// </summary>
/// <remarks>
/// <code>
/// excess                    = flow - usual flow        this is the profile model's residual
/// a kernel model's residual = excess - the excess that it predicts from earlier ones
/// </code>
/// A new monitor replays the last days of the history, so it has no state that needs saving.
/// </remarks>
internal sealed class ResidualMonitor
{
    // Enough for the longest lag and its day of features, from a midnight at which the profile predictor starts afresh.
    private const int ReplayDays = 3;

    // The longest duration for which a kernel model has a threshold.
    private const double KernelReplayH = 4;

    private readonly WatchModel _model;
    private readonly WatchHistory _history;
    private readonly ProfilePredictor _profile;
    private readonly RunningSums _clippedExcess = new();

    // By FlowModel.
    private readonly LagFeatures[] _features;
    private readonly RunningSums[] _residuals;

    public ResidualMonitor(WatchModel model, WatchHistory history)
    {
        _model = model;
        _history = history;
        _profile = new ProfilePredictor(model.Profile, history);
        _features = [.. Enum.GetValues<FlowModel>().Select(each => new LagFeatures(each, history, model.FlowScale))];
        _residuals = Array.ConvertAll(model.Detectors, _ => new RunningSums());

        int replayFrom = Math.Max(0, history.Count - (ReplayDays * history.StepsPerDay));
        int kernelsFrom = history.Count - history.StepsIn(KernelReplayH);
        for (int index = replayFrom; index < history.Count; index++)
        {
            Advance(index, withKernels: index >= kernelsFrom);
        }
    }

    /// <summary>The flow less the usual flow, up to the latest step.</summary>
    public RunningSums Excess => _residuals[(int)FlowModel.Profile];

    /// <summary>Takes in the history's next step, and returns the usual flow for it.</summary>
    public double Advance(int index, bool withKernels = true)
    {
        WatchStep step = _history[index];
        double usualFlow = _profile.Next(index);
        double excess = step.Flow - usualFlow;
        double deviation = _model.Deviations[step.Slot];
        Span<double> features = stackalloc double[_features[0].Count];
        for (int model = 0; model < _residuals.Length; model++)
        {
            double predicted = 0;
            if (withKernels && _model.Detectors[model].Kernel is { } kernel)
            {
                _features[model].Fill(_clippedExcess, step.Slot, features);
                predicted = kernel.Predict(features);
            }

            _residuals[model].Add(WatchModel.ClipResidual(excess - predicted, deviation));
        }

        _clippedExcess.Add(WatchModel.ClipExcess(excess, deviation));
        return usualFlow;
    }

    /// <summary>The model and duration whose residual is furthest above its threshold, if any is.</summary>
    /// <param name="knownExcess">The excess of an open alarm. It is taken off the residuals first.</param>
    public Exceedance? FindExceedance(IReadOnlyList<FlowModel> models, double knownExcess = 0)
    {
        int slot = _history[_history.Count - 1].Slot;
        Exceedance? largest = null;
        double largestRatio = 1;
        foreach (FlowModel model in models)
        {
            Detector detector = _model.Detectors[(int)model];
            foreach (DurationThreshold duration in detector.Durations)
            {
                double excess = _residuals[(int)model].Sustained(duration.Steps) - knownExcess;
                double ratio = excess / duration.Threshold(slot, detector.Delta);
                if (ratio > largestRatio)
                {
                    largestRatio = ratio;
                    largest = new Exceedance(model, duration.Steps, excess);
                }
            }
        }

        return largest;
    }
}
