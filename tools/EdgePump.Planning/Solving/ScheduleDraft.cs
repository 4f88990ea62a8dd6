using EdgePump.Planning.Systems;

namespace EdgePump.Planning.Solving;

/// <summary>Every pump group's schedule, with a trial change that is priced and then kept or taken back.</summary>
internal sealed class ScheduleDraft
{
    private readonly Account[] _accounts;
    private readonly Score[] _scores;
    private readonly Score[] _trialScores;
    private readonly bool[] _isTouched;
    private readonly int[][] _accountsOfPump;
    private readonly int[][] _needs;
    private readonly int[][] _neededBy;
    private readonly List<(int Pump, int Step)> _flips = [];
    private double _trialEnergy;

    public ScheduleDraft(PlanRequest request, StepRules rules, Account[] accounts)
    {
        int[] flows = [.. request.System.FlowsWhere(flow => flow.Kind == FlowKind.Pump)];
        int[] Places(Func<int, bool> isWanted) =>
            [.. Enumerable.Range(0, flows.Length).Where(place => isWanted(flows[place]))];
        Pumps = [.. flows.Select(flow => new PumpTimeline(request, rules, flow))];
        _accounts = accounts;
        _needs = [.. flows.Select(flow => Places(other => request.System.Flows[flow].OnlyWith == other))];
        _neededBy = [.. flows.Select(flow => Places(other => request.System.Flows[other].OnlyWith == flow))];
        (int?, int?) Target(int flow) => (request.System.Flows[flow].ToZone, request.System.Flows[flow].ToReservoir);
        Partners = [.. flows.Select(flow => Places(other => Target(other) == Target(flow)))];
        _accountsOfPump =
        [
            .. flows.Select(flow =>
                Enumerable.Range(0, accounts.Length).Where(k => accounts[k].Factors[flow] != 0).ToArray()),
        ];
        foreach (PumpTimeline pump in Pumps)
        {
            Array.ForEach(accounts, account =>
                account.Book(pump.Flow, [.. pump.IsOn.Select(isOn => isOn ? pump.FlowM3h : 0)]));
            Score += new Score(0, pump.IsOn[0] ? pump.StepCosts.Sum() : 0);
        }

        _scores = [.. accounts.Select(account => account.Price())];
        _trialScores = new Score[accounts.Length];
        _isTouched = new bool[accounts.Length];
        Score = _scores.Aggregate(Score, (sum, part) => sum + part);
    }

    public PumpTimeline[] Pumps { get; }

    /// <summary>For each group, those that feed the same place, itself included.</summary>
    public int[][] Partners { get; }

    /// <summary>Without the trial.</summary>
    public Score Score { get; private set; }

    public void Adopt(Plan plan)
    {
        foreach ((int pump, PumpTimeline timeline) in Pumps.Index())
        {
            for (int step = 0; step < timeline.IsOn.Length; step++)
            {
                Paint(pump, step, step + 1, plan.IsRunning(timeline.Flow, step));
            }
        }

        if (PriceTrial() is { } change)
        {
            Keep(change);
        }
    }

    /// <summary>
    /// Sets a group over some steps. Those it needs start with it, and those that need it stop with it.
    /// </summary>
    public void Paint(int pump, int first, int end, bool isOn)
    {
        bool[] timeline = Pumps[pump].IsOn;
        for (int step = Math.Max(0, first); step < Math.Min(end, timeline.Length); step++)
        {
            if (timeline[step] != isOn)
            {
                timeline[step] = isOn;
                _flips.Add((pump, step));
                _trialEnergy += isOn ? Pumps[pump].StepCosts[step] : -Pumps[pump].StepCosts[step];
                Book(pump, step);
            }
        }

        foreach (int other in isOn ? _needs[pump] : _neededBy[pump])
        {
            Paint(other, first, end, isOn);
        }
    }

    /// <summary>What the trial adds to the score; null if it changes nothing or breaks a pump's rules.</summary>
    public Score? PriceTrial()
    {
        for (int flip = 0; flip < _flips.Count; flip++)
        {
            if (
                (flip == 0 || _flips[flip].Pump != _flips[flip - 1].Pump)
                && Pumps[_flips[flip].Pump].CountSwitches() is null)
            {
                return null;
            }
        }

        var change = new Score(0, _trialEnergy);
        for (int account = 0; account < _accounts.Length; account++)
        {
            _trialScores[account] = _isTouched[account] ? _accounts[account].Price() : _scores[account];
            change += _trialScores[account] - _scores[account];
        }

        return _flips.Count > 0 ? change : null;
    }

    public void Keep(Score change)
    {
        Score += change;
        _trialScores.CopyTo(_scores, 0);
        EndTrial();
    }

    public void TakeBack()
    {
        foreach ((int pump, int step) in _flips)
        {
            Pumps[pump].IsOn[step] ^= true;
            Book(pump, step);
        }

        EndTrial();
    }

    private void Book(int pump, int step)
    {
        PumpTimeline timeline = Pumps[pump];
        double changeM3h = timeline.IsOn[step] ? timeline.FlowM3h : -timeline.FlowM3h;
        foreach (int account in _accountsOfPump[pump])
        {
            _accounts[account].Entries[step] += _accounts[account].Factors[timeline.Flow] * changeM3h;
            _isTouched[account] = true;
        }
    }

    private void EndTrial()
    {
        _flips.Clear();
        _trialEnergy = 0;
        Array.Clear(_isTouched);
    }
}
