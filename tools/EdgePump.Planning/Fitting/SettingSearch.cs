using System.Collections.Concurrent;
using System.Globalization;
using EdgePump.Common;
using EdgePump.Planning.Files;
using EdgePump.Planning.Systems;
using EdgePump.Tables;

namespace EdgePump.Planning.Fitting;

/// <summary>
/// A grid search for the planning setting (the two quantiles of the level bands, and the weight of even flows) whose
/// plans best reproduce how the operators ran the system (Adachi, chapter 4).
/// </summary>
/// <remarks>
/// Each recorded day is planned from its own start and demand. A setting's score is the mean Nash-Sutcliffe efficiency
/// of those plans' levels and flows against the record (<see cref="Scoring"/>). There are four stages:
/// <list type="number">
/// <item>
/// Every setting is scored on the record's first days, the training days, with quick plans at hourly steps.
/// </item>
/// <item>The best few are scored again at the system's own step and with full effort. The best of those wins.</item>
/// <item>As a baseline, the training days are planned without bands.</item>
/// <item>For validation, the winner is scored on the later days, month by month.</item>
/// </list>
/// </remarks>
public sealed class SettingSearch
{
    private const int QuickStepS = 3600;
    private const int StoredDecimals = 4;

    private readonly WaterSystem _system;
    private readonly FitOptions _options;
    private readonly RecordedDays _days;
    private readonly RecordedDay[] _trainingDays;
    private readonly Scoring _scoring;
    private readonly Checkpoint _checkpoint;
    private readonly CancellationToken _cancellation;
    private readonly Lock _progressLock = new();
    private int _plansSolved;
    private int _plansResumed;

    private SettingSearch(
        WaterSystem system,
        OperatingRecord record,
        FitOptions options,
        Checkpoint checkpoint,
        CancellationToken cancellation)
    {
        _system = system;
        _options = options;
        _checkpoint = checkpoint;
        _cancellation = cancellation;
        _days = new RecordedDays(system, record);
        if (_days.CompleteDays.Count == 0)
        {
            throw InputException.InFile(
                record.Path, $"it has no 24 hours from {system.DayStart:HH:mm} without a gap of more than an hour.");
        }

        _trainingDays = [.. _days.CompleteDays.Take(options.LearningDays)];
        long trainingEndS = _trainingDays[^1].StartS + RecordedDays.SecondsPerDay;
        _scoring = new Scoring(system, _days.Series, record.Between(_trainingDays[0].StartS, trainingEndS));
    }

    /// <summary>Runs the whole search, which can take minutes.</summary>
    /// <param name="stepS">The system's own step, at which the finalists are planned.</param>
    /// <exception cref="InputException">The record has no complete day, or the checkpoint cannot be used.</exception>
    /// <exception cref="CannotCompleteException">No recorded day has a plan.</exception>
    public static FitResult Run(
        WaterSystem system,
        int stepS,
        OperatingRecord record,
        FitOptions options,
        CancellationToken cancellation = default)
    {
        using var checkpoint = new Checkpoint(options.CheckpointPath);
        return new SettingSearch(system, record, options, checkpoint, cancellation).RunStages(stepS);
    }

    private static Stage QuickStage(string name, RecordedDay[] days) => new(name, days, QuickStepS, SolveOptions.Quick);

    private FitResult RunStages(int stepS)
    {
        SettingScore[] ranking = Rank(QuickStage("Searching", _trainingDays), Grid());

        var fullStage = new Stage("Solving the best in full", _trainingDays, stepS, _options.Full);
        PlanSetting[] shortlist = [.. ranking.Take(_options.Finalists).Select(score => score.Setting)];
        SettingScore[] finalists = shortlist.Length > 0 ? Rank(fullStage, shortlist) : [];
        SettingScore best = finalists.FirstOrDefault(ranking[0]);

        Stage baselineStage = QuickStage("Planning without bands", _trainingDays) with { UsesBands = false };
        SettingScore baseline = Rank(baselineStage, [best.Setting])[0];

        List<MonthScore> laterMonths = ScoreLaterMonths(best.Setting);
        return new FitResult(best, _scoring.Bands(best.Setting), ranking, finalists, baseline, laterMonths)
        {
            DaysWithGaps = _days.DaysWithGaps,
            DaysWithoutPlan = _trainingDays.Length - ranking[0].Days,
            PlansSolved = _plansSolved,
            PlansResumed = _plansResumed,
        };
    }

    private PlanSetting[] Grid() =>
    [
        .. from upper in _options.UpperQuantiles.Distinct()
           from lower in _options.LowerQuantiles.Distinct()
           from weight in _options.FlowWeights.Distinct()
           select new PlanSetting(upper, lower, weight),
    ];

    private List<MonthScore> ScoreLaterMonths(PlanSetting setting)
    {
        string MonthOf(RecordedDay day) =>
            TimeZones.At(day.StartS, _system.TimeZone).ToString("yyyy-MM", CultureInfo.InvariantCulture);

        List<MonthScore> scores = [];
        foreach (IGrouping<string, RecordedDay> month in _days.CompleteDays.Skip(_trainingDays.Length).GroupBy(MonthOf))
        {
            if (Score(QuickStage($"Scoring {month.Key}", [.. month]), [setting]) is [var score])
            {
                scores.Add(new MonthScore(month.Key, score));
            }
        }

        return scores;
    }

    /// <summary>Scores the settings, and sorts them with the best first.</summary>
    private SettingScore[] Rank(Stage stage, PlanSetting[] settings)
    {
        SettingScore[] scores = Score(stage, settings);
        if (scores.Length == 0)
        {
            throw new CannotCompleteException(
                "No recorded day has a plan that keeps the system's rules. 'edgepump plan' names rules that conflict.");
        }

        return [.. scores.OrderByDescending(score => score.MeanNse)];
    }

    /// <summary>
    /// Scores each setting on the days that every setting has a plan for, so that all are judged alike. Without such a
    /// day there are no scores.
    /// </summary>
    private SettingScore[] Score(Stage stage, PlanSetting[] settings)
    {
        DayPlans[] days = [.. stage.Days.Select(day => new DayPlans(day, settings.Length))];
        SolveInParallel(stage, days, settings);
        DayPlans[] plannedDays = [.. days.Where(day => !day.LacksAPlan)];
        if (plannedDays.Length == 0)
        {
            return [];
        }

        double[][][] recorded = [.. plannedDays.Select(day => day.Recorded.Values)];
        double[][][] PlannedWith(int setting) => [.. plannedDays.Select(day => day.ValuesBySetting[setting]!)];
        return [.. settings.Select((setting, index) => _scoring.Score(setting, recorded, PlannedWith(index)))];
    }

    private void SolveInParallel(Stage stage, DayPlans[] days, PlanSetting[] settings)
    {
        List<Job> jobs = [];
        foreach (DayPlans day in days)
        {
            PlanRequest request = _days.RequestFor(day.Recorded, stage.StepS);
            foreach ((int index, PlanSetting setting) in settings.Index())
            {
                IReadOnlyList<LevelBand?> bands = stage.UsesBands ? _scoring.Bands(setting) : request.Bands;
                jobs.Add(new Job(day, index, request with { Bands = bands, FlowWeight = setting.FlowWeight }));
            }
        }

        int done = 0;
        void RunJob(Job job)
        {
            // A day that one setting has no plan for will not be scored, so its other settings are skipped.
            double[][]? values = job.Day.LacksAPlan ? null : SolveOrResume(job.Request, stage.Effort);
            lock (_progressLock)
            {
                job.Day.ValuesBySetting[job.Setting] = values;
                job.Day.LacksAPlan |= values is null;
                done++;
                _options.Progress?.Invoke(new FitProgress(stage.Name, done, jobs.Count));
            }
        }

        // The jobs take very different times, so they are handed out one at a time.
        var parallel = new ParallelOptions
        {
            MaxDegreeOfParallelism = _options.Threads,
            CancellationToken = _cancellation,
        };
        Parallel.ForEach(Partitioner.Create(jobs, EnumerablePartitionerOptions.NoBuffering), parallel, RunJob);
    }

    /// <returns>The plan's hourly values of each scored series, or null if there is no plan.</returns>
    private double[][]? SolveOrResume(PlanRequest request, SolveOptions effort)
    {
        string key = Checkpoint.KeyOf(request, effort, _days.Series);
        if (_checkpoint.TryGet(key, out double[][]? stored))
        {
            Interlocked.Increment(ref _plansResumed);
            return stored;
        }

        Plan? plan;
        try
        {
            plan = Planner.TrySolve(request, effort, _cancellation);
        }
        catch (CannotCompleteException)
        {
            // A day that runs out of time must not end the search. It is not stored, so a later run tries it again.
            return null;
        }

        double[][]? values = plan is null ? null : [.. _days.Series.Select(series => Rounded(series.Planned(plan)))];
        _checkpoint.Add(key, values);
        Interlocked.Increment(ref _plansSolved);
        return values;
    }

    private static double[] Rounded(double[] values) =>
        Array.ConvertAll(values, value => Math.Round(value, StoredDecimals));

    /// <summary>Which days one stage of the search plans, and how. Its name is shown with the progress.</summary>
    private sealed record Stage(string Name, RecordedDay[] Days, int StepS, SolveOptions Effort, bool UsesBands = true);

    /// <summary>The plan of one day with one setting, which is given by its index.</summary>
    private sealed record Job(DayPlans Day, int Setting, PlanRequest Request);

    /// <summary>One recorded day, and its planned values under each setting.</summary>
    private sealed class DayPlans(RecordedDay recorded, int settingCount)
    {
        public RecordedDay Recorded { get; } = recorded;

        public double[][]?[] ValuesBySetting { get; } = new double[][]?[settingCount];

        public bool LacksAPlan { get; set; }
    }
}
