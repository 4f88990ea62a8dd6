namespace EdgePump.Planning.Solving;

/// <summary>
/// Simulated annealing over pump schedules. Levels and running costs differ by orders of magnitude, so each has its own
/// temperature. Levels stay soft while the runs take shape; the two meet at the end, where the true objective rules.
/// </summary>
internal sealed class Annealing
{
    private const int Stages = 100;
    private const double Tie = 1e-10;

    // In units of what one step of an average pump does to a level, or to the running cost.
    private const double FirstLevelHeat = 100;
    private const double FirstRunningHeat = 0.25;
    private const double LastHeat = 0.04;

    private readonly ScheduleDraft _draft;
    private readonly Random _random;
    private readonly TrialMoves _moves;
    private readonly double _levelScale;
    private readonly double _runningScale;

    public Annealing(PlanRequest request, Plan reference, int seed)
    {
        var rules = new StepRules(request);
        var pooled = new PooledSystem(request, rules, reference);
        _draft = new ScheduleDraft(request, rules, pooled.Accounts);
        _random = new Random(seed);
        _moves = new TrialMoves(_draft, _random, Math.Max(2, rules.StepsFor(3600)));

        double flowM3h = _draft.Pumps.Average(pump => pump.FlowM3h);
        double priceSpread = _draft.Pumps.Average(pump => pump.StepCosts.Max() - pump.StepCosts.Min());
        _levelScale = flowM3h * request.Horizon.StepH / pooled.TypicalAreaM2;
        _runningScale = Math.Max(request.FlowWeight * flowM3h, priceSpread) is > 0 and var scale ? scale : _levelScale;
    }

    /// <summary>What the schedule in hand is expected to cost.</summary>
    public double Estimate => _draft.Score.Total;

    public PumpChoice Run(int trials, CancellationToken cancellation)
    {
        double lastHeat = LastHeat * Math.Min(_levelScale, _runningScale);
        for (int stage = 1; stage <= Stages; stage++)
        {
            cancellation.ThrowIfCancellationRequested();
            double done = (double)stage / Stages;
            double levelHeat = Between(FirstLevelHeat * _levelScale, lastHeat, done * done * done);
            double runningHeat = Between(FirstRunningHeat * _runningScale, lastHeat, done);
            Func<Score, bool> accepts = change =>
                (change.Levels / levelHeat) + (change.Running / runningHeat) <= -Math.Log(1 - _random.NextDouble());
            for (int trial = 0; trial < trials / Stages; trial++)
            {
                Try(accepts);
            }
        }

        return Descend(trials / 10);
    }

    /// <summary>A plan that is no worse, with its needless starts taken out.</summary>
    public PumpChoice Tidy(Plan plan, int trials)
    {
        _draft.Adopt(plan);
        return Descend(trials);
    }

    private static double Between(double from, double to, double done) => from * Math.Pow(to / from, done);

    private PumpChoice Descend(int trials)
    {
        int Switches() => _draft.Pumps.Sum(pump => pump.CountSwitches() ?? 0);
        int switches = Switches();
        Func<Score, bool> accepts = change => change.Total < -Tie || (change.Total <= Tie && Switches() <= switches);
        for (int trial = 0; trial < trials; trial++)
        {
            switches = Try(accepts) ? Switches() : switches;
        }

        Dictionary<int, bool[]> schedule = _draft.Pumps.ToDictionary(pump => pump.Flow, pump => pump.IsOn);
        return (flow, step) => schedule[flow][step];
    }

    private bool Try(Func<Score, bool> accepts)
    {
        _moves.Propose();
        if (_draft.PriceTrial() is { } change && accepts(change))
        {
            _draft.Keep(change);
            return true;
        }

        _draft.TakeBack();
        return false;
    }
}
