using EdgePump.Hydraulics.Equations;

namespace EdgePump.Hydraulics.Operation;

/// <summary>
/// Evaluates the model's [RULES] as EPANET does. Each rule proposes its THEN or its ELSE actions. Where several name
/// the same link, the highest priority wins, and among equals the first.
/// </summary>
internal sealed class RuleEngine(HydraulicState state, DemandSchedule demands)
{
    /// <summary>Values that differ by less than this, in the unit that they are compared in, count as equal.</summary>
    private const double Tolerance = 0.001;

    private readonly ControlRule[] _rules = state.Network.Rules.ToArray();
    private readonly List<LinkAction> _actions = [];
    private readonly List<ControlRule> _proposingRules = [];

    public bool IsEmpty => _rules.Length == 0;

    /// <summary>Tests the rules over the interval that ends at <paramref name="timeS"/>.</summary>
    /// <returns>Whether a link changed.</returns>
    public bool Apply(long timeS, long intervalS)
    {
        _actions.Clear();
        _proposingRules.Clear();
        foreach (ControlRule rule in _rules)
        {
            foreach (LinkAction action in Holds(rule, timeS, intervalS) ? rule.Then : rule.Else)
            {
                Propose(action, rule);
            }
        }

        bool changed = false;
        foreach (LinkAction action in _actions)
        {
            changed |= !state.LinkIsOverridden[action.Link.Index] && Execute(action);
        }

        return changed;
    }

    private void Propose(LinkAction action, ControlRule rule)
    {
        for (int i = 0; i < _actions.Count; i++)
        {
            if (_actions[i].Link == action.Link)
            {
                if (rule.Priority > _proposingRules[i].Priority)
                {
                    _actions[i] = action;
                    _proposingRules[i] = rule;
                }

                return;
            }
        }

        _actions.Add(action);
        _proposingRules.Add(rule);
    }

    /// <returns>Whether it changed the link.</returns>
    private bool Execute(LinkAction action)
    {
        int link = action.Link.Index;
        if (action.Status != LinkStatus.Active)
        {
            bool open = action.Status == LinkStatus.Open;
            bool changes = open == state.IsClosed(link);
            if (changes)
            {
                state.SetOpen(link, open);
            }

            return changes;
        }

        // EPANET compares settings in its own US units.
        double unit = action.Link switch
        {
            Valve { Kind: ValveKind.FlowControl } => Physics.CubicFootM3,
            Pump or Valve { Kind: ValveKind.Throttle } => 1,
            _ => Physics.FootM,
        };
        if (double.IsNaN(action.Setting) || Math.Abs(action.Setting - state.Setting[link]) <= Tolerance * unit)
        {
            return false;
        }

        state.SetSetting(link, action.Setting);
        return true;
    }

    // OR binds more tightly than AND.
    private bool Holds(ControlRule rule, long timeS, long intervalS)
    {
        bool holds = true;
        foreach (Premise premise in rule.Premises)
        {
            if (!holds && !premise.IsAlternative)
            {
                return false;
            }

            holds = (holds && premise.IsAlternative) || Holds(premise, timeS, intervalS);
        }

        return holds;
    }

    private bool Holds(Premise premise, long timeS, long intervalS)
    {
        TimeOptions times = state.Network.Times;
        return premise.Variable switch
        {
            RuleVariable.Time => TimeHolds(premise, timeS - intervalS + 1, timeS),
            RuleVariable.ClockTime => TimeHolds(premise, times.ClockAt(timeS - intervalS + 1), times.ClockAt(timeS)),
            RuleVariable.Status => (state.StatusOf(premise.Link!.Index) == premise.Status)
                == (premise.Relation == Relation.Equal),
            _ => Compare((ValueOf(premise) - premise.Value) / premise.Unit, premise.Relation),
        };
    }

    private static bool TimeHolds(Premise premise, long firstS, long lastS)
    {
        long ruleTimeS = (long)premise.Value;

        // A time is "equal" if it fell within the interval, which may run past midnight.
        bool passed =
            lastS < firstS ? ruleTimeS >= firstS || ruleTimeS <= lastS : ruleTimeS >= firstS && ruleTimeS <= lastS;
        return premise.Relation switch
        {
            Relation.Below => lastS < ruleTimeS,
            Relation.AtMost => lastS <= ruleTimeS,
            Relation.Above => lastS > ruleTimeS,
            Relation.AtLeast => lastS >= ruleTimeS,
            _ => passed == (premise.Relation == Relation.Equal),
        };
    }

    // The tolerances lean as EPANET's do: a value on the threshold is both below and above it. NaN satisfies nothing.
    private static bool Compare(double excess, Relation relation) => relation switch
    {
        Relation.Equal => Math.Abs(excess) <= Tolerance,
        Relation.NotEqual => Math.Abs(excess) >= Tolerance,
        Relation.Below => excess <= Tolerance,
        Relation.AtMost => excess <= -Tolerance,
        Relation.Above => excess >= -Tolerance,
        _ => excess >= Tolerance,
    };

    private double ValueOf(Premise premise)
    {
        if (premise.Link is { } link)
        {
            return premise.Variable == RuleVariable.Flow
                ? Math.Abs(state.FlowM3s[link.Index])
                : state.Setting[link.Index];
        }

        if (premise.Node is not { Index: int node })
        {
            return demands.SystemDemandM3s();
        }

        double inflow = state.InflowM3s[node];
        return (premise.Variable, premise.Node) switch
        {
            (RuleVariable.Demand, Junction) => OutflowLaw.TotalM3s(state, node, state.HeadM[node]),
            (RuleVariable.Demand, _) => inflow,
            (RuleVariable.Head, _) => state.HeadM[node],
            (RuleVariable.Level or RuleVariable.Pressure, _) => state.PressureM(node),
            (RuleVariable.FillTime, Tank tank) when inflow > SimpleControls.NegligibleFlowM3s =>
                (tank.VolumeM3(tank.MaxLevelM) - state.VolumeM3[node]) / inflow,
            (RuleVariable.DrainTime, Tank tank) when inflow < -SimpleControls.NegligibleFlowM3s =>
                (tank.VolumeM3(tank.MinLevelM) - state.VolumeM3[node]) / inflow,
            _ => double.NaN,
        };
    }
}
