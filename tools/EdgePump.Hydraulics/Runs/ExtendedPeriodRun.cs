using System.Runtime.CompilerServices;
using EdgePump.Common;
using EdgePump.Hydraulics.Equations;
using EdgePump.Hydraulics.Operation;

namespace EdgePump.Hydraulics;

/// <summary>
/// A model's own run, with its patterns, controls, rules and accuracy: <c>while (run.SolveNext()) { ... run.Solver ...
/// }</c>. Each solution holds until the next. A step ends early where a pattern moves on, a report is due, a tank fills
/// or empties, or a control or rule acts, so the steps are EPANET's.
/// </summary>
public sealed class ExtendedPeriodRun
{
    private const int RescueTrials = 100;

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

    /// <returns>False when the run is over.</returns>
    /// <exception cref="CannotCompleteException">The step has no meaningful solution.</exception>
    [MethodImpl(Jit.Hot)]
    public bool SolveNext()
    {
        if (StepCount > 0)
        {
            if (TimeS >= EndS || (TimeS += TakeStep(TimeS, _times.LongestStepS)) > EndS)
            {
                return false;
            }

            Solver.MoveClock(TimeS);
            Solver.Schedule.Apply(TimeS);
        }

        Balance balance = Solver.Whole.Solve();
        if (balance == Balance.Unbalanced)
        {
            balance = Solver.Whole.SolveDamped(RescueTrials);
        }

        _check.Inspect(TimeS, balance, Solver.Whole.Error);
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

    [MethodImpl(Jit.Hot)]
    private long LimitByTanks(long stepS)
    {
        foreach (Tank tank in _state.Tanks)
        {
            double inflow = _state.InflowM3s[tank.Index];
            if (Math.Abs(inflow) > SimpleControls.StillFlowM3s)
            {
                double roomM3 =
                    tank.VolumeM3(inflow > 0 ? tank.MaxLevelM : tank.MinLevelM) - _state.VolumeM3[tank.Index];
                long waitS = SimpleControls.WholeSeconds(roomM3 / inflow);
                stepS = waitS > 0 && waitS < stepS ? waitS : stepS;
            }
        }

        return stepS;
    }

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
            _state.SetVolume(
                tank,
                volumeM3 + inflow >= fullM3 ? fullM3
                    : volumeM3 - inflow <= emptyM3 ? emptyM3
                    : volumeM3);
        }
    }
}
