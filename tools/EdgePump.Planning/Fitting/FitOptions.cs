using EdgePump.Planning.Systems;

namespace EdgePump.Planning.Fitting;

/// <summary>What to search, and with what effort. The default grid is the paper's, of 80 settings.</summary>
public sealed record FitOptions
{
    public IReadOnlyList<double> UpperQuantiles { get; init; } = [0.85, 0.90, 0.95, 0.99];

    public IReadOnlyList<double> LowerQuantiles { get; init; } = [0.01, 0.05, 0.10, 0.15];

    public IReadOnlyList<double> FlowWeights { get; init; } = [1e-3, 1e-4, 1e-5, 1e-6, 1e-7];

    /// <summary>The record's first days are learned from; the rest only score the result.</summary>
    public int LearningDays { get; init; } = 31;

    /// <summary>How many of the search's best settings are solved again in full.</summary>
    public int Finalists { get; init; } = 3;

    public SolveOptions Full { get; init; } = new();

    public int Threads { get; init; } = Environment.ProcessorCount;

    /// <summary>A file that keeps each plan as it is made, so that a stopped search can go on.</summary>
    public string? CheckpointPath { get; init; }

    /// <summary>Is called from several threads, one at a time.</summary>
    public Action<FitProgress>? Progress { get; init; }
}

public sealed record FitProgress(string Stage, int Done, int Total);

/// <param name="Ranking">Every setting at hourly steps, the best first.</param>
/// <param name="Finalists">The best few at the system's own step, the best first.</param>
/// <param name="EvenFlowsOnly">Plans without bands, judged by the best setting's bands.</param>
/// <param name="LaterMonths">The best setting at hourly steps, by calendar month.</param>
public sealed record FitResult(
    SettingScore Best,
    IReadOnlyList<LevelBand> Bands,
    IReadOnlyList<SettingScore> Ranking,
    IReadOnlyList<SettingScore> Finalists,
    SettingScore EvenFlowsOnly,
    IReadOnlyList<MonthScore> LaterMonths)
{
    public int DaysWithGaps { get; init; }

    /// <summary>Days on which no plan keeps the rules, whatever the setting.</summary>
    public int DaysWithoutPlan { get; init; }

    public int PlansSolved { get; init; }

    public int PlansResumed { get; init; }
}

public sealed record MonthScore(string Month, SettingScore Score);
