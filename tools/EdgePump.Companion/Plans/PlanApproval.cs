using System.Security.Claims;
using System.Text.Json;
using EdgePump.Companion.Audit;
using EdgePump.Companion.Fleet;
using EdgePump.Companion.Modules;
using EdgePump.Companion.Security;
using EdgePump.Companion.Stations;
using EdgePump.Planning;

namespace EdgePump.Companion.Plans;

/// <summary>
/// What people do with plans. Each act checks their role, and approval and withdrawal go into the audit trail.
/// </summary>
internal sealed class PlanApproval(
    ReplanningService replanning,
    PlanInputs present,
    UserActions actions,
    FleetState fleet,
    AuditTrail audit,
    ModelStore models,
    TimeProvider time) : IDisposable
{
    public const string ModelName = "plan";
    public const int ModelVersion = 1;

    /// <summary>A proposal no longer fits once a level is off it by this share of its range.</summary>
    private const double StaleShare = 0.05;

    private static readonly JsonSerializerOptions Stored = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
    };

    private readonly SemaphoreSlim _sending = new(1);
    private LivePlan? _approved = models.Load(ModelName, ModelVersion) is { } model
        ? JsonSerializer.Deserialize<LivePlan>(model.Body, Stored)
        : null;

    /// <summary>Null once it has run out, when the stations are back on level control.</summary>
    public LivePlan? InForce => _approved is { } plan && time.NowMs() < plan.EndTMs ? plan : null;

    public async Task<LivePlan> ReplanAsync(ClaimsPrincipal user, CancellationToken cancellation = default)
    {
        actions.Require(user, Role.Operator, "make a plan", station: null);
        return await replanning.ReplanAsync(cancellation)
            ?? throw new CannotCompleteException(replanning.Problem ?? "There is no plan.");
    }

    /// <summary>
    /// Sends the proposal that the person has seen, if it is still the latest and still fits. Once begun, it is not
    /// cancelled.
    /// </summary>
    public Task<LivePlan> ApproveAsync(ClaimsPrincipal user, long id) =>
        OneAtATimeAsync(async () =>
        {
            string by = actions.Require(user, Role.Technician, "approve a plan", station: null);
            LivePlan plan =
                replanning.Proposal is { } latest && latest.Id == id
                    ? latest
                    : throw new InputException(
                        "That is no longer the latest proposal. Look at the new one before approving it.");
            RequireReady(plan);
            Delivery[] deliveries = await Task.WhenAll(
                plan.Stations.Select(schedule => SendAsync(user, schedule.Station, "plan", Arguments(schedule))));
            Record(by, "approve_plan", plan, deliveries);
            if (deliveries.Length > 0 && !deliveries.Any(delivery => delivery.Ok || delivery.Unanswered))
            {
                throw new CannotCompleteException($"No station took the plan. {Describe(deliveries)}");
            }

            await KeepAsync(plan with { ApprovedBy = by, ApprovedTMs = time.NowMs(), Deliveries = deliveries });
            return _approved!;
        });

    /// <summary>The plan stays on show while any station may still be following it.</summary>
    public Task<Delivery[]> WithdrawAsync(ClaimsPrincipal user) => OneAtATimeAsync(async () =>
    {
        string by = actions.Require(user, Role.Technician, "withdraw a plan", station: null);
        LivePlan plan = InForce ?? throw new InputException("No plan is in force.");
        Delivery[] deliveries =
            await Task.WhenAll(plan.Stations.Select(schedule => SendAsync(user, schedule.Station, "abort", null)));
        Record(by, "withdraw_plan", plan, deliveries);
        await KeepAsync(deliveries.All(delivery => delivery.Ok)
            ? null
            : throw new CannotCompleteException($"Not every station has stopped following it. {Describe(deliveries)}"));
        return deliveries;
    });

    public static string Describe(IEnumerable<Delivery> deliveries) =>
        string.Join(" ", deliveries.Select(delivery =>
            $"{delivery.Station}: {(delivery.Ok ? "done" : delivery.Reason?.TrimEnd('.'))}."));

    public void Dispose() => _sending.Dispose();

    private static Dictionary<string, object> Arguments(StationSchedule schedule) =>
        new() { ["start_t_ms"] = schedule.StartTMs, ["step_s"] = schedule.StepS, ["pumps"] = schedule.Pumps };

    // The stations' schedules depend on each other, so none is sent unless all look able to follow.
    private void RequireReady(LivePlan plan)
    {
        string[] reasons =
        [
            .. time.NowMs() >= plan.EndTMs ? ["it has run out"] : present.Departures(plan, time.NowMs(), StaleShare),
            .. plan.Stations.Where(schedule =>
                fleet.Find(schedule.Station) is not { Link: StationLink.Online, Telemetry.Mode: "level" })
                .Select(schedule => $"station {schedule.Station} is not online in level mode"),
        ];
        if (reasons.Length > 0)
        {
            throw new InputException($"Nothing was sent: {string.Join("; ", reasons)}.");
        }
    }

    private async Task<Delivery> SendAsync(
        ClaimsPrincipal user, string station, string command, Dictionary<string, object>? arguments)
    {
        try
        {
            CommandResult result = await actions.CommandAsync(user, station, command, arguments);
            return new Delivery(station, result.Ok, result.Reason);
        }
        catch (CannotCompleteException silence)
        {
            return new Delivery(station, false, silence.Message, Unanswered: true);
        }
    }

    private void Record(string by, string name, LivePlan plan, Delivery[] deliveries) =>
        audit.Add(
            new AuditEntry(time.NowMs(), by, "command", Name: name, Detail: $"Plan {plan.Id}. {Describe(deliveries)}"));

    private Task KeepAsync(LivePlan? plan) =>
        models.SaveAsync(ModelName, ModelVersion, JsonSerializer.Serialize(_approved = plan, Stored));

    private async Task<T> OneAtATimeAsync<T>(Func<Task<T>> act)
    {
        await _sending.WaitAsync();
        try
        {
            return await act();
        }
        finally
        {
            _sending.Release();
        }
    }
}
