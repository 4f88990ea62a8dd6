namespace EdgePump.Planning;

/// <summary>The name that release 0.1.0 had for <see cref="SoftRecoveryPlanner"/>.</summary>
[Obsolete("Use SoftRecoveryPlanner.")]
public static class RecoveryEasing
{
    public static (Plan Plan, double EasedShare) Solve(
        PlanRequest request,
        SolveOptions options,
        CancellationToken cancellation = default) =>
        SoftRecoveryPlanner.Solve(request, options, cancellation);
}
