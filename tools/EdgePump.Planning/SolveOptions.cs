namespace EdgePump.Planning;

/// <summary>How hard to look. The search ends at the gap or at the time limit, whichever comes first.</summary>
public sealed record SolveOptions
{
    /// <summary>
    /// One short annealing, which takes the same path on any machine. The solver runs only if that finds no plan.
    /// </summary>
    public static readonly SolveOptions Quick = new() { Gap = 1, Trials = 250, TimeLimit = TimeSpan.FromSeconds(60) };

    public TimeSpan TimeLimit { get; init; } = TimeSpan.FromSeconds(8);

    public double Gap { get; init; } = 0.01;

    /// <summary>In one annealing, for each pump group and step.</summary>
    internal int Trials { get; init; } = 500;
}
