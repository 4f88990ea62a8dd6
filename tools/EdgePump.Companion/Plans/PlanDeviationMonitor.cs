using EdgePump.Companion.Alarms;
using EdgePump.Companion.Modules;

namespace EdgePump.Companion.Plans;

/// <summary>Raises an alarm while the system is not doing what the approved plan says.</summary>
internal sealed class PlanDeviationMonitor(
    PlanApproval approval, PlanInputs inputs, AlarmManager alarms, TimeProvider time, ILogger<PlanDeviationMonitor> log)
    : PeriodicService(TimeSpan.FromMinutes(1), time, log)
{
    // A level's deviation from the plan, as a share of the reservoir's range. The two differ for hysteresis.
    private const double RaiseShare = 0.15;
    private const double ClearShare = 0.10;

    private static readonly AlarmKey OffPlan = new("off_plan");

    private readonly TimeProvider _time = time;
    private readonly long _startedTMs = time.NowMs();

    public override Task StepAsync(CancellationToken stopping)
    {
        // Just after a restart no station has reported yet.
        if (_time.NowMs() - _startedTMs < Fleet.StationState.StaleAfterMs)
        {
            return Task.CompletedTask;
        }

        List<string> reasons = approval.InForce is { } plan ? Deviations(plan) : [];
        string? problem = reasons.Count > 0 ? $"Off the plan: {string.Join("; ", reasons)}." : null;
        alarms.RaiseOrClear(OffPlan, AlarmSeverity.Warning, problem);
        return Task.CompletedTask;
    }

    private List<string> Deviations(LivePlan plan)
    {
        List<string> reasons = [];
        foreach (Delivery delivery in plan.Deliveries.Where(delivery => !delivery.Ok))
        {
            reasons.Add($"station {delivery.Station} did not {(delivery.Unanswered ? "confirm" : "take")} the plan");
        }

        foreach (Delivery delivery in plan.Deliveries.Where(delivery => delivery.Ok))
        {
            if (inputs.HasLeftPlan(plan, delivery.Station))
            {
                reasons.Add($"station {delivery.Station} is back on level control");
            }
        }

        double share = alarms.FindOpen(OffPlan) is { Active: true } ? ClearShare : RaiseShare;
        reasons.AddRange(inputs.LevelDeviations(plan, _time.NowMs(), share));
        return reasons;
    }
}
