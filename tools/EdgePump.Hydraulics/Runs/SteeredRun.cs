using EdgePump.Hydraulics.Equations;

namespace EdgePump.Hydraulics;

/// <summary>
/// An extended-period run that the caller steps, for estimators that feed in measurements. It follows the model's
/// patterns, controls and rules to times of the caller's choice. A move leaves the network unsolved: the caller sets
/// what it knows about the new time, and then calls <c>Solver.Settle()</c>.
/// </summary>
public sealed class SteeredRun(PipeNetwork network)
{
    private readonly ExtendedPeriodRun _run = new(network, Convergence.Exact);

    public SteadySolver Solver => _run.Solver;

    public long TimeS { get; private set; }

    /// <summary>The pumps, and the links that a control opens or shuts.</summary>
    public IReadOnlyList<Link> SwitchedLinks { get; } =
    [
        .. network.Pumps.Union(network.Controls
            .Where(control => control.Action.Status != LinkStatus.Active).Select(control => control.Action.Link)),
    ];

    /// <summary>Moves to the model's next event or to <paramref name="timeS"/>, whichever is first.</summary>
    public void StepTowards(long timeS)
    {
        ArgumentOutOfRangeException.ThrowIfLessThanOrEqual(timeS, TimeS);
        JumpTo(TimeS + _run.TakeStep(TimeS, Math.Min(timeS - TimeS, network.Times.StepLimitS)));
    }

    /// <summary>Moves the clock and leaves the tanks as they are.</summary>
    public void JumpTo(long timeS)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(timeS);
        TimeS = timeS;
        Solver.MoveClock(timeS);
        Solver.Schedule.Apply(timeS);
    }

    /// <summary>Shuts an open link or opens a shut one, and leaves it to the model's controls from there.</summary>
    /// <returns>An action that undoes the switch.</returns>
    public Action Switch(Link link)
    {
        HydraulicState state = Solver.State;
        LinkState status = state.Status[link.Index];
        double setting = state.Setting[link.Index];
        state.SetOpen(link.Index, status == LinkState.Closed);
        return () =>
        {
            state.RestartPump(link.Index, status > LinkState.Closed);
            state.Status[link.Index] = status;
            state.Setting[link.Index] = setting;
        };
    }
}
