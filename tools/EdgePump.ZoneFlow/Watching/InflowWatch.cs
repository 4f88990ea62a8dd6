namespace EdgePump.Bursts.Flow.Watching;

/// <summary>
/// Watches a zone's inflow for bursts, one reading at a time (Adachi, 2021). Three models predict the flow, and an
/// alarm is raised when the excess over any of them stays above a threshold that depends on its duration and on the
/// model's spread.
/// </summary>
public sealed class InflowWatch
{
    public const int ShortestStepS = 300;

    // A leak that has not raised its alarm yet must not be learnt as normal.
    private const int UnjudgedDays = 2;

    private readonly WatchOptions _options;
    private readonly AlarmKeeper _keeper;
    private Tracker _tracker;

    internal InflowWatch(
        WatchRecord record,
        WatchModel model,
        long trainedAtS,
        IEnumerable<FlowAlarm> alarms,
        WatchOptions options)
    {
        Record = record;
        Model = model;
        TrainedAtS = trainedAtS;
        _options = options;
        _keeper = new AlarmKeeper(record, options, alarms);
        _tracker = new Tracker(model, record);
        Retrainer = trainer => trainer.Train(options, Model);
    }

    public int StepS => Record.StepS;

    /// <summary>The time of the reading that <see cref="Add"/> expects next.</summary>
    public long NextS => Record.TimeAt(Record.Count);

    public long TrainedAtS { get; private set; }

    /// <summary>Oldest first. Only the last can be open.</summary>
    public IReadOnlyList<FlowAlarm> Alarms => _keeper.Alarms;

    internal WatchRecord Record { get; }

    internal WatchModel Model { get; private set; }

    internal Func<WatchTrainer, WatchModel> Retrainer { get; set; }

    /// <summary>
    /// Learns from the end of a history with steps of <see cref="ShortestStepS"/> or more; watching follows on from it.
    /// </summary>
    public static InflowWatch Train(FlowSeries history, DemandCalendar calendar, WatchOptions? options = null)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(history.StepS, ShortestStepS);
        options ??= new WatchOptions();
        var record = new WatchRecord(history.StartS, history.StepS, calendar);
        Array.ForEach(history.Values, flow => record.Add(flow));
        record.Forget(record.StartOfLast(options.TrainingDays, record.Count));
        var trainer = new WatchTrainer(record, 0, record.Count);
        NeededHistory.Require(trainer.DaysOfReadings, "to learn from");
        return new InflowWatch(record, trainer.Train(options, null), history.EndS, [], options);
    }

    /// <summary>The margin that a model adds to its thresholds, in spreads.</summary>
    public double Delta(FlowModel model) => Model.Judges[(int)model].Delta;

    /// <summary>
    /// Takes the reading at <see cref="NextS"/>, or NaN for a gap, and gives the usual flow for that time.
    /// </summary>
    public double Add(double flow)
    {
        if (
            _options.RetrainDays > 0
            && NextS - TrainedAtS >= (long)_options.RetrainDays * FlowSeries.DayS
            && _keeper.Open is null)
        {
            Retrain();
        }

        Record.Add(flow);
        double usual = _tracker.Advance(Record.Count - 1);
        if (_keeper.Judge(_tracker))
        {
            _tracker = new Tracker(Model, Record);
        }

        return usual;
    }

    internal InflowWatch Copy() => new(Record.Copy(), Model, TrainedAtS, Alarms, _options) { Retrainer = Retrainer };

    private void Retrain()
    {
        TrainedAtS = NextS;
        int unjudged = UnjudgedDays * Record.StepsPerDay;
        Record.Forget(Record.StartOfLast(_options.TrainingDays, Record.Count - unjudged));
        var trainer = new WatchTrainer(Record, 0, Record.Count - unjudged);
        if (trainer.DaysOfReadings >= NeededHistory.LeastDays)
        {
            Model = Retrainer(trainer);
        }

        _tracker = new Tracker(Model, Record);
    }
}
