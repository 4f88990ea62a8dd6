namespace EdgePump.Bursts.Flow.Watching;

/// <summary>
/// Opens, follows and ends a zone's alarms, and marks their steps in the record so that no model learns a leak.
/// </summary>
internal sealed class AlarmKeeper(WatchRecord record, WatchOptions options, IEnumerable<FlowAlarm> earlier)
{
    private const double LongestOnsetH = 12;
    private const double ClearedShare = 0.25;

    // A younger alarm may still be growing, and only a doubling is news; an older one must rise by half.
    private const double SettledH = 12;

    private static readonly FlowModel[] ProfileOnly = [FlowModel.Profile];

    private readonly List<FlowAlarm> _alarms = [.. earlier];

    public IReadOnlyList<FlowAlarm> Alarms => _alarms;

    public FlowAlarm? Open => _alarms is [.., { State: AlarmState.Open } open] ? open : null;

    private long NowS => record.TimeAt(record.Count - 1);

    /// <summary>Judges the record's latest step. True if that changed what counts as normal.</summary>
    public bool Judge(Tracker tracker)
    {
        if (Open is not { } open)
        {
            if (tracker.FindTrigger(options.Models) is { } trigger && IsNew(trigger))
            {
                Raise(trigger, tracker.Excess, knownExcess: 0);
            }

            return false;
        }

        open = _alarms[^1] = Extend(open, tracker.Excess);
        double ageH = (double)(NowS - open.StartS) / FlowSeries.HourS;
        if (ClearedAt(open, ageH, tracker) is { } endS)
        {
            Clear(open, endS, tracker.Excess);
            return ageH >= 24;
        }

        double known = KnownExcess(open, tracker.Excess);
        if (tracker.FindTrigger(ProfileOnly, known) is { } rise && rise.Excess > (ageH >= SettledH ? known / 2 : known))
        {
            _alarms[^1] = open with { State = AlarmState.Superseded };
            Raise(rise, tracker.Excess, known);
            return false;
        }

        return ageH >= options.AcceptAfterDays * 24 && Accept(open, tracker.Excess);
    }

    // An excess that began within the last alarm is that alarm's tail.
    private bool IsNew(Trigger trigger) =>
        _alarms.Count == 0 || NowS - ((long)trigger.Steps * record.StepS) >= _alarms[^1].EndS;

    // What the alarm was raised for, or what it had become a day ago: a leak that grows on top must not become its own
    // yardstick.
    private double KnownExcess(FlowAlarm open, RunningSums excess)
    {
        int ageSteps = (int)((NowS - open.StartS) / record.StepS);
        int ago = Math.Min(ageSteps, record.StepsPerDay);
        int length = Math.Clamp(ageSteps - ago, record.StepsIn(0.25), record.StepsIn(12));
        return Math.Max(
            excess.Mean(ago, length) is var mean && double.IsNaN(mean) ? open.Excess : mean,
            open.Excess / 4);
    }

    private void Raise(Trigger trigger, RunningSums excess, double knownExcess)
    {
        // The onset is where the excess above half its present level has added up to the most.
        double half =
            knownExcess + Math.Max(Robust.OrZero(excess.Sustained(trigger.Steps)) - knownExcess, trigger.Excess) / 2;
        int sinceLast = _alarms.Count > 0 ? (int)((NowS - _alarms[^1].StartS) / record.StepS) : int.MaxValue;
        int longest = Math.Min(record.StepsIn(LongestOnsetH), sinceLast);
        int steps = Enumerable
            .Range(1, Math.Max(1, longest))
            .MaxBy(length => length * (Robust.OrZero(excess.Mean(0, length)) - half));
        long onsetS = NowS - ((long)steps * record.StepS);
        if (_alarms is [.., var last] && last.EndS > onsetS)
        {
            _alarms[^1] = last with { EndS = onsetS };
        }

        double mean = Math.Max(Robust.OrZero(excess.Mean(0, steps)), 0);
        _alarms.Add(
            new FlowAlarm(NowS, onsetS, NowS, trigger.Model, trigger.Steps * record.StepS, mean, AlarmState.Open));
        record.Mark(record.Count - steps, record.Count, StepUse.Unusual);
    }

    private FlowAlarm Extend(FlowAlarm open, RunningSums excess)
    {
        int onset = record.IndexAt(open.OnsetS) + 1;
        int steps = record.Count - onset;
        record.Mark(steps == record.StepsPerDay ? onset : record.Count - 1, record.Count,
            steps >= record.StepsPerDay ? StepUse.Leaking : StepUse.Unusual);

        // The least of two readings passes over a spike; a gap is taken to leak like the rest.
        double latest = excess.Mean(0, 1);
        latest = double.IsNaN(latest)
            ? open.Excess
            : Math.Min(latest, 3 * double.MaxNumber(open.Excess, excess.Sustained(2)));
        return open with { EndS = NowS, Excess = open.Excess + ((latest - open.Excess) / steps) };
    }

    // The longer an alarm has stood, the longer the calm must last: a small leak hides in the daytime's spread.
    private long? ClearedAt(FlowAlarm open, double ageH, Tracker tracker)
    {
        int calmSteps = Math.Max(2, record.StepsIn(Math.Clamp(ageH / 2, 2, 12)));
        double limit = ClearedShare * open.Excess;
        if (
            NowS - open.StartS < (long)calmSteps * record.StepS
            || !(tracker.Excess.Mean(0, calmSteps) <= Math.Max(limit, 0))
            || tracker.FindTrigger(options.Models) is not null)
        {
            return null;
        }

        int steps = Enumerable
            .Range(1, calmSteps)
            .MaxBy(length => length * (limit - Robust.OrZero(tracker.Excess.Mean(0, length))));
        return NowS - ((long)steps * record.StepS);
    }

    private void Clear(FlowAlarm open, long endS, RunningSums excess)
    {
        int calmSteps = (int)((NowS - endS) / record.StepS);
        double lost = (open.Excess * (NowS - open.OnsetS)) - (Robust.OrZero(excess.Mean(0, calmSteps)) * (NowS - endS));
        _alarms[^1] = open with
        {
            EndS = endS,
            Excess = Math.Max(lost, 0) / (endS - open.OnsetS),
            State = AlarmState.Cleared,
        };
        record.Mark(record.Count - calmSteps, record.Count, StepUse.Normal);
    }

    // Lifting the past by the excess makes it the new normal at once, and keeps the weeks of history usable.
    private bool Accept(FlowAlarm open, RunningSums excess)
    {
        double lift = excess.Mean(0, record.StepsPerDay);
        if (double.IsNaN(lift))
        {
            return false;
        }

        _alarms[^1] = open with { State = AlarmState.Accepted };
        int first = _alarms[..^1].FindLastIndex(alarm => alarm.State != AlarmState.Superseded) + 1;
        record.Raise(record.IndexAt(_alarms[first].OnsetS) + 1, lift);
        record.Mark(record.Count - (3 * record.StepsPerDay), record.Count, StepUse.Unusual);
        return true;
    }
}
