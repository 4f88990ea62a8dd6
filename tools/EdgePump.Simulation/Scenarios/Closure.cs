namespace EdgePump.Simulation.Scenarios;

/// <summary>
/// The closing of a valve or pipe in the mains. On a network it names a <see cref="Valve"/> or a <see cref="Pipe"/>. On
/// a lumped plant it gives a <see cref="ResistanceFactor"/>.
/// </summary>
public sealed record Closure(Onset Onset)
{
    /// <summary>The id of a pipe, which shuts at once.</summary>
    public string? Pipe { get; init; }

    /// <summary>The id of a valve, which travels from fully open to <see cref="OpeningPct"/>.</summary>
    public string? Valve { get; init; }

    /// <summary>The valve's opening when the closure is complete.</summary>
    public double OpeningPct { get; init; }

    /// <summary>How many times its usual friction the lumped main has when the closure is complete.</summary>
    public double? ResistanceFactor { get; init; }

    /// <summary>How far the closure has gone, from 0 to 1. The run-in keeps the value of 0 s.</summary>
    internal double ShareAt(double timeS) => Onset.ShareAt(Math.Max(timeS, 0));
}
