namespace EdgePump.Hydraulics.Inp;

/// <summary>Reads [CONTROLS] and [RULES].</summary>
internal sealed class ControlReader(ReadContext context)
{
    private const string ControlForms =
        "A control reads 'LINK id status IF NODE id ABOVE|BELOW value' or 'LINK id status AT TIME|CLOCKTIME time'.";

    private static readonly string[] NodeNouns = ["NODE", "JUNC", "RESER", "TANK"];
    private static readonly string[] LinkNouns = ["LINK", "PIPE", "PUMP", "VALVE"];

    private readonly PipeNetwork _network = context.Network;
    private readonly FileUnits _units = context.Units;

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
        for (int first = 0, end; first < rows.Count; first = end)
        {
            end = rows.FindIndex(first + 1, row => row.Is(0, "RULE")) is >= 0 and int next ? next : rows.Count;
            ReadRule(rows[first..end]);
        }
    }

    private Control ReadControl(InpRow row)
    {
        if (row.Count < 6)
        {
            throw row.Fault("this control is incomplete. " + ControlForms);
        }

        LinkAction action = LinkReader.ReadAction(row, 2, context.LinkAt(row, 1), _units);
        if (action is { Status: LinkStatus.Active, Setting: double.NaN })
        {
            throw row.Fault("a control needs OPEN, CLOSED or a setting.");
        }

        if (row.Match(4, "TIME", "CLOCKTIME") is >= 0 and int clock)
        {
            // EPANET cuts a control's time down to whole seconds.
            double seconds = Math.Floor(row.Seconds(5, "the control's time") + 1e-6);
            return clock == 0
                ? new Control(action, ControlTrigger.Time, null, seconds)
                : new Control(action, ControlTrigger.ClockTime, null, seconds % Physics.SecondsPerDay);
        }

        row.RefuseBeyond(8);
        Node node = context.NodeAt(row, 5);
        var trigger = (ControlTrigger)row.Choice(6, "the comparison", "BELOW", "ABOVE");
        WarnIfPumpStaysShut(row, action, node);
        return new Control(action, trigger, node, row.Number(7, "the level or pressure") * _units.Mark(node));
    }

    // A control on a junction's pressure acts only if it changes the speed, and CLOSED in [STATUS] leaves the speed as
    // it was.
    private static void WarnIfPumpStaysShut(InpRow row, LinkAction action, Node node)
    {
        double speed = action.Status == LinkStatus.Open ? 1 : action.Setting;
        if (
            node is Junction
            && action.Link is Pump { InitialStatus: LinkStatus.Closed, Speed: > 0 } pump
            && pump.Speed == speed)
        {
            row.Warn(
                $"as in EPANET 2.2, this control cannot start {pump} from CLOSED in [STATUS]. Write 0 there instead.");
        }
    }

    private void ReadRule(List<InpRow> rows)
    {
        var rule = new Rule(
            rows[0].Is(0, "RULE")
                ? rows[0].Word(1, "the rule's name")
                : throw rows[0].Fault("a rule must begin with RULE."));
        Clause part = Clause.Rule;
        foreach (InpRow row in rows.Skip(1))
        {
            var clause = (Clause)
                row.Choice(0, "the first word", "RULE", "IF", "THEN", "ELSE", "PRIO", "DISABLED", "AND", "OR");
            part = clause switch
            {
                Clause.And when part is Clause.If or Clause.Then or Clause.Else => part,
                Clause.Or when part is Clause.If => part,
                Clause.If or Clause.Then or Clause.Else when clause == part + 1 => clause,
                Clause.Priority or Clause.Disabled when part >= Clause.Then && clause > part => clause,
                _ => throw row.Fault(
                    $"{row[0]} is out of place in rule {rule.Id}. The order is IF, THEN, ELSE, PRIORITY."),
            };
            ReadClause(rule, row, part, clause == Clause.Or);
        }

        if (part < Clause.Then)
        {
            throw rows[0].Fault($"rule {rule.Id} has no THEN.");
        }

        if (part != Clause.Disabled)
        {
            _network.Rules.Add(rule);
        }
    }

    private void ReadClause(Rule rule, InpRow row, Clause part, bool isAlternative)
    {
        if (part == Clause.If)
        {
            rule.Premises.Add(ReadPremise(row, isAlternative));
        }
        else if (part == Clause.Priority)
        {
            row.RefuseBeyond(2);
            rule.Priority = row.Number(1, "the priority");
        }
        else if (part != Clause.Disabled)
        {
            row.RefuseBeyond(6);
            (part == Clause.Then ? rule.Then : rule.Else).Add(
                LinkReader.ReadAction(row, 5, context.LinkAt(row, 2), _units));
        }
    }

    private Premise ReadPremise(InpRow row, bool isAlternative)
    {
        int noun = row.Choice(1, "the object", [.. NodeNouns, .. LinkNouns, "SYSTEM"]);
        Node? node = noun < NodeNouns.Length ? context.NodeAt(row, 2) : null;
        Link? link = node is null && !row.Is(1, "SYSTEM") ? context.LinkAt(row, 2) : null;
        int at = node is null && link is null ? 2 : 3;
        RuleVariable variable = ReadVariable(row, at, node, link);
        var premise = new Premise(isAlternative, node, link, variable, ReadRelation(row, at + 1));
        if (variable is RuleVariable.Time or RuleVariable.ClockTime)
        {
            return premise with { Value = Math.Floor(row.Seconds(at + 2, "the time") + 1e-6) };
        }

        row.RefuseBeyond(at + 3);
        if (variable == RuleVariable.Status || (link is not null && row.Match(at + 2, "OPEN", "CLOSE", "ACTIVE") >= 0))
        {
            var status = (LinkStatus)row.Choice(at + 2, "the status", "OPEN", "CLOSE", "ACTIVE");
            return premise.Relation is Relation.Equal or Relation.NotEqual
                ? premise with { Variable = RuleVariable.Status, Status = status }
                : throw row.Fault("a status can only be compared by IS or NOT.");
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
        double value = inHours ? row.Seconds(at + 2, "the time") : row.Number(at + 2, "the value") * unit;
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

    private static Relation ReadRelation(InpRow row, int index)
    {
        int choice = row.Choice(
            index, "the comparison", "=", "<>", "<=", ">=", "<", ">", "IS", "NOT", "BELOW", "ABOVE");
        return (Relation)(choice < 6 ? choice : choice < 8 ? choice - 6 : choice - 4);
    }
}
