namespace EdgePump.Simulation.Studies;

/// <summary>The outcome of one run of a <see cref="GainCheck"/>, at one level of demand.</summary>
/// <param name="DemandPct">That level, in percent of the scenario's demand at 0 s.</param>
/// <param name="EarlySwingM">The largest peak-to-peak swing of any station's pressures in the first window.</param>
/// <param name="LateSwingM">The same in the second window.</param>
/// <param name="Objection">Why the gains are not safe at this demand, or null.</param>
/// <param name="WasInControl">
/// False when the station was at a limit or on a fallback, where its gains do not act.
/// </param>
public sealed record GainTrial(
    double DemandPct, double EarlySwingM, double LateSwingM, string? Objection, bool WasInControl)
{
    /// <summary>What went wrong at a demand so low that many zones never see it, or null. It is no objection.</summary>
    public string? Warning { get; init; }
}
