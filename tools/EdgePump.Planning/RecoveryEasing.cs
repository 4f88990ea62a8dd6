using EdgePump.Planning.Solving;
using EdgePump.Planning.Systems;

namespace EdgePump.Planning;

/// <summary>
/// For live plans: after a day of high demand a recovery may be out of reach, while the limits can still be kept.
/// </summary>
public static class RecoveryEasing
{
    private static readonly double[] Shares = [0, 0.05, 0.1, 0.2, 0.4, 1];

    /// <summary>
    /// A plan, and the least tried share of each reservoir's range by which its recoveries had to be lowered.
    /// </summary>
    /// <exception cref="NoPlanException">The rules clash even without the recoveries.</exception>
    public static (Plan Plan, double EasedShare) Solve(
        PlanRequest request,
        SolveOptions options,
        CancellationToken cancellation = default)
    {
        foreach (
            double share in request.System.Reservoirs.Any(reservoir => reservoir.Recoveries.Count > 0) ? Shares : [0])
        {
            if (Planner.TrySolve(Eased(request, share), options, cancellation) is { } plan)
            {
                return (plan, share);
            }
        }

        throw ClashFinder.Explain(Eased(request, 1), cancellation);
    }

    private static PlanRequest Eased(PlanRequest request, double share)
    {
        Reservoir Ease(Reservoir reservoir) => reservoir with
        {
            Recoveries = [.. reservoir.Recoveries.Select(recovery =>
                recovery with { LevelM = recovery.LevelM - (share * (reservoir.MaxLevelM - reservoir.MinLevelM)) })],
        };
        return request with
        {
            System = request.System with { Reservoirs = [.. request.System.Reservoirs.Select(Ease)] },
        };
    }
}
