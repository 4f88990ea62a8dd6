using EdgePump.Planning.Systems;
using Google.OrTools.LinearSolver;

namespace EdgePump.Planning.Solving;

/// <summary>
/// One pump group's order, starts, and least run and rest, in Rajan and Takriti's turn-on inequalities.
/// </summary>
internal sealed class PumpRows(
    PlanRequest request,
    StepRules rules,
    LinearProgram program,
    int index,
    Variable[][] flows)
{
    private const double Unbounded = double.PositiveInfinity;

    private readonly Flow _pump = request.System.Flows[index];
    private readonly Variable[] _isOn = flows[index];
    private readonly bool _wasOn = request.PumpAtStart(index).IsRunning;
    private Variable[]? _starts;
    private Variable? _before;

    private Variable[] Starts => _starts ??= AddStarts();

    public void Add(Func<string, bool> keeps)
    {
        if (
            _pump.OnlyWith is { } first
            && keeps($"pump '{_pump.Id}' runs only with '{request.System.Flows[first].Id}'"))
        {
            ForEachStep(step => program.Require(0, Unbounded, (flows[first][step], 1), (_isOn[step], -1)));
        }

        if (_pump.MinRunS > 0 && keeps($"pump '{_pump.Id}' runs for at least {_pump.MinRunS / 60} min"))
        {
            AddLeastTime(isRun: true, rules.StepsFor(_pump.MinRunS));
        }

        if (_pump.MinRestS > 0 && keeps($"pump '{_pump.Id}' rests for at least {_pump.MinRestS / 60} min"))
        {
            AddLeastTime(isRun: false, rules.StepsFor(_pump.MinRestS));
        }

        if (_pump.MaxStartsPerDay is { } most && keeps($"pump '{_pump.Id}' has at most {most} starts a day"))
        {
            foreach ((int day, int[] steps) in rules.Days.Index())
            {
                program.Require(0, rules.StartsAllowed(index, day), steps.Select(step => (Starts[step], 1.0)));
            }
        }
    }

    private void AddLeastTime(bool isRun, int length) => ForEachStep(step =>
    {
        if (isRun == _wasOn && step < rules.HeldSteps(index))
        {
            program.Require(isRun ? 1 : 0, isRun ? 1 : 0, (_isOn[step], 1));
        }

        // A start within the last steps means that it still runs, and that it was not running just before them.
        if (length > 1)
        {
            int first = Math.Max(0, step - length + 1);
            IEnumerable<(Variable, double)> recent = Starts[first..(step + 1)].Select(start => (start, 1.0));
            program.Require(-Unbounded, isRun ? 0 : 1, recent.Append(isRun ? (_isOn[step], -1) : (Before(first), 1)));
        }
    });

    private Variable[] AddStarts()
    {
        var starts = new Variable[_isOn.Length];
        ForEachStep(step =>
            program.Require(
                0, Unbounded, (starts[step] = program.Number(0, 1), 1), (_isOn[step], -1), (Before(step), 1)));
        return starts;
    }

    private Variable Before(int step) =>
        step > 0 ? _isOn[step - 1] : _before ??= program.Number(_wasOn ? 1 : 0, _wasOn ? 1 : 0);

    private void ForEachStep(Action<int> add)
    {
        for (int step = 0; step < _isOn.Length; step++)
        {
            add(step);
        }
    }
}
