using EdgePump.Planning.Systems;

namespace EdgePump.Planning.Solving;

/// <summary>One pump group's schedule while it is being searched. It begins by staying as the group is.</summary>
internal sealed class PumpTimeline
{
    private readonly bool _wasOn;
    private readonly int _heldSteps;
    private readonly int _runSteps;
    private readonly int _restSteps;
    private readonly int[] _dayOfStep;
    private readonly int[] _startsAllowed;

    public PumpTimeline(PlanRequest request, StepRules rules, int flow)
    {
        Flow pump = request.System.Flows[flow];
        Flow = flow;
        FlowM3h = pump.MaxM3h;
        _wasOn = request.PumpAtStart(flow).IsRunning;
        _heldSteps = rules.HeldSteps(flow);
        _runSteps = rules.StepsFor(pump.MinRunS);
        _restSteps = rules.StepsFor(pump.MinRestS);
        _startsAllowed = [.. rules.Days.Select((_, day) => rules.StartsAllowed(flow, day))];
        _dayOfStep = [.. Enumerable.Range(0, request.Horizon.StepCount)
            .Select(step => Array.FindIndex(rules.Days, day => day.Contains(step)))];
        StepCosts = [.. _dayOfStep.Select((_, step) => rules.EnergyCost(flow, step) * pump.MaxM3h)];
        IsOn = [.. _dayOfStep.Select(_ => _wasOn)];
    }

    public int Flow { get; }

    public double FlowM3h { get; }

    public bool[] IsOn { get; }

    /// <summary>The weighted cost of the energy for running in each step.</summary>
    public double[] StepCosts { get; }

    /// <summary>How often the group starts or stops, or null if that breaks its rules.</summary>
    public int? CountSwitches()
    {
        bool isOn = _wasOn;
        int switches = 0;
        int day = 0;
        int starts = 0;
        for (int step = 0, earliest = _heldSteps; (step = NextChange(step, isOn)) < IsOn.Length; switches++)
        {
            isOn = !isOn;
            starts = (_dayOfStep[step] == day ? starts : 0) + (isOn ? 1 : 0);
            day = _dayOfStep[step];
            if (step < earliest || starts > _startsAllowed[day])
            {
                return null;
            }

            earliest = step + (isOn ? _runSteps : _restSteps);
        }

        return switches;
    }

    /// <summary>The run or rest that a step lies in.</summary>
    public (int First, int End) Spell(int step) =>
        (IsOn.AsSpan(0, step).LastIndexOf(!IsOn[step]) + 1, NextChange(step, IsOn[step]));

    private int NextChange(int from, bool isOn) =>
        IsOn.AsSpan(from).IndexOf(!isOn) is >= 0 and var ahead ? from + ahead : IsOn.Length;
}
