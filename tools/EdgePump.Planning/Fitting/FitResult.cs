using EdgePump.Planning.Files;
using EdgePump.Planning.Systems;

namespace EdgePump.Planning.Fitting;

/// <summary>The result of a <see cref="SettingSearch"/>.</summary>
/// <param name="Best">The best finalist, or the best of the ranking if there were no finalists.</param>
/// <param name="Bands">Each reservoir's band under the best setting.</param>
/// <param name="Ranking">Every setting, planned at hourly steps, the best first.</param>
/// <param name="Finalists">The best few, planned at the system's own step, the best first.</param>
/// <param name="EvenFlowsOnly">
/// A baseline: plans made without bands, and scored against the best setting's bands.
/// </param>
/// <param name="LaterMonths">The best setting on the days that it was not fitted to, at hourly steps.</param>
public sealed record FitResult(
    SettingScore Best,
    IReadOnlyList<LevelBand> Bands,
    IReadOnlyList<SettingScore> Ranking,
    IReadOnlyList<SettingScore> Finalists,
    SettingScore EvenFlowsOnly,
    IReadOnlyList<MonthScore> LaterMonths)
{
    /// <summary>The days that were left out because the record has a gap in them.</summary>
    public int DaysWithGaps { get; init; }

    /// <summary>The days that were left out of the ranking because no plan was found for them.</summary>
    public int DaysWithoutPlan { get; init; }

    /// <summary>The plans that were solved in this run.</summary>
    public int PlansSolved { get; init; }

    /// <summary>The plans that were taken from the checkpoint, or from an earlier stage of this run.</summary>
    public int PlansResumed { get; init; }
}

/// <summary>A setting's score in one calendar month, which is written like "2026-10".</summary>
public sealed record MonthScore(string Month, SettingScore Score);

/// <summary>How closely the plans made with one setting reproduce the operators' record.</summary>
/// <param name="Days">How many days were compared.</param>
/// <param name="MeanNse">
/// The mean Nash-Sutcliffe efficiency of the series that have one. Settings are ranked by it.
/// </param>
/// <param name="Plans">How the plans run the system.</param>
/// <param name="Record">How the operators ran it on the same days.</param>
public sealed record SettingScore(
    PlanSetting Setting,
    int Days,
    double MeanNse,
    IReadOnlyList<SeriesScore> Series,
    RunningIndices Plans,
    RunningIndices Record);

/// <summary>How closely plans reproduce one recorded level or flow.</summary>
/// <param name="Nse">
/// The Nash-Sutcliffe efficiency: 1 is a perfect match, and 0 is no better than the record's mean. It is NaN if the
/// record is constant.
/// </param>
/// <param name="PbiasPct">The percent bias, which is positive if the plans run lower than the record.</param>
public sealed record SeriesScore(string Name, double Nse, double PbiasPct);

/// <summary>Indices of how a system is operated, from its hourly values.</summary>
/// <param name="HighShare">The share of the time that levels are above the record's 0.8 quantile.</param>
/// <param name="LowShare">The share of the time that they are below its 0.2 quantile.</param>
/// <param name="OutsideBandShare">The share of the time that they are outside the setting's bands.</param>
/// <param name="MeanFlowChangeM3h">The even flows' mean change from one hour to the next.</param>
public sealed record RunningIndices(
    double HighShare,
    double LowShare,
    double OutsideBandShare,
    double MeanFlowChangeM3h);
