using EdgePump.Companion.Alarms;
using EdgePump.Companion.Modules;

namespace EdgePump.Companion.Plans;

/// <summary>Raises an alarm while the system is not doing what the approved plan says.</summary>
internal sealed class PlanDeviationMonitor(
    PlanApproval approval, PlanInputs present, AlarmManager alarms, TimeProvider time, ILogger<PlanDeviationMonitor> log)
    : PeriodicService(TimeSpan.FromMinutes(1), time, log)
{
    // Shares of a reservoir's range.
    private const double RaiseShare = 0.15;
    private const double ClearShare = 0.10;

    private static readonly AlarmKey OffPlan = new("off_plan");

    private readonly TimeProvider _time = time;
    private readonly long _startedTMs = time.NowMs();

    public override Task StepAsync(CancellationToken stopping)
    {
        // Just after a restart no station has been heard yet.
        if (_time.NowMs() - _startedTMs < Fleet.StationState.StaleAfterMs)
        {
            return Task.CompletedTask;
        }

        string[] reasons = approval.InForce is not { } plan
            ? []
            :
            [
                .. plan
                    .Deliveries.Where(delivery => !delivery.Ok)
                    .Select(delivery =>
                        $"station {delivery.Station} did not {(delivery.Unanswered ? "confirm" : "take")} the plan"),
                .. plan
                    .Deliveries.Where(delivery => delivery.Ok && present.HasDropped(plan, delivery.Station))
                    .Select(delivery => $"station {delivery.Station} is back on level control"),
                .. present.Departures(
                    plan, _time.NowMs(), alarms.FindOpen(OffPlan) is { Active: true } ? ClearShare : RaiseShare),
            ];
        if (reasons.Length > 0)
        {
            alarms.Raise(OffPlan, AlarmSeverity.Warning, $"Off the plan: {string.Join("; ", reasons)}.");
        }
        else
        {
            alarms.Clear(OffPlan);
        }

        return Task.CompletedTask;
    }
}
