using System.Diagnostics;
using EdgePump.Common;
using EdgePump.Planning.Solving;
using EdgePump.Planning.Systems;

namespace EdgePump.Planning;

/// <summary>
/// Decides when each pump group runs and what each main carries. The plan keeps every rule of the system, and minimises
/// the levels' distance outside their bands, plus the weighted changes of the even flows, plus the weighted cost of
/// energy. <see cref="PlanModel"/> states this as a mixed-integer linear program.
/// </summary>
/// <remarks>
/// The search tries the cheapest methods first, and keeps the best plan so far (the incumbent) and a lower bound:
/// <list type="number">
/// <item>The linear relaxation gives a first bound. If it is infeasible, there is no plan.</item>
/// <item>Simulated annealing looks for a pump schedule. If that fails, branch and bound looks for any plan.</item>
/// <item>The relaxation, tightened by cuts, gives a better bound.</item>
/// <item>
/// Branch and bound runs with the pump states fixed that were already whole in that relaxation. This is known as
/// relaxation-enforced neighbourhood search (RENS).
/// </item>
/// <item>The annealing is restarted with other seeds.</item>
/// <item>Branch and bound runs on the whole model, starting from the incumbent.</item>
/// </list>
/// Every schedule that is found gets its flows and its exact objective from a linear program. The search ends at the
/// time limit, or when (incumbent - bound) / incumbent is within the requested gap.
/// </remarks>
public sealed class Planner
{
    private const int MaxAnnealingRuns = 16;

    /// <summary>Objectives that differ by less than this count as equal.</summary>
    private const double ObjectiveTolerance = 1e-10;

    /// <summary>A relaxed pump state that is within this of 0 or 1 counts as whole.</summary>
    private const double IntegralityTolerance = 1e-3;

    private readonly PlanRequest _request;
    private readonly SolveOptions _options;
    private readonly CancellationToken _cancellation;
    private readonly Stopwatch _clock = Stopwatch.StartNew();

    /// <summary>The trials in one annealing run. There are none in a system without pumps.</summary>
    private readonly int _annealingTrials;

    private Plan? _incumbent;
    private double _lowerBound;

    private Planner(PlanRequest request, SolveOptions options, CancellationToken cancellation)
    {
        _request = request;
        _options = options;
        _cancellation = cancellation;
        int pumpCount = request.System.Flows.Count(flow => flow.Kind == FlowKind.Pump);
        _annealingTrials = options.TrialsPerPumpAndStep * request.Horizon.StepCount * pumpCount;
    }

    private TimeSpan TimeLeft => _options.TimeLimit - _clock.Elapsed;

    private bool IsGapOpen => _incumbent is null || (_incumbent with { LowerBound = _lowerBound }).Gap > _options.Gap;

    private bool ShouldContinue => TimeLeft > TimeSpan.Zero && IsGapOpen;

    /// <summary>Returns the best plan that is found. It has passed the <see cref="PlanChecker"/>.</summary>
    /// <exception cref="NoPlanException">The rules conflict. The exception names those that do.</exception>
    /// <exception cref="CannotCompleteException">The time ran out before any plan was found.</exception>
    public static Plan Solve(
        PlanRequest request,
        SolveOptions? options = null,
        CancellationToken cancellation = default) =>
        TrySolve(request, options, cancellation) ?? throw InfeasibilityAnalysis.Explain(request, cancellation);

    /// <summary>Like <see cref="Solve"/>, but returns null if the rules conflict, without working out which.</summary>
    /// <exception cref="CannotCompleteException">The time ran out before any plan was found.</exception>
    public static Plan? TrySolve(
        PlanRequest request,
        SolveOptions? options = null,
        CancellationToken cancellation = default)
    {
        Plan? plan = new Planner(request, options ?? new SolveOptions(), cancellation).Search();
        if (plan is not null && PlanChecker.Check(plan).Breaches is [var breach, ..])
        {
            throw new CannotCompleteException($"The solver's plan failed its check and is withheld: {breach}.");
        }

        return plan;
    }

    /// <returns>Null if the request is proved infeasible.</returns>
    private Plan? Search()
    {
        if (SolveLinearProgram(fixedStates: null) is not { } relaxation)
        {
            return null;
        }

        _lowerBound = relaxation.Objective;
        Anneal(relaxation, seed: 0);
        if (_incumbent is null)
        {
            SolveStatus feasibility = BranchAndBound(fixedStates: null, TimeLeft / 2, gap: 1, hasObjective: false);
            if (feasibility == SolveStatus.Infeasible)
            {
                return null;
            }
        }

        if (ShouldContinue && SolveTightenedRelaxation() is { } tightened)
        {
            _lowerBound = Math.Max(_lowerBound, tightened.Objective);
            BranchAndBound((flow, step) => StateIfWhole(tightened, flow, step), TimeLeft / 2, _options.Gap / 4);
        }

        for (int seed = 1; seed < MaxAnnealingRuns && ShouldContinue; seed++)
        {
            Anneal(relaxation, seed);
        }

        SolveStatus status = BranchAndBound(fixedStates: null, TimeLeft, _options.Gap);
        if (_incumbent is not null)
        {
            return _incumbent with { LowerBound = Math.Min(_lowerBound, _incumbent.Objective) };
        }

        if (status == SolveStatus.Infeasible)
        {
            return null;
        }

        throw new CannotCompleteException(
            $"No plan was found in {_options.TimeLimit.TotalSeconds} s, nor shown to be impossible. Allow more time.");
    }

    private void Anneal(Plan relaxation, int seed)
    {
        if (_annealingTrials == 0)
        {
            return;
        }

        var annealing = new SimulatedAnnealing(_request, relaxation, seed);
        PumpStates schedule = annealing.Run(_annealingTrials, _cancellation);
        if (_incumbent is null || annealing.EstimatedObjective < _incumbent.Objective)
        {
            TryAsIncumbent(schedule);
        }
    }

    /// <returns>Null if the time runs out.</returns>
    private Plan? SolveTightenedRelaxation()
    {
        using var model = new PlanModel(_request, SolverKind.LargeLinear);
        model.Tighten();
        SolveStatus status = model.Program.Solve(TimeLeft * 0.75, gap: 0, _cancellation);
        return status == SolveStatus.Solved ? model.ReadSolution() : null;
    }

    /// <summary>A pump group's state in a relaxed plan if that is fully on or off, and otherwise null.</summary>
    private bool? StateIfWhole(Plan relaxation, int flow, int step)
    {
        // A group that fills a reservoir is never fixed. The relaxation runs it at part flow, which says little about
        // when it should really run.
        Flow pump = _request.System.Flows[flow];
        if (pump.ToZone is null)
        {
            return null;
        }

        return (relaxation.FlowsM3h[flow][step] / pump.MaxM3h) switch
        {
            < IntegralityTolerance => false,
            > 1 - IntegralityTolerance => true,
            _ => null,
        };
    }

    /// <summary>
    /// Runs the mixed-integer solver, unless the search is over, and takes up its plan and its bound.
    /// </summary>
    private SolveStatus BranchAndBound(
        PumpStates? fixedStates,
        TimeSpan timeLimit,
        double gap,
        bool hasObjective = true)
    {
        if (!ShouldContinue)
        {
            return SolveStatus.OutOfTime;
        }

        using var model = new PlanModel(_request, SolverKind.MixedInteger, fixedStates, hasObjective: hasObjective);
        if (hasObjective)
        {
            model.Tighten();
        }

        if (_incumbent is not null)
        {
            model.SetWarmStart(_incumbent);
        }

        SolveStatus status = model.Program.Solve(timeLimit, gap, _cancellation);
        if (status != SolveStatus.Solved)
        {
            return status;
        }

        // The solver's bound holds for every plan only if it was free to choose every state.
        if (fixedStates is null && hasObjective)
        {
            _lowerBound = Math.Max(_lowerBound, model.Program.LowerBound);
        }

        Plan solution = model.ReadSolution();
        bool isTaken = TryAsIncumbent(
            (flow, step) => solution.FlowsM3h[flow][step] > _request.System.Flows[flow].MaxM3h / 2);
        if (isTaken && _annealingTrials > 0)
        {
            // The objective does not count starts, so the solver's schedule may have needless ones.
            var search = new SimulatedAnnealing(_request, _incumbent!, seed: 0);
            TryAsIncumbent(search.DescendFrom(_incumbent!, _annealingTrials / 3));
        }

        return status;
    }

    /// <summary>Solves a schedule's flows, and makes that plan the incumbent if it is feasible and no worse.</summary>
    private bool TryAsIncumbent(PumpStates schedule)
    {
        Plan? plan = SolveLinearProgram(schedule);
        bool isTaken =
            plan is not null && (_incumbent is null || plan.Objective < _incumbent.Objective + ObjectiveTolerance);
        if (isTaken)
        {
            _incumbent = plan;
        }

        return isTaken;
    }

    /// <summary>Solves the model with every pump state that is not fixed relaxed. Null means infeasible.</summary>
    private Plan? SolveLinearProgram(PumpStates? fixedStates)
    {
        using var model = new PlanModel(_request, SolverKind.SmallLinear, fixedStates);
        SolveStatus status = model.Program.Solve(timeLimit: null, gap: 0, _cancellation);
        return status == SolveStatus.Solved ? model.ReadSolution() : null;
    }
}
