namespace EdgePump.Bursts.Flow.Watching;

internal enum StepUse : byte
{
    Normal,

    /// <summary>
    /// In an alarm: no model learns from it, but if it comes back day after day it is demand, and the baseline follows.
    /// </summary>
    Unusual,

    /// <summary>In an alarm that lasted through day and night: nothing learns from it.</summary>
    Leaking,
}

/// <param name="Slot">Day type times steps per day, plus the step of the local day.</param>
internal readonly record struct WatchStep(double Flow, int Slot, StepUse Use);

/// <summary>The readings that a watch remembers, each with its place in the week.</summary>
internal sealed class WatchRecord(long startS, int stepS, DemandCalendar calendar)
{
    private List<WatchStep> _steps = [];

    public long StartS { get; private set; } = startS;

    public int StepS { get; } = stepS;

    public int StepsPerDay { get; } = FlowSeries.DayS / stepS;

    public int Count => _steps.Count;

    public WatchStep this[int index] => _steps[index];

    public long TimeAt(int index) => StartS + ((long)index * StepS);

    public int IndexAt(long timeS) => (int)((timeS - StartS) / StepS);

    /// <summary>At least one.</summary>
    public int StepsIn(double hours) => Math.Max(1, (int)Math.Round(hours * FlowSeries.HourS / StepS));

    public void Add(double flow, StepUse use = StepUse.Normal) =>
        _steps.Add(
            new WatchStep(double.IsFinite(flow) ? flow : double.NaN, calendar.SlotAt(TimeAt(Count), StepS), use));

    public void Mark(int from, int until, StepUse use) => Change(from, until, step => step with { Use = use });

    public void Raise(int until, double flow) => Change(0, until, step => step with { Flow = step.Flow + flow });

    /// <summary>
    /// The first step of the shortest stretch before <paramref name="until"/> with that many days of normal readings.
    /// </summary>
    public int StartOfLast(int days, int until)
    {
        int from = until;
        for (int missing = days * StepsPerDay; from > 0 && missing > 0 && until - from < 3 * days * StepsPerDay;)
        {
            missing -= _steps[--from] is { Use: StepUse.Normal, Flow: not double.NaN } ? 1 : 0;
        }

        return from;
    }

    public void Forget(int until)
    {
        StartS = TimeAt(until);
        _steps.RemoveRange(0, until);
    }

    public WatchRecord Copy() => new(StartS, StepS, calendar) { _steps = [.. _steps] };

    private void Change(int from, int until, Func<WatchStep, WatchStep> change)
    {
        for (int index = Math.Max(from, 0); index < Math.Min(until, Count); index++)
        {
            _steps[index] = change(_steps[index]);
        }
    }
}
