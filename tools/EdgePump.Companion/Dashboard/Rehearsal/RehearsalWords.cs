using EdgePump.Companion.Dashboard.Frame;

namespace EdgePump.Companion.Dashboard.Rehearsal;

/// <summary>The words for a rehearsal, on its page, in the banner and in the audit trail.</summary>
internal static class RehearsalWords
{
    public static string Describe(Disturbance what) => what.Kind switch
    {
        DisturbanceKind.Burst => $"Burst of {Flow(what)} on {PlaceOnPipe(what)}",
        DisturbanceKind.Leak => $"Slow leak that grows to {Flow(what)} on {PlaceOnPipe(what)}",
        DisturbanceKind.Hydrant => $"Hydrant of {Flow(what)} at node {what.Target}",
        DisturbanceKind.PowerCut => $"No power at station {what.Target}",
        DisturbanceKind.LinkCut => $"No link to station {what.Target}",
        _ => $"Blocked sensor {what.Target}",
    };

    /// <summary>The label of the button that ends it.</summary>
    public static string Undo(DisturbanceKind kind) => kind switch
    {
        DisturbanceKind.Burst or DisturbanceKind.Leak => "Repair",
        DisturbanceKind.Hydrant => "Shut",
        DisturbanceKind.PowerCut or DisturbanceKind.LinkCut => "Restore",
        _ => "Free",
    };

    public static string Speed(double speed) => Display.Number(speed, speed < 9.5 ? 1 : 0) + "×";

    private static string Flow(Disturbance what) => Display.Number(what.FlowM3h, what.FlowM3h < 10 ? 1 : 0, "m³/h");

    private static string PlaceOnPipe(Disturbance what) =>
        $"pipe {what.Target}, {Display.Number(what.OffsetM, 0, "m")} along";
}
