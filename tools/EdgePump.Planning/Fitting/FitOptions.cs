namespace EdgePump.Planning.Fitting;

/// <summary>
/// The grid that a <see cref="SettingSearch"/> tries, and the effort that it spends. The default grid is Adachi's,
/// which has 80 settings.
/// </summary>
public sealed record FitOptions
{
    /// <summary>The quantiles of the recorded levels to try as the top of each band.</summary>
    public IReadOnlyList<double> UpperQuantiles { get; init; } = [0.85, 0.90, 0.95, 0.99];

    /// <summary>The quantiles to try as the bottom of each band.</summary>
    public IReadOnlyList<double> LowerQuantiles { get; init; } = [0.01, 0.05, 0.10, 0.15];

    /// <summary>The weights to try on the changes of the even flows.</summary>
    public IReadOnlyList<double> FlowWeights { get; init; } = [1e-3, 1e-4, 1e-5, 1e-6, 1e-7];

    /// <summary>
    /// How many of the record's first complete days are fitted to. The later ones validate the result.
    /// </summary>
    public int LearningDays { get; init; } = 31;

    /// <summary>
    /// How many of the best settings are planned again at the system's own step and with full effort.
    /// </summary>
    public int Finalists { get; init; } = 3;

    /// <summary>The effort for each day of a finalist.</summary>
    public SolveOptions Full { get; init; } = new();

    /// <summary>How many plans are solved at the same time.</summary>
    public int Threads { get; init; } = Environment.ProcessorCount;

    /// <summary>A file that stores each plan as it is made, so that a search that was stopped can be resumed.</summary>
    public string? CheckpointPath { get; init; }

    /// <summary>Is called after each plan. The calls come from several threads, but one at a time.</summary>
    public Action<FitProgress>? Progress { get; init; }
}

/// <summary>How many of the plans in the search's present stage have been made.</summary>
public sealed record FitProgress(string Stage, int Done, int Total);
