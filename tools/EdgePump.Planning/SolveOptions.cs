namespace EdgePump.Planning;

/// <summary>
/// How much effort the <see cref="Planner"/> spends. Its search ends at the gap or at the time limit, whichever comes
/// first.
/// </summary>
public sealed record SolveOptions
{
    /// <summary>
    /// One short run of simulated annealing, which gives the same plan on any machine. The mixed-integer solver runs
    /// only if that finds no plan.
    /// </summary>
    public static readonly SolveOptions Quick = new()
    {
        Gap = 1,
        TrialsPerPumpAndStep = 250,
        TimeLimit = TimeSpan.FromSeconds(60),
    };

    /// <summary>The stage of the search that is under way may overrun this.</summary>
    public TimeSpan TimeLimit { get; init; } = TimeSpan.FromSeconds(8);

    /// <summary>
    /// The relative optimality gap: the search ends once no plan can be better by more than this share.
    /// </summary>
    public double Gap { get; init; } = 0.01;

    /// <summary>The length of one annealing run, in trial moves for each pump group and step.</summary>
    internal int TrialsPerPumpAndStep { get; init; } = 500;
}
