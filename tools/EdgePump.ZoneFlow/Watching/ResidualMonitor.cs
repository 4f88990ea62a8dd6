namespace EdgePump.Bursts.Flow.Watching;

/// <summary>A model's residual that has stayed above its threshold, at the level <paramref name="Excess"/>.</summary>
/// <param name="Steps">For how long it has done so.</param>
internal readonly record struct Exceedance(FlowModel Model, int Steps, double Excess);

/// <summary>
/// The detector of the flow watch, which looks for leaks in a zone's inflow. It compares the measured flow with three
/// predictions, and finds residuals that have stayed above their thresholds.
/// </summary>
/// <remarks>
/// The profile model predicts the usual flow for the slot, which is the day type and the time of day. Two kernel ridge
/// regressions predict the excess over it from earlier excesses, which are at least 30 minutes and 6 hours old.
/// <code>
/// excess             = flow - usual flow
/// profile residual   = max(excess, -4 sd)                      sd: the standard deviation of a reading in this slot
/// kernel residual    = max(excess - predicted excess, -4 sd)
/// regressions' input = excess, limited to -4 sd .. 6 sd
/// </code>
/// The limit on the residuals keeps a meter's dropout from cancelling hours of excess. The limits on the input keep one
/// outlier from upsetting the regressions.
/// A new monitor replays the last days of the history, so it has no state that needs saving.
/// </remarks>
internal sealed class ResidualMonitor
{
    // The regressions need the excess of the last 6 + 24 h. The profile predictor is right only from a midnight on,
    // which adds up to 24 h. Three days cover both.
    private const int ReplayDays = 3;

    // Kernel residuals are costly, so they are replayed only as far back as their longest threshold looks.
    private const double KernelReplayH = 4;

    private readonly WatchModel _trained;
    private readonly WatchHistory _history;
    private readonly ProfilePredictor _profile;
    private readonly RunningSums _clippedExcess = new();

    // These arrays are indexed by FlowModel. All models have the same number of features.
    private readonly LagFeatures[] _features;
    private readonly RunningSums[] _residuals;

    public ResidualMonitor(WatchModel model, WatchHistory history)
    {
        _trained = model;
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

    /// <summary>The profile residual, which is the flow less the usual flow, up to the latest step.</summary>
    public RunningSums Excess => _residuals[(int)FlowModel.Profile];

    /// <summary>Takes in the history's next step, and returns the usual flow for it.</summary>
    public double Advance(int index, bool withKernels = true)
    {
        WatchStep step = _history[index];
        double usualFlow = _profile.Next(index);
        double excess = step.Flow - usualFlow;
        double deviation = _trained.Deviations[step.Slot];
        Span<double> features = stackalloc double[_features[0].Count];
        for (int modelIndex = 0; modelIndex < _residuals.Length; modelIndex++)
        {
            double predictedExcess = 0;
            if (withKernels && _trained.Detectors[modelIndex].Kernel is { } kernel)
            {
                _features[modelIndex].Fill(_clippedExcess, step.Slot, features);
                predictedExcess = kernel.Predict(features);
            }

            _residuals[modelIndex].Add(WatchModel.ClipResidual(excess - predictedExcess, deviation));
        }

        _clippedExcess.Add(WatchModel.ClipExcess(excess, deviation));
        return usualFlow;
    }

    /// <summary>The model and duration whose residual is furthest above its threshold, if any is.</summary>
    /// <param name="knownExcess">
    /// The excess of an open alarm, to look for a further rise of the profile residual. It is subtracted first.
    /// </param>
    public Exceedance? FindExceedance(IReadOnlyList<FlowModel> models, double knownExcess = 0)
    {
        int slot = _history[_history.Count - 1].Slot;
        Exceedance? largest = null;
        double largestRatio = 1;
        foreach (FlowModel model in models)
        {
            Detector detector = _trained.Detectors[(int)model];
            foreach (DurationThreshold duration in detector.Durations)
            {
                // This is the level that the residual has stayed above for the whole duration.
                double excess = _residuals[(int)model].Sustained(duration.Steps) - knownExcess;
                double ratio = excess / duration.Threshold(slot, marginSds: detector.Delta);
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
