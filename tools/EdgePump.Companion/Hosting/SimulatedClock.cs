namespace EdgePump.Companion.Hosting;

/// <summary>
/// The clock of a simulated site, which its simulator moves at any pace. Give it as
/// <see cref="CompanionOptions.Time"/>, and the companion's periodic work follows it. Timers, time-outs and logins stay
/// on the wall clock, since they wait for people and sockets.
/// </summary>
public sealed class SimulatedClock(DateTimeOffset start) : TimeProvider
{
    private readonly Lock _lock = new();
    private readonly List<Job> _jobs = [];
    private long _nowTicks = start.UtcTicks;

    public override DateTimeOffset GetUtcNow() => new(Volatile.Read(ref _nowTicks), TimeSpan.Zero);

    /// <summary>Sets the time. Deliver the messages up to that time next, and then start the work.</summary>
    public void MoveTo(DateTimeOffset now) => Volatile.Write(ref _nowTicks, now.UtcTicks);

    /// <summary>Starts the periodic work that is due, on other threads.</summary>
    public void StartDueWork()
    {
        lock (_lock)
        {
            DateTimeOffset now = GetUtcNow();
            _jobs.ForEach(job => job.StartIfDue(now));
        }
    }

    /// <summary>Blocks until the periodic work has ended. Returns false if the limit has passed first.</summary>
    public bool WaitForWork(TimeSpan limit, CancellationToken cancellation)
    {
        Task[] running;
        lock (_lock)
        {
            running = [.. _jobs.Select(job => job.Running)];
        }

        return Task.WaitAll(running, (int)Math.Max(limit.TotalMilliseconds, 0), cancellation);
    }

    /// <summary>The clock that the people at a site live by.</summary>
    internal static TimeProvider WallClockOf(TimeProvider siteTime) => siteTime is SimulatedClock ? System : siteTime;

    /// <summary>Runs a step, which must not throw, now and then once a period, never two at once.</summary>
    internal async Task RepeatAsync(TimeSpan period, Func<Task> step, CancellationToken stopping)
    {
        var job = new Job(period, step, GetUtcNow());
        lock (_lock)
        {
            _jobs.Add(job);
            job.StartIfDue(GetUtcNow());
        }

        await Task.Delay(Timeout.Infinite, stopping).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        lock (_lock)
        {
            _jobs.Remove(job);
        }

        await job.Running;
    }

    private sealed class Job(TimeSpan period, Func<Task> step, DateTimeOffset first)
    {
        private DateTimeOffset _due = first;

        public Task Running { get; private set; } = Task.CompletedTask;

        public void StartIfDue(DateTimeOffset now)
        {
            if (now < _due || !Running.IsCompleted)
            {
                return;
            }

            // Periods that were missed are skipped, as a timer skips them.
            long periods = ((now - _due).Ticks / period.Ticks) + 1;
            _due = _due.AddTicks(periods * period.Ticks);
            Running = Task.Run(step);
        }
    }
}
