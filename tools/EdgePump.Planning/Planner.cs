using System.Diagnostics;
using EdgePump.Common;
using EdgePump.Planning.Solving;
using EdgePump.Planning.Systems;

namespace EdgePump.Planning;

/// <summary>
/// Finds a plan, the cheapest means first: one annealing; the tightened relaxation, for a bound; SCIP on the steps that
/// the relaxation leaves open; more annealing; SCIP on everything. Each schedule gets its flows from a linear program.
/// </summary>
public sealed class Planner
{
    private const int Annealings = 16;
    private const double Tie = 1e-10;
    private const double Undecided = 1e-3;

    private readonly PlanRequest _request;
    private readonly SolveOptions _options;
    private readonly CancellationToken _cancellation;
    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private readonly int _trials;
    private Plan? _best;
    private double _lowerBound;

    private Planner(PlanRequest request, SolveOptions options, CancellationToken cancellation)
    {
        _request = request;
        _options = options;
        _cancellation = cancellation;
        _trials =
            options.Trials * request.Horizon.StepCount * request.System.Flows.Count(flow => flow.Kind == FlowKind.Pump);
    }

    private TimeSpan TimeLeft => _options.TimeLimit - _clock.Elapsed;

    private bool ShouldGoOn =>
        TimeLeft > TimeSpan.Zero && (_best is null || (_best with { LowerBound = _lowerBound }).Gap > _options.Gap);

    /// <summary>A plan that <see cref="PlanChecker"/> has passed.</summary>
    /// <exception cref="NoPlanException">The rules clash.</exception>
    /// <exception cref="CannotCompleteException">The time ran out before any plan was found.</exception>
    public static Plan Solve(
        PlanRequest request,
        SolveOptions? options = null,
        CancellationToken cancellation = default
    ) => TrySolve(request, options, cancellation) ?? throw ClashFinder.Explain(request, cancellation);

    /// <summary>As <see cref="Solve"/>, but null when the rules clash.</summary>
    public static Plan? TrySolve(
        PlanRequest request,
        SolveOptions? options = null,
        CancellationToken cancellation = default)
    {
        Plan? plan = new Planner(request, options ?? new SolveOptions(), cancellation).Search();
        return plan is not null && PlanChecker.Check(plan).Breaches is [var breach, ..]
            ? throw new CannotCompleteException($"The solver's plan failed its check and is withheld: {breach}.")
            : plan;
    }

    private Plan? Search()
    {
        if (SolveLinear(held: null) is not { } relaxed)
        {
            return null;
        }

        _lowerBound = relaxed.Objective;
        Anneal(relaxed, seed: 0);
        if (_best is null && Improve(held: null, TimeLeft / 2, gap: 1, hasObjective: false) == Outcome.Infeasible)
        {
            return null;
        }

        if (ShouldGoOn && SolveTightened() is { } guide)
        {
            _lowerBound = Math.Max(_lowerBound, guide.Objective);
            Improve((flow, step) => Decided(guide, flow, step), TimeLeft / 2, _options.Gap / 4);
        }

        for (int seed = 1; seed < Annealings && ShouldGoOn; seed++)
        {
            Anneal(relaxed, seed);
        }

        return Improve(held: null, TimeLeft, _options.Gap) == Outcome.Infeasible && _best is null ? null : Finish();
    }

    private Plan Finish() => _best is not null
        ? _best with { LowerBound = Math.Min(_lowerBound, _best.Objective) }
        : throw new CannotCompleteException(
            $"No plan was found in {_options.TimeLimit.TotalSeconds} s, nor shown to be impossible. Allow more time.");

    private void Anneal(Plan relaxed, int seed)
    {
        if (_trials == 0)
        {
            return;
        }

        var annealing = new Annealing(_request, relaxed, seed);
        PumpChoice schedule = annealing.Run(_trials, _cancellation);
        if (_best is null || annealing.Estimate < _best.Objective)
        {
            Offer(schedule);
        }
    }

    private Plan? SolveTightened()
    {
        using PlanModel model = new PlanModel(_request, Engine.LargeLinear).Tighten();
        return model.Program.Solve(TimeLeft * 0.75, 0, _cancellation) == Outcome.Solved ? model.Read() : null;
    }

    // Groups that fill a reservoir stay free: the relaxation runs them by fractions, so its choice says little.
    private bool? Decided(Plan guide, int flow, int step) =>
        _request.System.Flows[flow] is { ToZone: not null } pump
        && guide.FlowsM3h[flow][step] / pump.MaxM3h is var share and (< Undecided or > 1 - Undecided)
            ? share > 0.5
            : null;

    private Outcome Improve(PumpChoice? held, TimeSpan limit, double gap, bool hasObjective = true)
    {
        if (!ShouldGoOn)
        {
            return Outcome.OutOfTime;
        }

        using var model = new PlanModel(_request, Engine.MixedInteger, held, hasObjective: hasObjective);
        if (hasObjective)
        {
            model.Tighten();
        }

        if (_best is not null)
        {
            model.Suggest(_best);
        }

        Outcome outcome = model.Program.Solve(limit, gap, _cancellation);
        if (outcome == Outcome.Solved)
        {
            _lowerBound = Math.Max(_lowerBound, held is null && hasObjective ? model.Program.LowerBound : 0);
            Plan found = model.Read();
            if (
                Offer((flow, step) => found.FlowsM3h[flow][step] > _request.System.Flows[flow].MaxM3h / 2)
                && _trials > 0)
            {
                Offer(new Annealing(_request, _best!, seed: 0).Tidy(_best!, _trials / 3));
            }
        }

        return outcome;
    }

    private bool Offer(PumpChoice schedule)
    {
        Plan? plan = SolveLinear(schedule);
        bool isTaken = plan is not null && (_best is null || plan.Objective < _best.Objective + Tie);
        _best = isTaken ? plan : _best;
        return isTaken;
    }

    private Plan? SolveLinear(PumpChoice? held)
    {
        using var model = new PlanModel(_request, Engine.SmallLinear, held);
        return model.Program.Solve(limit: null, 0, _cancellation) == Outcome.Solved ? model.Read() : null;
    }
}
