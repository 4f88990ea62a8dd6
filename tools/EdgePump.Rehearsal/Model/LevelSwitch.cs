using EdgePump.Hydraulics;

namespace EdgePump.Rehearsal.Model;

/// <summary>
/// The levels of a tank at which a model's controls or rules start and stop a pump. Either may be NaN.
/// </summary>
internal sealed record LevelSwitch(Tank Tank, double StartM, double StopM)
{
    /// <summary>
    /// Null if no tank's level switches the pump. Of several tanks, the one that is named most counts.
    /// </summary>
    public static LevelSwitch? Of(Pump pump, PipeNetwork network)
    {
        Threshold[] thresholds = [.. FromControls(pump, network), .. FromRules(pump, network)];
        if (thresholds.GroupBy(threshold => threshold.Tank).MaxBy(group => group.Count()) is not { } ofTank)
        {
            return null;
        }

        // Where the levels differ by the time of day, the highest keep the most water in store.
        double HighestM(bool starts) =>
            ofTank.Where(each => each.Starts == starts).Select(each => each.LevelM).DefaultIfEmpty(double.NaN).Max();

        return new LevelSwitch(ofTank.Key, HighestM(starts: true), HighestM(starts: false));
    }

    private static bool Runs(LinkAction action) =>
        action.Status == LinkStatus.Open || (action.Status == LinkStatus.Active && action.Setting > 0);

    // Only a pump that fills the tank counts: it starts below a level, and stops above one.
    private static IEnumerable<Threshold> FromControls(Pump pump, PipeNetwork network) =>
        from control in network.Controls
        where control.Action.Link == pump && control.Node is Hydraulics.Tank
        let starts = Runs(control.Action)
        where control.Trigger == (starts ? ControlTrigger.Below : ControlTrigger.Above)
        select new Threshold((Tank)control.Node!, starts, control.Value);

    private static IEnumerable<Threshold> FromRules(Pump pump, PipeNetwork network) =>
        from rule in network.Rules
        from action in rule.Then
        where action.Link == pump
        let starts = Runs(action)
        from premise in rule.Premises
        where premise.Node is Hydraulics.Tank
        where premise.Variable is RuleVariable.Level or RuleVariable.Pressure or RuleVariable.Head
        where starts
            ? premise.Relation is Relation.Below or Relation.AtMost
            : premise.Relation is Relation.Above or Relation.AtLeast
        let floorM = premise.Variable == RuleVariable.Head ? premise.Node!.ElevationM : 0
        select new Threshold((Tank)premise.Node!, starts, premise.Value - floorM);

    private sealed record Threshold(Tank Tank, bool Starts, double LevelM);
}
