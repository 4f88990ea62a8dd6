namespace EdgePump.Planning.Solving;

/// <summary>
/// Searches for a good on/off schedule of the pump groups by simulated annealing, followed by a local descent. It
/// minimises a fast approximation of the plan's objective (<see cref="SurrogateObjective"/>).
/// </summary>
/// <remarks>
/// The cost has two parts that differ by orders of magnitude: the penalty for levels outside their bands, and the
/// operating cost. So each has its own temperature T in the Metropolis rule. A random move is accepted if
/// <code>
///   change of penalty / T_penalty + change of operating cost / T_operating  is at most  -ln(a uniform random number)
/// </code>
/// Both temperatures fall geometrically, in 100 stages, to the same final value, so that the true sum decides at the
/// end. With s the share of the stages done:
/// <code>
///   T_operating = initial (final / initial)^s
///   T_penalty   = initial (final / initial)^(s^3)       the levels stay loose while the pump runs take shape
/// </code>
/// The search ends after a fixed number of trials, so a given seed gives the same schedule on any machine.
/// </remarks>
internal sealed class SimulatedAnnealing
{
    private const int Stages = 100;

    /// <summary>Costs that differ by less than this count as equal.</summary>
    private const double CostTolerance = 1e-10;

    // The temperatures are multiples of what one step of an average pump adds to a level, or to the operating cost.
    private const double InitialPenaltyTemperature = 100;
    private const double InitialOperatingTemperature = 0.25;
    private const double FinalTemperature = 0.04;

    private const int AnnealingTrialsPerDescentTrial = 10;

    private readonly CandidateSchedule _schedule;
    private readonly Random _random;
    private readonly NeighbourhoodMoves _moves;
    private readonly double _penaltyScale;
    private readonly double _operatingScale;

    /// <param name="reference">
    /// A plan, which may be a relaxed one, that supplies the flows that are not searched.
    /// </param>
    public SimulatedAnnealing(PlanRequest request, Plan reference, int seed)
    {
        var rules = new DiscretisedRules(request);
        var objective = new SurrogateObjective(request, rules, reference);
        _schedule = new CandidateSchedule(request, rules, objective.Terms);
        _random = new Random(seed);
        _moves = new NeighbourhoodMoves(_schedule, _random, maxShiftSteps: Math.Max(2, rules.StepsFor(3600)));

        double meanFlowM3h = _schedule.Pumps.Average(pump => pump.FlowM3h);
        double energyCostRange = _schedule.Pumps.Average(pump => pump.EnergyCosts.Max() - pump.EnergyCosts.Min());
        double operatingScale = Math.Max(request.FlowWeight * meanFlowM3h, energyCostRange);
        _penaltyScale = meanFlowM3h * request.Horizon.StepH / objective.MeanAreaM2;
        _operatingScale = operatingScale > 0 ? operatingScale : _penaltyScale;
    }

    /// <summary>The approximate objective of the present schedule.</summary>
    public double EstimatedObjective => _schedule.Cost.Total;

    /// <summary>
    /// Anneals, starting with every pump group staying as it is, and returns the schedule that results.
    /// </summary>
    public PumpStates Run(int trials, CancellationToken cancellation)
    {
        double final = FinalTemperature * Math.Min(_penaltyScale, _operatingScale);
        for (int stage = 1; stage <= Stages; stage++)
        {
            cancellation.ThrowIfCancellationRequested();
            double done = (double)stage / Stages;
            double penaltyTemperature = Cooled(InitialPenaltyTemperature * _penaltyScale, final, done * done * done);
            double operatingTemperature = Cooled(InitialOperatingTemperature * _operatingScale, final, done);
            Func<ScheduleCost, bool> metropolisRule = change =>
            {
                double scaledChange = (change.Penalty / penaltyTemperature) + (change.Operating / operatingTemperature);
                return scaledChange <= -Math.Log(1 - _random.NextDouble());
            };
            for (int trial = 0; trial < trials / Stages; trial++)
            {
                TryMove(metropolisRule);
            }
        }

        return Descend(trials / AnnealingTrialsPerDescentTrial);
    }

    /// <summary>Runs only the descent, from a plan's schedule. That removes starts which gain nothing.</summary>
    public PumpStates DescendFrom(Plan plan, int trials)
    {
        _schedule.SetFrom(plan);
        return Descend(trials);
    }

    private static double Cooled(double initial, double final, double exponent) =>
        initial * Math.Pow(final / initial, exponent);

    /// <summary>Accepts only moves that lower the cost, or that keep it and add no starts or stops.</summary>
    private PumpStates Descend(int trials)
    {
        int switches = CountSwitches();
        Func<ScheduleCost, bool> isNoWorse = change =>
            change.Total < -CostTolerance || (change.Total <= CostTolerance && CountSwitches() <= switches);
        for (int trial = 0; trial < trials; trial++)
        {
            if (TryMove(isNoWorse))
            {
                switches = CountSwitches();
            }
        }

        Dictionary<int, bool[]> statesOfFlow = _schedule.Pumps.ToDictionary(pump => pump.Flow, pump => pump.IsOn);
        return (flow, step) => statesOfFlow[flow][step];
    }

    private int CountSwitches() => _schedule.Pumps.Sum(pump => pump.CountSwitchesIfValid() ?? 0);

    /// <summary>Makes a random move, and keeps it if the rule accepts its change of cost.</summary>
    private bool TryMove(Func<ScheduleCost, bool> accepts)
    {
        _moves.MakeRandomMove();
        if (_schedule.EvaluateMove() is { } change && accepts(change))
        {
            _schedule.AcceptMove(change);
            return true;
        }

        _schedule.UndoMove();
        return false;
    }
}
