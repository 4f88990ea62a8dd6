namespace EdgePump.Simulation.Scenarios;

/// <summary>Someone closes a valve in the mains. A network needs a valve or a pipe; a lumped plant a factor.</summary>
public sealed record Closure(Onset Onset)
{
    /// <summary>It shuts at once.</summary>
    public string? Pipe { get; init; }

    /// <summary>It travels from fully open to <see cref="OpeningPct"/>.</summary>
    public string? Valve { get; init; }

    public double OpeningPct { get; init; }

    /// <summary>How many times its usual friction the lumped main has when the closure is complete.</summary>
    public double? ResistanceFactor { get; init; }

    internal double ShareAt(double timeS) => Onset.ShareAt(Math.Max(timeS, 0));
}
