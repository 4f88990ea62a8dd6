namespace EdgePump.Hydraulics.Inp;

/// <summary>
/// Reads the [CONTROLS] and [RULES] of an .inp file into the network, in SI units. For example:
/// <code>
/// LINK P1 CLOSED IF NODE T1 ABOVE 4.5      a control is one line
///
/// RULE 1                                   a rule has one clause to a line
/// IF TANK T1 LEVEL BELOW 1
/// THEN PUMP P1 STATUS IS OPEN
/// </code>
/// </summary>
internal sealed class ControlReader(ReadContext context)
{
    private const string ControlForms =
        "A control reads 'LINK id status IF NODE id ABOVE|BELOW value' or 'LINK id status AT TIME|CLOCKTIME time'.";

    /// <summary>In the order of <see cref="Clause"/>.</summary>
    private static readonly string[] ClauseWords = ["RULE", "IF", "THEN", "ELSE", "PRIO", "DISABLED", "AND", "OR"];
    private static readonly string[] RelationWords = ["=", "<>", "<=", ">=", "<", ">", "IS", "NOT", "BELOW", "ABOVE"];
    private static readonly string[] NodeNouns = ["NODE", "JUNC", "RESER", "TANK"];
    private static readonly string[] LinkNouns = ["LINK", "PIPE", "PUMP", "VALVE"];

    private readonly PipeNetwork _network = context.Network;
    private readonly FileUnits _units = context.Units;

    /// <summary>
    /// The first word of a line of a rule. Those up to Disabled are in the order that a rule must have.
    /// </summary>
    private enum Clause
    {
        Rule,
        If,
        Then,
        Else,
        Priority,
        Disabled,
        And,
        Or,
    }

    public void Read()
    {
        foreach (InpRow row in context.Document.Rows("CONTROLS").Where(row => !row.Is(row.Count - 1, "DISABLED")))
        {
            _network.Controls.Add(ReadControl(row));
        }

        List<InpRow> rows = [.. context.Document.Rows("RULES")];
        int first = 0;
        while (first < rows.Count)
        {
            int nextRule = rows.FindIndex(first + 1, row => row.Is(0, "RULE"));
            int end = nextRule >= 0 ? nextRule : rows.Count;
            ReadRule(rows[first..end]);
            first = end;
        }
    }

    private Control ReadControl(InpRow row)
    {
        if (row.Count < 6)
        {
            throw row.Error("this control is incomplete. " + ControlForms);
        }

        LinkAction action = LinkReader.ReadAction(row, 2, context.LinkAt(row, 1), _units);
        if (action is { Status: LinkStatus.Active, Setting: double.NaN })
        {
            throw row.Error("a control needs OPEN, CLOSED or a setting.");
        }

        if (row.Is(4, "TIME") || row.Is(4, "CLOCKTIME"))
        {
            double seconds = WholeSeconds(row.Seconds(5, "the control's time"));
            return row.Is(4, "TIME")
                ? new Control(action, ControlTrigger.Time, null, seconds)
                : new Control(action, ControlTrigger.ClockTime, null, seconds % Physics.SecondsPerDay);
        }

        row.RejectWordsFrom(8);
        Node node = context.NodeAt(row, 5);
        var trigger = (ControlTrigger)row.Choice(6, "the comparison", "BELOW", "ABOVE");
        WarnIfPumpStaysShut(row, action, node);
        double thresholdM = row.Number(7, "the level or pressure") * _units.ControlThreshold(node);
        return new Control(action, trigger, node, thresholdM);
    }

    // EPANET rounds times down to whole seconds. The margin keeps a rounding error from costing a second.
    private static double WholeSeconds(double seconds) => Math.Floor(seconds + 1e-6);

    // A control on a junction's pressure acts only if it changes the speed, and CLOSED in [STATUS] leaves the speed as
    // it was.
    private static void WarnIfPumpStaysShut(InpRow row, LinkAction action, Node node)
    {
        double speed = action.Status == LinkStatus.Open ? 1 : action.Setting;
        if (node is Junction
            && action.Link is Pump { InitialStatus: LinkStatus.Closed, Speed: > 0 } pump
            && pump.Speed == speed)
        {
            row.Warn(
                $"as in EPANET 2.2, this control cannot start {pump} from CLOSED in [STATUS]. Write 0 there instead.");
        }
    }

    private void ReadRule(List<InpRow> rows)
    {
        if (!rows[0].Is(0, "RULE"))
        {
            throw rows[0].Error("a rule must begin with RULE.");
        }

        var rule = new ControlRule(rows[0].Word(1, "the rule's name"));
        Clause current = Clause.Rule;
        foreach (InpRow row in rows.Skip(1))
        {
            var clause = (Clause)row.Choice(0, "the first word", ClauseWords);

            // AND and OR continue the current clause. Any other word must move on in the order.
            current = clause switch
            {
                Clause.And when current is Clause.If or Clause.Then or Clause.Else => current,
                Clause.Or when current is Clause.If => current,
                Clause.If or Clause.Then or Clause.Else when clause == current + 1 => clause,
                Clause.Priority or Clause.Disabled when current >= Clause.Then && clause > current => clause,
                _ => throw row.Error(
                    $"{row[0]} is out of place in rule {rule.Id}. The order is IF, THEN, ELSE, PRIORITY."),
            };
            ReadClause(rule, row, current, clause == Clause.Or);
        }

        if (current < Clause.Then)
        {
            throw rows[0].Error($"rule {rule.Id} has no THEN.");
        }

        if (current != Clause.Disabled)
        {
            _network.Rules.Add(rule);
        }
    }

    private void ReadClause(ControlRule rule, InpRow row, Clause current, bool isAlternative)
    {
        if (current == Clause.If)
        {
            rule.Premises.Add(ReadPremise(row, isAlternative));
        }
        else if (current == Clause.Priority)
        {
            row.RejectWordsFrom(2);
            rule.Priority = row.Number(1, "the priority");
        }
        else if (current != Clause.Disabled)
        {
            row.RejectWordsFrom(6);
            List<LinkAction> actions = current == Clause.Then ? rule.Then : rule.Else;
            actions.Add(LinkReader.ReadAction(row, 5, context.LinkAt(row, 2), _units));
        }
    }

    private Premise ReadPremise(InpRow row, bool isAlternative)
    {
        int noun = row.Choice(1, "the object", [.. NodeNouns, .. LinkNouns, "SYSTEM"]);
        Node? node = noun < NodeNouns.Length ? context.NodeAt(row, 2) : null;
        Link? link = node is null && !row.Is(1, "SYSTEM") ? context.LinkAt(row, 2) : null;

        // A premise reads: IF object [id] attribute relation value. SYSTEM has no id.
        int attributeAt = node is null && link is null ? 2 : 3;
        int valueAt = attributeAt + 2;
        RuleVariable variable = ReadVariable(row, attributeAt, node, link);
        var premise = new Premise(isAlternative, node, link, variable, ReadRelation(row, attributeAt + 1));
        if (variable is RuleVariable.Time or RuleVariable.ClockTime)
        {
            return premise with { Value = WholeSeconds(row.Seconds(valueAt, "the time")) };
        }

        row.RejectWordsFrom(valueAt + 1);
        if (variable == RuleVariable.Status || (link is not null && row.Match(valueAt, "OPEN", "CLOSE", "ACTIVE") >= 0))
        {
            var status = (LinkStatus)row.Choice(valueAt, "the status", "OPEN", "CLOSE", "ACTIVE");
            return premise.Relation is Relation.Equal or Relation.NotEqual
                ? premise with { Variable = RuleVariable.Status, Status = status }
                : throw row.Error("a status can only be compared by IS or NOT.");
        }

        bool inHours = variable is RuleVariable.FillTime or RuleVariable.DrainTime;
        double unit = variable switch
        {
            RuleVariable.Demand or RuleVariable.Flow => _units.FlowM3s,
            RuleVariable.Head or RuleVariable.Level => _units.LengthM,
            RuleVariable.Pressure => _units.PressureM,
            RuleVariable.Setting => _units.Setting(link!),
            _ => 1,
        };
        double value = inHours ? row.Seconds(valueAt, "the time") : row.Number(valueAt, "the value") * unit;
        return premise with { Unit = unit, Value = value };
    }

    private static RuleVariable ReadVariable(InpRow row, int index, Node? node, Link? link)
    {
        string[] allowed = (node, link) switch
        {
            (Junction, _) => ["DEMAND", "HEAD", "GRADE", "LEVEL", "PRESSURE"],
            (not null, _) => ["DEMAND", "HEAD", "GRADE", "LEVEL", "PRESSURE", "FILLTIME", "DRAINTIME"],
            (_, not null) => ["FLOW", "STATUS", "SETTING"],
            _ => ["DEMAND", "TIME", "CLOCKTIME"],
        };
        string name = allowed[row.Choice(index, "the attribute", allowed)];
        return name == "GRADE" ? RuleVariable.Head : Enum.Parse<RuleVariable>(name, ignoreCase: true);
    }

    private static Relation ReadRelation(InpRow row, int index) =>
        RelationWords[row.Choice(index, "the comparison", RelationWords)] switch
        {
            "=" or "IS" => Relation.Equal,
            "<>" or "NOT" => Relation.NotEqual,
            "<=" => Relation.AtMost,
            ">=" => Relation.AtLeast,
            "<" or "BELOW" => Relation.Below,
            _ => Relation.Above,
        };
}
