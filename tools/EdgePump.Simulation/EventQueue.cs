namespace EdgePump.Simulation;

/// <summary>
/// The event queue of the discrete-event simulation, and its virtual clock in microseconds. Actions run in the order of
/// their times. Those with equal times run in the order in which they were scheduled, so a run is repeatable.
/// </summary>
internal sealed class EventQueue(long startUs)
{
    private readonly PriorityQueue<Action, (long AtUs, long Order)> _queue = new();
    private long _scheduledCount;

    public long NowUs { get; private set; } = startUs;

    /// <summary>When the next action is due; <see cref="long.MaxValue"/> if there is none.</summary>
    public long NextUs => _queue.TryPeek(out _, out var key) ? key.AtUs : long.MaxValue;

    public static long Microseconds(double seconds) => (long)Math.Round(seconds * 1e6);

    /// <summary>Schedules an action. A time that has passed means as soon as possible.</summary>
    public void At(long atUs, Action action)
    {
        _queue.Enqueue(action, (Math.Max(atUs, NowUs), _scheduledCount));
        _scheduledCount++;
    }

    public void After(double delayS, Action action) => At(NowUs + Microseconds(delayS), action);

    /// <summary>Repeats an action from the given time on.</summary>
    /// <param name="isWanted">If given, it is asked each time, and false ends the repetition.</param>
    public void Every(long firstUs, long periodUs, Action action, Func<bool>? isWanted = null)
    {
        // One delegate serves every repetition, so that repeating allocates nothing.
        Action? repeat = null;
        repeat = () =>
        {
            if (isWanted?.Invoke() ?? true)
            {
                At(NowUs + periodUs, repeat!);
                action();
            }
        };
        At(firstUs, repeat);
    }

    /// <summary>Moves the clock to the next action, and runs it.</summary>
    public void RunNext()
    {
        if (_queue.TryDequeue(out Action? action, out var key))
        {
            NowUs = key.AtUs;
            action();
        }
    }

    /// <summary>Moves the clock forward without running anything.</summary>
    public void SkipTo(long atUs) => NowUs = Math.Max(NowUs, atUs);
}
