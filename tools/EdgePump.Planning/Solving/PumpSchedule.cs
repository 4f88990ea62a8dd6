using EdgePump.Planning.Systems;

namespace EdgePump.Planning.Solving;

/// <summary>
/// One pump group's on/off state in each step, as the simulated annealing changes it, and the check of that schedule
/// against the group's minimum run time, minimum rest time and starts per day. At first the group stays as it is.
/// </summary>
internal sealed class PumpSchedule
{
    private readonly bool _wasOn;
    private readonly int _lockedSteps;
    private readonly int _minRunSteps;
    private readonly int _minRestSteps;
    private readonly int[] _dayOfStep;
    private readonly int[] _startsAllowedOnDay;

    public PumpSchedule(PlanRequest request, DiscretisedRules rules, int flow)
    {
        Flow pump = request.System.Flows[flow];
        IEnumerable<int> steps = Enumerable.Range(0, request.Horizon.StepCount);
        _wasOn = request.PumpAtStart(flow).IsRunning;
        _lockedSteps = rules.LockedSteps(flow);
        _minRunSteps = rules.StepsFor(pump.MinRunS);
        _minRestSteps = rules.StepsFor(pump.MinRestS);
        _dayOfStep = [.. steps.Select(step => Array.FindIndex(rules.StepsOfDay, day => day.Contains(step)))];
        _startsAllowedOnDay = [.. rules.StepsOfDay.Select((_, day) => rules.StartsAllowed(flow, day))];
        Flow = flow;
        FlowM3h = pump.MaxM3h;
        EnergyCosts = [.. steps.Select(step => rules.EnergyCost(flow, step) * pump.MaxM3h)];
        IsOn = [.. steps.Select(_ => _wasOn)];
    }

    /// <summary>The group's index among the system's flows.</summary>
    public int Flow { get; }

    /// <summary>What the group delivers while it runs.</summary>
    public double FlowM3h { get; }

    public bool[] IsOn { get; }

    /// <summary>What the energy for running in each step adds to the objective.</summary>
    public double[] EnergyCosts { get; }

    /// <summary>How often the group starts or stops, or null if the schedule breaks one of its rules.</summary>
    public int? CountSwitchesIfValid()
    {
        bool isOn = _wasOn;
        int switches = 0;
        int day = 0;
        int startsThatDay = 0;
        int earliestSwitch = _lockedSteps;
        for (int step = NextSwitch(0, isOn); step < IsOn.Length; step = NextSwitch(step, isOn))
        {
            isOn = !isOn;
            switches++;
            if (_dayOfStep[step] != day)
            {
                day = _dayOfStep[step];
                startsThatDay = 0;
            }

            startsThatDay += isOn ? 1 : 0;
            if (step < earliestSwitch || startsThatDay > _startsAllowedOnDay[day])
            {
                return null;
            }

            earliestSwitch = step + (isOn ? _minRunSteps : _minRestSteps);
        }

        return switches;
    }

    /// <summary>The unbroken run or rest that a step lies in: its first step, and the step after its last.</summary>
    public (int First, int End) PeriodAround(int step)
    {
        int first = IsOn.AsSpan(0, step).LastIndexOf(!IsOn[step]) + 1;
        return (first, NextSwitch(step, IsOn[step]));
    }

    /// <summary>The first step, from a given one, that is not in the given state; or the number of steps.</summary>
    private int NextSwitch(int from, bool isOn)
    {
        int offset = IsOn.AsSpan(from).IndexOf(!isOn);
        return offset >= 0 ? from + offset : IsOn.Length;
    }
}
