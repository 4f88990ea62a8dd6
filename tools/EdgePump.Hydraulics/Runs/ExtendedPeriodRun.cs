using System.Runtime.CompilerServices;
using EdgePump.Common;
using EdgePump.Hydraulics.Equations;
using EdgePump.Hydraulics.Operation;

namespace EdgePump.Hydraulics;

/// <summary>
/// EPANET's extended-period simulation: a series of steady states, with the model's own patterns, controls, rules and
/// accuracy. Each solution holds until the next, while the tanks are integrated by Euler's method, volume += inflow dt.
/// A step ends early where a pattern moves on, a report is due, a tank fills or empties, or a control or rule acts.
/// <code>
/// while (run.SolveNext())
/// {
///     Console.WriteLine($"{run.TimeS} s: {run.Solver.HeadM(node)} m");
/// }
/// </code>
/// </summary>
public sealed class ExtendedPeriodRun
{
    /// <summary>The further, damped trials that a step gets when it has not converged.</summary>
    private const int DampedTrials = 100;

    private readonly HydraulicState _state;
    private readonly TimeOptions _times;
    private readonly SolutionCheck _check;

    public ExtendedPeriodRun(PipeNetwork network)
        : this(network, Convergence.From(network.Options))
    {
    }

    internal ExtendedPeriodRun(PipeNetwork network, Convergence convergence)
    {
        Solver = new SteadySolver(network, convergence);
        _state = Solver.State;
        _times = network.Times;
        _check = new SolutionCheck(Solver.State);
        EndS = _times.DurationS;
    }

    /// <summary>The solution at <see cref="TimeS"/>. What is set on it applies from the next step.</summary>
    public SteadySolver Solver { get; }

    public long TimeS { get; private set; }

    /// <summary>No step is solved after this time. It begins as the model's duration.</summary>
    public long EndS { get; set; }

    public int StepCount { get; private set; }

    /// <summary>One for each kind of trouble and element so far, with when it began and how often it came.</summary>
    public IReadOnlyList<string> Warnings => _check.Warnings;

    /// <summary>Moves to the next step and solves it. The first call solves time zero.</summary>
    /// <returns>False when the run is over.</returns>
    /// <exception cref="CannotCompleteException">The step has no meaningful solution.</exception>
    [MethodImpl(Jit.Hot)]
    public bool SolveNext()
    {
        if (StepCount > 0)
        {
            if (TimeS >= EndS)
            {
                return false;
            }

            TimeS += TakeStep(TimeS, _times.StepLimitS);
            if (TimeS > EndS)
            {
                return false;
            }

            Solver.MoveClock(TimeS);
            Solver.Schedule.Apply(TimeS);
        }

        Balance balance = Solver.NetworkSolver.Solve();
        if (balance == Balance.Unbalanced)
        {
            balance = Solver.NetworkSolver.SolveDamped(DampedTrials);
        }

        _check.Inspect(TimeS, balance, Solver.NetworkSolver.Error);
        StepCount++;
        return true;
    }

    /// <summary>Fills the tanks up to the next event, and returns the seconds that took.</summary>
    [MethodImpl(Jit.Hot)]
    internal long TakeStep(long fromS, long longestS)
    {
        // Like EPANET, this leaves the patterns' start out of the time of the next period.
        long toNextPeriodS = ((_times.PatternPeriodAt(fromS) + 1) * _times.PatternStepS) - fromS;
        long stepS = Math.Min(Math.Min(longestS, toNextPeriodS), _times.ReportStepS - (fromS % _times.ReportStepS));
        stepS = Solver.Schedule.Controls.LimitStep(fromS, LimitByTanks(stepS));
        if (Solver.Schedule.Rules.IsEmpty)
        {
            FillTanks(stepS);
            return stepS;
        }

        return StepThroughRules(fromS, stepS);
    }

    /// <summary>Shortens a step so that it ends when the first tank becomes full or empty.</summary>
    [MethodImpl(Jit.Hot)]
    private long LimitByTanks(long stepS)
    {
        foreach (Tank tank in _state.Tanks)
        {
            double inflow = _state.InflowM3s[tank.Index];
            if (Math.Abs(inflow) > SimpleControls.NegligibleFlowM3s)
            {
                double roomM3 =
                    tank.VolumeM3(inflow > 0 ? tank.MaxLevelM : tank.MinLevelM) - _state.VolumeM3[tank.Index];
                long waitS = SimpleControls.RoundToSeconds(roomM3 / inflow);
                stepS = waitS > 0 && waitS < stepS ? waitS : stepS;
            }
        }

        return stepS;
    }

    /// <summary>Fills the tanks one rule interval at a time, and ends the step when a rule changes a link.</summary>
    private long StepThroughRules(long fromS, long longestS)
    {
        long elapsedS = 0;
        bool acted = false;
        while (!acted && elapsedS < longestS)
        {
            long intervalS = Math.Min(
                _times.RuleIntervalS - ((fromS + elapsedS) % _times.RuleIntervalS),
                longestS - elapsedS);
            elapsedS += intervalS;
            FillTanks(intervalS);
            acted = Solver.Schedule.Rules.Apply(fromS + elapsedS, intervalS);
        }

        return elapsedS;
    }

    // Steps are whole seconds, so a tank that one more second would fill is full.
    [MethodImpl(Jit.Hot)]
    private void FillTanks(long stepS)
    {
        foreach (Tank tank in _state.Tanks)
        {
            double inflow = _state.InflowM3s[tank.Index];
            double volumeM3 = _state.VolumeM3[tank.Index] + (inflow * stepS);
            double emptyM3 = tank.VolumeM3(tank.MinLevelM);
            double fullM3 = tank.VolumeM3(tank.MaxLevelM);
            if (volumeM3 + inflow >= fullM3)
            {
                volumeM3 = fullM3;
            }
            else if (volumeM3 - inflow <= emptyM3)
            {
                volumeM3 = emptyM3;
            }

            _state.SetVolume(tank, volumeM3);
        }
    }
}
