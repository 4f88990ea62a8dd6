using EdgePump.Planning.Systems;
using Google.OrTools.LinearSolver;

namespace EdgePump.Planning.Solving;

/// <summary>
/// Adds one pump group's operating rules to the plan's mixed-integer program. The minimum run and rest times are the
/// turn-on and turn-off inequalities of Rajan and Takriti, as in the unit commitment of power plants.
/// </summary>
/// <remarks>
/// The binary u[t] says whether the group runs in step t, and u[-1] is its state before the plan. The variable s[t],
/// from 0 to 1, marks a start. The minimum run lasts L steps, and the minimum rest R steps.
/// <code>
///   start           s[t] at least u[t] - u[t-1]
///   minimum run     s[t-L+1] + ... + s[t] at most u[t]            a group that started lately still runs
///   minimum rest    s[t-R+1] + ... + s[t] at most 1 - u[t-R]      and was not running shortly before
///   starts a day    the sum of s over a day at most the starts allowed
///   order           u[t] at most the u[t] of the group that this one runs only with
/// </code>
/// A run or a rest that is under way at the plan's start is completed by fixing the first u.
/// </remarks>
/// <param name="flow">The group's index among the system's flows.</param>
/// <param name="flowVariables">The variable of each flow in each step, which for a pump group is u.</param>
internal sealed class PumpConstraints(
    PlanRequest request,
    DiscretisedRules rules,
    LinearProgram program,
    int flow,
    Variable[][] flowVariables)
{
    private const double Unbounded = double.PositiveInfinity;

    private readonly Flow _pump = request.System.Flows[flow];
    private readonly Variable[] _isOn = flowVariables[flow];
    private readonly bool _wasOn = request.PumpAtStart(flow).IsRunning;

    // These are added to the program only if a rule needs them.
    private Variable[]? _starts;
    private Variable? _initialState;

    /// <param name="includesRule">
    /// Is asked about each rule, by its description. A rule that it refuses is left out.
    /// </param>
    public void Add(Func<string, bool> includesRule)
    {
        string name = $"pump '{_pump.Id}'";
        if (_pump.OnlyWith is { } lead && includesRule($"{name} runs only with '{request.System.Flows[lead].Id}'"))
        {
            for (int step = 0; step < _isOn.Length; step++)
            {
                program.AddConstraint(0, Unbounded, (flowVariables[lead][step], 1), (_isOn[step], -1));
            }
        }

        if (_pump.MinRunS > 0 && includesRule($"{name} runs for at least {_pump.MinRunS / 60} min"))
        {
            AddMinimumRun(rules.StepsFor(_pump.MinRunS));
        }

        if (_pump.MinRestS > 0 && includesRule($"{name} rests for at least {_pump.MinRestS / 60} min"))
        {
            AddMinimumRest(rules.StepsFor(_pump.MinRestS));
        }

        if (_pump.MaxStartsPerDay is { } maxStarts && includesRule($"{name} has at most {maxStarts} starts a day"))
        {
            foreach ((int day, int[] steps) in rules.StepsOfDay.Index())
            {
                program.AddConstraint(0, rules.StartsAllowed(flow, day), steps.Select(step => (StartAt(step), 1.0)));
            }
        }
    }

    private void AddMinimumRun(int runSteps)
    {
        for (int step = 0; step < _isOn.Length; step++)
        {
            if (_wasOn && step < rules.LockedSteps(flow))
            {
                program.AddConstraint(1, 1, (_isOn[step], 1));
            }

            if (runSteps > 1)
            {
                int first = Math.Max(0, step - runSteps + 1);
                program.AddConstraint(-Unbounded, 0, [.. SumOfStarts(first, step), (_isOn[step], -1)]);
            }
        }
    }

    private void AddMinimumRest(int restSteps)
    {
        for (int step = 0; step < _isOn.Length; step++)
        {
            if (!_wasOn && step < rules.LockedSteps(flow))
            {
                program.AddConstraint(0, 0, (_isOn[step], 1));
            }

            if (restSteps > 1)
            {
                int first = Math.Max(0, step - restSteps + 1);
                program.AddConstraint(-Unbounded, 1, [.. SumOfStarts(first, step), (StateBefore(first), 1)]);
            }
        }
    }

    /// <summary>The terms s[first] + ... + s[last].</summary>
    private IEnumerable<(Variable, double)> SumOfStarts(int first, int last) =>
        Enumerable.Range(first, last - first + 1).Select(step => (StartAt(step), 1.0));

    private Variable StartAt(int step)
    {
        _starts ??= AddStarts();
        return _starts[step];
    }

    private Variable[] AddStarts()
    {
        var starts = new Variable[_isOn.Length];
        for (int step = 0; step < starts.Length; step++)
        {
            starts[step] = program.AddContinuous(0, 1);
            program.AddConstraint(0, Unbounded, (starts[step], 1), (_isOn[step], -1), (StateBefore(step), 1));
        }

        return starts;
    }

    /// <summary>Returns u[step - 1].</summary>
    private Variable StateBefore(int step)
    {
        if (step > 0)
        {
            return _isOn[step - 1];
        }

        _initialState ??= program.AddConstant(_wasOn ? 1 : 0);
        return _initialState;
    }
}
