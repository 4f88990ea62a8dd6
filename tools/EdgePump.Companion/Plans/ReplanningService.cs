using EdgePump.Companion.Alarms;
using EdgePump.Companion.Modules;
using EdgePump.Planning;

namespace EdgePump.Companion.Plans;

/// <summary>
/// Keeps a fresh proposal. It sends nothing: only <see cref="PlanApproval"/> does, when a person says so.
/// </summary>
internal sealed class ReplanningService(
    PlanningSettings settings, PlanInputs present, AlarmManager alarms, TimeProvider time, ILogger<ReplanningService> log)
    : PeriodicService(TimeSpan.FromMinutes(1), time, log)
{
    // A plan made this soon after a step began counts from that step, and so keeps in line with the tariff's hours.
    private const int GraceS = 120;

    private static readonly AlarmKey NoPlan = new("no_plan");

    private readonly TimeProvider _time = time;
    private readonly SemaphoreSlim _solving = new(1);
    private long _dueS;

    public LivePlan? Proposal { get; private set; }

    public string? Problem { get; private set; }

    public override async Task StepAsync(CancellationToken stopping)
    {
        if (_time.GetUtcNow().ToUnixTimeSeconds() >= Volatile.Read(ref _dueS))
        {
            await ReplanAsync(stopping);
        }
    }

    /// <summary>Null when there is no plan; <see cref="Problem"/> then says why.</summary>
    public async Task<LivePlan?> ReplanAsync(CancellationToken cancellation)
    {
        await _solving.WaitAsync(cancellation);
        try
        {
            Proposal = await SolveAsync(cancellation);
            Problem = null;
            alarms.Clear(NoPlan);
        }
        catch (Exception failure) when (failure is NoPlanException or CannotCompleteException or InputException)
        {
            Proposal = null;
            Problem = failure.Message;

            // A missing level already has its station's alarm.
            if (failure is not CannotCompleteException)
            {
                alarms.Raise(
                    NoPlan, AlarmSeverity.Warning, failure.Message.Replace("\n  - ", " - ", StringComparison.Ordinal));
            }
        }
        finally
        {
            _solving.Release();
        }

        return Proposal;
    }

    public override void Dispose()
    {
        base.Dispose();
        _solving.Dispose();
    }

    private async Task<LivePlan> SolveAsync(CancellationToken cancellation)
    {
        DateTimeOffset now = _time.GetUtcNow();
        long nowS = now.ToUnixTimeSeconds();
        long stepStartS = settings.File.StepStartS(now);
        PlanRequest request = await present.BuildRequestAsync(nowS - stepStartS <= GraceS ? stepStartS : nowS - (nowS % 60));
        Volatile.Write(ref _dueS,
            Math.Max(stepStartS + settings.ReplanS, nowS + Math.Min(settings.ReplanS, settings.File.StepS) - GraceS));
        (Plan plan, double easedShare) = await Task.Factory.StartNew(
            () => RecoveryEasing.Solve(request, settings.Effort, cancellation),
            cancellation, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        return LivePlan.From(plan, Math.Max(now.ToUnixTimeMilliseconds(), (Proposal?.Id ?? 0) + 1)) with
        {
            EasedShare = easedShare,
        };
    }
}
