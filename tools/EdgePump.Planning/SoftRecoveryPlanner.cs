using EdgePump.Planning.Solving;
using EdgePump.Planning.Systems;

namespace EdgePump.Planning;

/// <summary>
/// Plans with the recovery levels as soft constraints. A recovery level is one that a reservoir should be back at by a
/// time of day. After a day of high demand it may be out of reach although the hard limits can still be kept, and a
/// system in operation needs a plan all the same.
/// </summary>
/// <remarks>
/// This is constraint relaxation in stages: every recovery level is lowered by a growing share of its reservoir's range
/// until there is a plan.
/// </remarks>
public static class SoftRecoveryPlanner
{
    /// <summary>The last stage lowers each recovery level to the lower limit or below, which removes it.</summary>
    private static readonly double[] LoweredShares = [0, 0.05, 0.1, 0.2, 0.4, 1];

    /// <summary>
    /// Returns a plan, and the share of each reservoir's range by which the recovery levels were lowered.
    /// </summary>
    /// <exception cref="NoPlanException">The rules conflict even without the recovery levels.</exception>
    /// <exception cref="Common.CannotCompleteException">The time ran out before any plan was found.</exception>
    public static (Plan Plan, double LoweredShare) Solve(
        PlanRequest request,
        SolveOptions options,
        CancellationToken cancellation = default)
    {
        bool hasRecoveries = request.System.Reservoirs.Any(reservoir => reservoir.Recoveries.Count > 0);
        foreach (double share in hasRecoveries ? LoweredShares : [0])
        {
            if (Planner.TrySolve(WithLoweredRecoveries(request, share), options, cancellation) is { } plan)
            {
                return (plan, share);
            }
        }

        throw InfeasibilityAnalysis.Explain(WithLoweredRecoveries(request, share: 1), cancellation);
    }

    private static PlanRequest WithLoweredRecoveries(PlanRequest request, double share)
    {
        Reservoir[] reservoirs = [.. request.System.Reservoirs.Select(each => WithLoweredRecoveries(each, share))];
        return request with { System = request.System with { Reservoirs = reservoirs } };
    }

    private static Reservoir WithLoweredRecoveries(Reservoir reservoir, double share)
    {
        double dropM = share * (reservoir.MaxLevelM - reservoir.MinLevelM);
        Recovery[] recoveries = [.. reservoir.Recoveries.Select(each => each with { LevelM = each.LevelM - dropM })];
        return reservoir with { Recoveries = recoveries };
    }
}
