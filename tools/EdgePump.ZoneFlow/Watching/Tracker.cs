namespace EdgePump.Bursts.Flow.Watching;

internal readonly record struct Trigger(FlowModel Model, int Steps, double Excess);

/// <summary>Runs the three models along a record and holds their errors against the thresholds.</summary>
internal sealed class Tracker
{
    // The longest lag and its day of features, from a midnight at which the baseline starts afresh.
    private const int ReplayDays = 3;

    private readonly WatchModel _model;
    private readonly WatchRecord _record;
    private readonly Baseline _baseline;
    private readonly LagFeatures[] _features;
    private readonly RunningSums _tamed = new();
    private readonly RunningSums[] _errors;

    /// <summary>Catches up with the record, so a tracker holds nothing that needs saving.</summary>
    public Tracker(WatchModel model, WatchRecord record)
    {
        _model = model;
        _record = record;
        _baseline = new Baseline(model.Profile, record);
        _features = [.. Enum.GetValues<FlowModel>().Select(each => new LagFeatures(each, record, model.Scale))];
        _errors = Array.ConvertAll(model.Judges, _ => new RunningSums());
        int judgedFrom = record.Count - record.StepsIn(4);
        for (int index = Math.Max(0, record.Count - (ReplayDays * record.StepsPerDay)); index < record.Count; index++)
        {
            Advance(index, withKernels: index >= judgedFrom);
        }
    }

    /// <summary>The flow above the profile model's, up to the latest step.</summary>
    public RunningSums Excess => _errors[(int)FlowModel.Profile];

    /// <summary>Takes in the record's next step, and gives the usual flow for it.</summary>
    public double Advance(int index, bool withKernels = true)
    {
        (double flow, int slot, _) = _record[index];
        double usual = _baseline.Next(index);
        Span<double> features = stackalloc double[_features[0].Count];
        for (int model = 0; model < _errors.Length; model++)
        {
            double predicted = 0;
            if (withKernels && _model.Judges[model].Kernel is { } kernel)
            {
                _features[model].Fill(_tamed, slot, features);
                predicted = kernel.Predict(features);
            }

            _errors[model].Add(WatchModel.Floor(flow - usual - predicted, _model.Spread[slot]));
        }

        _tamed.Add(WatchModel.Tame(flow - usual, _model.Spread[slot]));
        return usual;
    }

    /// <summary>
    /// The excess that is furthest over its threshold, if any is, after taking off one that is already known.
    /// </summary>
    public Trigger? FindTrigger(IReadOnlyList<FlowModel> models, double knownExcess = 0)
    {
        int slot = _record[_record.Count - 1].Slot;
        Trigger? found = null;
        double furthest = 1;
        foreach (FlowModel model in models)
        {
            Judge judge = _model.Judges[(int)model];
            foreach (Duration duration in judge.Durations)
            {
                double excess = _errors[(int)model].Sustained(duration.Steps) - knownExcess;
                double ratio = excess / Math.Max(duration.Threshold(slot, judge.Delta), duration.Spread[slot]);
                if (ratio > furthest)
                {
                    furthest = ratio;
                    found = new Trigger(model, duration.Steps, excess);
                }
            }
        }

        return found;
    }
}
