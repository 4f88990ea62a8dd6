namespace EdgePump.Bursts.Flow.Watching;

/// <summary>Whether a flow alarm still stands, and if not, how it ended.</summary>
public enum AlarmState
{
    /// <summary>The excess is still there.</summary>
    Open,

    /// <summary>The flow came back to normal.</summary>
    Cleared,

    /// <summary>The excess rose further, and a new alarm took over.</summary>
    Superseded,

    /// <summary>The excess stood so long that it became the new normal. The water may still be running.</summary>
    Accepted,
}

/// <summary>
/// An alarm that a zone's inflow is above the usual. Times are Unix seconds, and flows are in the series' own unit.
/// </summary>
/// <param name="StartS">When it was raised, from the readings up to then only.</param>
/// <param name="OnsetS">When the excess is thought to have begun.</param>
/// <param name="EndS">When it ended; while it is open, the latest reading.</param>
/// <param name="Model">The model whose threshold was exceeded.</param>
/// <param name="SustainedS">How long the excess had stayed above its threshold when it was raised.</param>
/// <param name="Excess">The mean flow above the usual, since the onset.</param>
public sealed record FlowAlarm(
    long StartS, long OnsetS, long EndS, FlowModel Model, int SustainedS, double Excess, AlarmState State)
{
    /// <summary>The water lost, in the flow's unit times hours: m3 for a flow in m3/h.</summary>
    public double Volume => Excess * (EndS - OnsetS) / FlowSeries.HourS;
}
