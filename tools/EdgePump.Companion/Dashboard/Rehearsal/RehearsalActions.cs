using System.Security.Claims;
using EdgePump.Companion.Audit;
using EdgePump.Companion.Security;

namespace EdgePump.Companion.Dashboard.Rehearsal;

/// <summary>
/// What an operator does to a simulated site. Disturbances go into the audit trail, so that it tells afterwards what
/// the alarms were about.
/// </summary>
internal sealed class RehearsalActions(IRehearsal plant, UserActions actions, AuditTrail audit, TimeProvider time)
{
    public const string AuditAction = "rehearsal";

    public void SetSpeed(ClaimsPrincipal user, double speed)
    {
        Require(user);
        plant.Speed = speed;
    }

    public async Task<ActiveDisturbance> DisturbAsync(ClaimsPrincipal user, Disturbance disturbance)
    {
        string by = Require(user);
        ActiveDisturbance begun = await plant.DisturbAsync(disturbance);
        Record(begun.SinceTMs, by, begun, "begun");
        return begun;
    }

    public async Task UndoAsync(ClaimsPrincipal user, ActiveDisturbance active)
    {
        string by = Require(user);
        if (await plant.UndoAsync(active.Id))
        {
            Record(time.NowMs(), by, active, "ended");
        }
    }

    private string Require(ClaimsPrincipal user) =>
        actions.Require(user, Role.Operator, "change the simulation", station: null);

    private void Record(long tMs, string by, ActiveDisturbance active, string detail) =>
        audit.Add(new AuditEntry(tMs, by, AuditAction, Name: RehearsalWords.Describe(active.What), Detail: detail));
}
