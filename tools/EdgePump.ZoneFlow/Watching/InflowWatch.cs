namespace EdgePump.Bursts.Flow.Watching;

/// <summary>Watches a zone's inflow for bursts and leaks, one reading at a time (after Adachi, 2021).</summary>
/// <remarks>
/// Three models predict the flow: the daily profile, and two kernel ridge regressions on the recent past (see
/// <see cref="FlowModel"/>). An alarm is raised when the flow stays above any one's prediction by more than a
/// threshold. The threshold depends on how long the excess has lasted, and on the model's usual error at that time of
/// day. Models and thresholds are learned from the zone's own history, and are trained again at intervals.
/// Make a watch with <see cref="Train"/>, call <see cref="Add"/> for each step, and read <see cref="Alarms"/>.
/// </remarks>
public sealed class InflowWatch
{
    /// <summary>Readings that come more often must be averaged to at least this step.</summary>
    public const int ShortestStepS = 300;

    // The latest days are left out of retraining, as they may hold a leak that has not raised its alarm yet.
    private const int DaysLeftOutOfRetraining = 2;

    private readonly WatchOptions _options;
    private readonly FlowAlarmTracker _alarmManager;
    private ResidualMonitor _monitor;

    internal InflowWatch(
        WatchHistory history, WatchModel model, long trainedAtS, IEnumerable<FlowAlarm> alarms, WatchOptions options)
    {
        History = history;
        Model = model;
        TrainedAtS = trainedAtS;
        _options = options;
        _alarmManager = new FlowAlarmTracker(history, options, alarms);
        _monitor = new ResidualMonitor(model, history);
        Retrainer = trainer => trainer.Train(options, Model);
    }

    public int StepS => History.StepS;

    /// <summary>The time of the reading that <see cref="Add"/> expects next, in Unix seconds.</summary>
    public long NextS => History.TimeAt(History.Count);

    public long TrainedAtS { get; private set; }

    /// <summary>Oldest first. Only the last can be open.</summary>
    public IReadOnlyList<FlowAlarm> Alarms => _alarmManager.Alarms;

    internal WatchHistory History { get; }

    internal WatchModel Model { get; private set; }

    /// <summary>Makes the new model when retraining is due. A benchmark replaces it to reuse earlier results.</summary>
    internal Func<WatchTrainer, WatchModel> Retrainer { get; set; }

    /// <summary>Trains a watch on the last weeks of a history. It then expects the step after that history.</summary>
    /// <exception cref="Common.InputException">The history has too few readings.</exception>
    public static InflowWatch Train(FlowSeries history, DemandCalendar calendar, WatchOptions? options = null)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(history.StepS, ShortestStepS);
        options ??= new WatchOptions();
        var kept = new WatchHistory(history.StartS, history.StepS, calendar);
        foreach (double flow in history.Values)
        {
            kept.Add(flow);
        }

        kept.KeepNormalDays(options.TrainingDays, until: kept.Count);
        var trainer = new WatchTrainer(kept, until: kept.Count);
        NeededHistory.Require(trainer.DaysOfReadings, "to learn from");
        return new InflowWatch(kept, trainer.Train(options, previous: null), history.EndS, [], options);
    }

    /// <summary>The margin that a model adds to all its thresholds, in standard deviations of its error.</summary>
    public double Delta(FlowModel model) => Model.Detectors[(int)model].Delta;

    /// <summary>Takes the reading at <see cref="NextS"/>, or NaN for a gap, and returns the usual flow then.</summary>
    public double Add(double flow)
    {
        long retrainAfterS = (long)_options.RetrainDays * FlowSeries.DayS;
        bool isRetrainingDue = retrainAfterS > 0 && NextS - TrainedAtS >= retrainAfterS;
        if (isRetrainingDue && _alarmManager.OpenAlarm is null)
        {
            Retrain();
        }

        History.Add(flow);
        double usualFlow = _monitor.Advance(History.Count - 1);
        bool hasNormalChanged = _alarmManager.Update(_monitor);
        if (hasNormalChanged)
        {
            _monitor = new ResidualMonitor(Model, History);
        }

        return usualFlow;
    }

    internal InflowWatch Copy() => new(History.Copy(), Model, TrainedAtS, Alarms, _options) { Retrainer = Retrainer };

    // With too few normal readings, the old model stays until the next time.
    private void Retrain()
    {
        TrainedAtS = NextS;
        int stepsLeftOut = DaysLeftOutOfRetraining * History.StepsPerDay;
        History.KeepNormalDays(_options.TrainingDays, until: History.Count - stepsLeftOut);
        var trainer = new WatchTrainer(History, until: History.Count - stepsLeftOut);
        if (trainer.DaysOfReadings >= NeededHistory.LeastDays)
        {
            Model = Retrainer(trainer);
        }

        _monitor = new ResidualMonitor(Model, History);
    }
}
