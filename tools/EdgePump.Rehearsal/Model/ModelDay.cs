using EdgePump.Hydraulics;

namespace EdgePump.Rehearsal.Model;

/// <summary>The first day of a model, as its own patterns, controls and rules run it, with no station.</summary>
internal sealed class ModelDay
{
    public const long DurationS = 86_400;

    // The solver shuts a tank's links a little before its limit, and no level sensor tells that from the limit.
    private const double ReachedWithinM = 0.005;

    /// <exception cref="Common.CannotCompleteException">The model has no meaningful solution.</exception>
    public ModelDay(PipeNetwork network)
    {
        Network = network;
        var run = new ExtendedPeriodRun(network) { EndS = DurationS };
        List<ModelState> states = [];
        while (run.SolveNext())
        {
            states.Add(new ModelState(run.Solver));
        }

        States = states;
        Warnings = run.Warnings;
    }

    public PipeNetwork Network { get; }

    /// <summary>One for each step of the run, in order. Each holds until the next.</summary>
    public IReadOnlyList<ModelState> States { get; }

    /// <summary>What the solver found doubtful, such as negative pressures.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>The state that holds at a time of the day.</summary>
    public ModelState At(double timeS) => States.Last(state => state.TimeS <= Math.Max(timeS, 0));

    /// <summary>The mean of a quantity over the day, or over a part of it, weighted by time.</summary>
    public double Mean(Func<ModelState, double> quantity, double fromS = 0, double toS = DurationS)
    {
        double sum = 0;
        for (int step = 0; step < States.Count; step++)
        {
            double endS = step + 1 < States.Count ? States[step + 1].TimeS : DurationS;
            double heldS = Math.Min(endS, toS) - Math.Max(States[step].TimeS, fromS);
            sum += heldS > 0 ? heldS * quantity(States[step]) : 0;
        }

        return sum / (toS - fromS);
    }

    /// <summary>A tank's level at a time of the day. It moves evenly from one state to the next.</summary>
    public double LevelM(Tank tank, double timeS)
    {
        ModelState before = At(timeS);
        if (States.FirstOrDefault(state => state.TimeS > before.TimeS) is not { } after)
        {
            return before.PressureM(tank);
        }

        double share = (timeS - before.TimeS) / (after.TimeS - before.TimeS);
        return double.Lerp(before.PressureM(tank), after.PressureM(tank), share);
    }

    public double ShareOfDayFull(Tank tank) =>
        Mean(state => state.PressureM(tank) > tank.MaxLevelM - ReachedWithinM ? 1 : 0);

    /// <summary>The first state in which a tank is down to a level, if any.</summary>
    public ModelState? FirstDownTo(Tank tank, double levelM) =>
        States.FirstOrDefault(state => state.PressureM(tank) < levelM + ReachedWithinM);

    public double LowestPressureM(Node node) => States.Min(state => state.PressureM(node));

    public double HighestPressureM(Node node) => States.Max(state => state.PressureM(node));
}
