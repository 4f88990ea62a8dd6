namespace EdgePump.Simulation;

/// <summary>
/// Virtual time: actions run in the order of their times, and of their scheduling where those are equal.
/// </summary>
internal sealed class Timeline(long startUs)
{
    private readonly PriorityQueue<Action, (long AtUs, long Order)> _due = new();
    private long _order;

    public long NowUs { get; private set; } = startUs;

    public long NextUs => _due.TryPeek(out _, out var key) ? key.AtUs : long.MaxValue;

    public static long Microseconds(double seconds) => (long)Math.Round(seconds * 1e6);

    /// <summary>A time that has passed means as soon as possible.</summary>
    public void At(long atUs, Action action) => _due.Enqueue(action, (Math.Max(atUs, NowUs), _order++));

    public void After(double delayS, Action action) => At(NowUs + Microseconds(delayS), action);

    public void RunNext()
    {
        if (_due.TryDequeue(out Action? action, out var key))
        {
            NowUs = key.AtUs;
            action();
        }
    }

    public void SkipTo(long atUs) => NowUs = Math.Max(NowUs, atUs);
}
