namespace EdgePump.Simulation.Studies;

/// <summary>
/// How far consensus lets the end setpoints be lowered for the same worst pressure, and what that saves in a run
/// without draws and bursts.
/// </summary>
/// <param name="LowestWithoutM">The lowest pressure under the scenario's draws, without consensus.</param>
/// <param name="LowestWithM">The same with consensus, before any setpoint is lowered.</param>
public sealed record SetpointSaving(
    double LowestWithoutM,
    double LowestWithM,
    double LoweringM,
    double EnergySavedPct,
    double LeakageSavedPct);
