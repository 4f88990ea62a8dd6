namespace EdgePump.Bursts.Flow.Watching;

/// <summary>What may be learned from one reading. The numbers are stored, so the order must not change.</summary>
internal enum StepState : byte
{
    Normal,

    /// <summary>
    /// It was in an alarm, so no model is trained on it. If the same excess returns day after day it is demand, and the
    /// profile's seasonal offset follows it.
    /// </summary>
    Unusual,

    /// <summary>It was in an alarm that lasted through day and night, so nothing is learned from it.</summary>
    Leaking,
}

/// <summary>One reading of a watch. A gap has a flow of NaN.</summary>
/// <param name="Slot">The day type times the steps in a day, plus the step of the local day.</param>
internal readonly record struct WatchStep(double Flow, int Slot, StepState State);

/// <summary>The evenly spaced readings that a flow watch keeps for retraining, oldest first.</summary>
internal sealed class WatchHistory(long startS, int stepS, DemandCalendar calendar)
{
    // With many gaps or alarms, the history may span this many times the days that are asked for.
    private const int MaxSpanFactor = 3;

    private List<WatchStep> _steps = [];

    /// <summary>The time of step 0, in Unix seconds.</summary>
    public long StartS { get; private set; } = startS;

    public int StepS { get; } = stepS;

    public int StepsPerDay { get; } = FlowSeries.DayS / stepS;

    public int Count => _steps.Count;

    public WatchStep this[int index] => _steps[index];

    public long TimeAt(int index) => StartS + ((long)index * StepS);

    public int IndexAt(long timeS) => (int)((timeS - StartS) / StepS);

    /// <summary>The nearest whole number of steps, and at least one.</summary>
    public int StepsIn(double hours) => Math.Max(1, (int)Math.Round(hours * FlowSeries.HourS / StepS));

    public void Add(double flow, StepState state = StepState.Normal)
    {
        int slot = calendar.SlotAt(TimeAt(Count), StepS);
        _steps.Add(new WatchStep(double.IsFinite(flow) ? flow : double.NaN, slot, state));
    }

    public void MarkLast(int steps, StepState state)
    {
        for (int index = Math.Max(Count - steps, 0); index < Count; index++)
        {
            _steps[index] = _steps[index] with { State = state };
        }
    }

    public void AddToFlowsBefore(int until, double addedFlow)
    {
        for (int index = 0; index < Math.Min(until, Count); index++)
        {
            _steps[index] = _steps[index] with { Flow = _steps[index].Flow + addedFlow };
        }
    }

    /// <summary>
    /// Drops the oldest steps, but keeps this many days of normal readings before the step <paramref name="until"/>.
    /// </summary>
    public void KeepNormalDays(int days, int until)
    {
        int missing = days * StepsPerDay;
        int earliest = Math.Max(0, until - (MaxSpanFactor * missing));
        int first = until;
        while (first > earliest && missing > 0)
        {
            first--;
            if (_steps[first].State == StepState.Normal && !double.IsNaN(_steps[first].Flow))
            {
                missing--;
            }
        }

        StartS = TimeAt(first);
        _steps.RemoveRange(0, first);
    }

    public WatchHistory Copy() => new(StartS, StepS, calendar) { _steps = [.. _steps] };
}
