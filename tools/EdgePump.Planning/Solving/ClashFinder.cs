using System.Diagnostics;
using EdgePump.Tables;

namespace EdgePump.Planning.Solving;

/// <summary>
/// Says why there is no plan: the shortest horizon that fails, then Chinneck's deletion filter over the rules.
/// </summary>
internal sealed class ClashFinder(CancellationToken cancellation)
{
    private static readonly TimeSpan TrialLimit = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan TotalLimit = TimeSpan.FromSeconds(60);

    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private Engine _engine = Engine.SmallLinear;

    public static NoPlanException Explain(PlanRequest request, CancellationToken cancellation) =>
        new ClashFinder(cancellation).Find(request);

    private static PlanRequest Shortened(PlanRequest request, int steps) =>
        request with { Horizon = request.Horizon with { StepCount = steps } };

    private NoPlanException Find(PlanRequest whole)
    {
        var named = new List<string>();
        if (!Fails(whole, rule => { named.Add(rule); return true; }))
        {
            _engine = Engine.MixedInteger;
        }

        PlanRequest request = Shortened(whole, FewestFailingSteps(whole));
        List<string> rules = [.. named.Distinct()];

        // The later rules are the pumps' own; trying them first leaves the quickest programs to solve.
        foreach (string rule in Enumerable.Reverse(rules).ToList())
        {
            if (Fails(request, other => other != rule && rules.Contains(other)))
            {
                rules.Remove(rule);
            }
        }

        string by = TimeZones.Iso(request.Horizon.EndS, request.System.TimeZone);
        string pumps =
            _engine == Engine.MixedInteger
                ? "each pump group either on or off for a whole step"
                : "the pumps there are";
        string message = $"No plan is possible. With {pumps}, these cannot all hold until {by}:"
            + string.Concat(rules.Select(rule => $"\n  - {rule}"));
        return new NoPlanException(message, rules, request.Horizon.EndS);
    }

    private int FewestFailingSteps(PlanRequest request)
    {
        int passing = 0;
        int failing = request.Horizon.StepCount;
        while (failing - passing > 1)
        {
            int middle = (passing + failing) / 2;
            (passing, failing) = Fails(Shortened(request, middle), _ => true) ? (passing, middle) : (middle, failing);
        }

        return failing;
    }

    // A trial that runs out of time counts as passing, so what is reported always clashes, though it may not be the
    // least.
    private bool Fails(PlanRequest request, Func<string, bool> keeps)
    {
        if (_clock.Elapsed > TotalLimit)
        {
            return false;
        }

        using var model = new PlanModel(request, _engine, keeps: keeps, hasObjective: false);
        return model.Program.Solve(TrialLimit, 1, cancellation) == Outcome.Infeasible;
    }
}
