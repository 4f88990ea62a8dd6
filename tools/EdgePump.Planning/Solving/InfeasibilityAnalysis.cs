using System.Diagnostics;
using EdgePump.Tables;

namespace EdgePump.Planning.Solving;

/// <summary>
/// Explains why a request has no plan, by finding an irreducible infeasible subset (IIS) of its rules: rules that
/// cannot all hold, but could if any one of them were dropped.
/// </summary>
/// <remarks>
/// First, bisection finds the shortest horizon that is infeasible, which tells when the conflict arises. Then
/// Chinneck's deletion filter leaves out each rule in turn, and drops it for good if the rest are still infeasible.
/// The tests use the linear relaxation if that is already infeasible, since it is much faster to solve.
/// <para>
/// A test that runs out of time counts as feasible. So the rules that are reported always conflict, but after a timeout
/// they may include some that are not needed.
/// </para>
/// </remarks>
internal sealed class InfeasibilityAnalysis(CancellationToken cancellation)
{
    private static readonly TimeSpan TimeLimitPerTest = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan TotalTimeLimit = TimeSpan.FromSeconds(60);

    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private SolverKind _solver = SolverKind.SmallLinear;

    /// <summary>Makes the exception to throw for a request that is known to be infeasible.</summary>
    public static NoPlanException Explain(PlanRequest request, CancellationToken cancellation) =>
        new InfeasibilityAnalysis(cancellation).Run(request);

    private static PlanRequest Shortened(PlanRequest request, int stepCount) =>
        request with { Horizon = request.Horizon with { StepCount = stepCount } };

    private NoPlanException Run(PlanRequest wholeRequest)
    {
        // The model asks about each rule as it is built, so building it once also lists the rules.
        List<string> allRules = [];
        bool ListAndInclude(string rule)
        {
            allRules.Add(rule);
            return true;
        }

        bool isRelaxationInfeasible = IsInfeasible(wholeRequest, ListAndInclude);
        _solver = isRelaxationInfeasible ? SolverKind.SmallLinear : SolverKind.MixedInteger;
        PlanRequest request = Shortened(wholeRequest, ShortestInfeasibleStepCount(wholeRequest));
        List<string> conflict = ApplyDeletionFilter(request, [.. allRules.Distinct()]);

        string pumps =
            isRelaxationInfeasible ? "the pumps there are" : "each pump group either on or off for a whole step";
        string until = TimeZones.Iso(request.Horizon.EndS, request.System.TimeZone);
        string list = string.Concat(conflict.Select(rule => $"\n  - {rule}"));
        string message = $"No plan is possible. With {pumps}, these cannot all hold until {until}:{list}";
        return new NoPlanException(message, conflict, request.Horizon.EndS);
    }

    private int ShortestInfeasibleStepCount(PlanRequest request)
    {
        int feasible = 0;
        int infeasible = request.Horizon.StepCount;
        while (infeasible - feasible > 1)
        {
            int middle = (feasible + infeasible) / 2;
            if (IsInfeasible(Shortened(request, middle), includesRule: _ => true))
            {
                infeasible = middle;
            }
            else
            {
                feasible = middle;
            }
        }

        return infeasible;
    }

    private List<string> ApplyDeletionFilter(PlanRequest request, string[] rules)
    {
        // The pumps' own rules come last. Dropping those first leaves the models that are fastest to solve.
        List<string> remaining = [.. rules];
        foreach (string candidate in Enumerable.Reverse(rules))
        {
            if (IsInfeasible(request, rule => rule != candidate && remaining.Contains(rule)))
            {
                remaining.Remove(candidate);
            }
        }

        return remaining;
    }

    private bool IsInfeasible(PlanRequest request, Func<string, bool> includesRule)
    {
        if (_clock.Elapsed > TotalTimeLimit)
        {
            return false;
        }

        using var model = new PlanModel(request, _solver, includesRule: includesRule, hasObjective: false);
        return model.Program.Solve(TimeLimitPerTest, gap: 1, cancellation) == SolveStatus.Infeasible;
    }
}
