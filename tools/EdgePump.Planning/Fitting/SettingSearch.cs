using System.Collections.Concurrent;
using System.Globalization;
using System.Security.Cryptography;
using System.Text.Json;
using System.Text.Json.Serialization;
using EdgePump.Common;
using EdgePump.Planning.Files;
using EdgePump.Planning.Systems;
using EdgePump.Tables;

namespace EdgePump.Planning.Fitting;

/// <summary>Finds the setting whose plans are most like the operators' own running (Adachi, chapter 4).</summary>
public sealed class SettingSearch
{
    private const int SearchStepS = 3600;

    private static readonly JsonSerializerOptions KeyJson =
        new() { NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals };

    private readonly WaterSystem _system;
    private readonly FitOptions _options;
    private readonly RecordedDays _days;
    private readonly Scoring _scoring;
    private readonly Checkpoint _checkpoint;
    private readonly CancellationToken _cancellation;
    private readonly RecordedDay[] _learning;
    private readonly Lock _counting = new();
    private int _solved;
    private int _resumed;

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
        _learning = _days.Whole.Count > 0 ? [.. _days.Whole.Take(options.LearningDays)] : throw InputException.InFile(
            record.Path, $"it has no 24 hours from {system.DayStart:HH:mm} without a gap of more than an hour.");
        _scoring = new Scoring(
            system,
            _days.Series,
            record.Between(_learning[0].StartS, _learning[^1].StartS + (RecordedDays.Hours * 3600)));
    }

    /// <param name="stepS">The step at which the finalists are solved.</param>
    public static FitResult Run(
        WaterSystem system,
        int stepS,
        OperatingRecord record,
        FitOptions options,
        CancellationToken cancellation = default)
    {
        using var checkpoint = new Checkpoint(options.CheckpointPath);
        return new SettingSearch(system, record, options, checkpoint, cancellation).Run(stepS);
    }

    private static SettingScore[] Ranked(IEnumerable<SettingScore> scores) =>
        scores.OrderByDescending(score => score.MeanNse).ToArray() is [_, ..] ranked
        ? ranked
        : throw new CannotCompleteException(
            "No recorded day has a plan that keeps the system's rules. 'edgepump plan' names rules that clash.");

    private FitResult Run(int stepS)
    {
        PlanSetting[] grid = [.. from upper in _options.UpperQuantiles.Distinct()
                                 from lower in _options.LowerQuantiles.Distinct()
                                 from weight in _options.FlowWeights.Distinct()
                                 select new PlanSetting(upper, lower, weight)];
        SettingScore[] ranking = Ranked(Score("Searching", grid, _learning, SearchStepS, SolveOptions.Quick));
        PlanSetting[] few = [.. ranking.Take(_options.Finalists).Select(score => score.Setting)];
        SettingScore[] finalists = few.Length > 0
            ? Ranked(Score("Solving the best in full", few, _learning, stepS, _options.Full))
            : [];
        SettingScore best = finalists.FirstOrDefault(ranking[0]);

        SettingScore evenOnly = Ranked(
            Score("Planning without bands", [best.Setting], _learning, SearchStepS, SolveOptions.Quick, hasBands: false)
        )[0];
        MonthScore[] later =
        [
            .. _days
                .Whole.Skip(_learning.Length)
                .GroupBy(day =>
                    TimeZones.At(day.StartS, _system.TimeZone).ToString("yyyy-MM", CultureInfo.InvariantCulture))
                .SelectMany(month =>
                    Score($"Scoring {month.Key}", [best.Setting], [.. month], SearchStepS, SolveOptions.Quick)
                        .Select(score => new MonthScore(month.Key, score))),
        ];
        return new FitResult(best, _scoring.Bands(best.Setting), ranking, finalists, evenOnly, later)
        {
            DaysWithGaps = _days.WithGaps,
            DaysWithoutPlan = _learning.Length - ranking[0].Days,
            PlansSolved = _solved,
            PlansResumed = _resumed,
        };
    }

    // Only days that every setting has a plan for are scored, so that all are judged alike.
    private SettingScore[] Score(
        string stage, PlanSetting[] settings, RecordedDay[] days, int stepS, SolveOptions effort, bool hasBands = true)
    {
        (int Day, int Setting, PlanRequest Request)[] jobs =
        [
            .. days.Select(day => _days.Pose(day, stepS))
                .SelectMany(
                    (posed, day) =>
                        settings.Select(
                            (setting, index) =>
                                (
                                    day,
                                    index,
                                    posed with
                                    {
                                        Bands = hasBands ? _scoring.Bands(setting) : posed.Bands,
                                        FlowWeight = setting.FlowWeight,
                                    }))),
        ];
        double[][]?[][] plans = [.. days.Select(_ => new double[][]?[settings.Length])];
        bool[] isImpossible = new bool[days.Length];
        int done = 0;
        var parallel = new ParallelOptions
        {
            MaxDegreeOfParallelism = _options.Threads,
            CancellationToken = _cancellation,
        };
        Parallel.ForEach(
            Partitioner.Create(jobs.AsEnumerable(), EnumerablePartitionerOptions.NoBuffering),
            parallel,
            job =>
            {
                plans[job.Day][job.Setting] = isImpossible[job.Day] ? null : PlanOrRecall(job.Request, effort);
                lock (_counting)
                {
                    isImpossible[job.Day] |= plans[job.Day][job.Setting] is null;
                    _options.Progress?.Invoke(new FitProgress(stage, ++done, jobs.Length));
                }
            });

        int[] planned = [.. Enumerable.Range(0, days.Length).Where(day => !isImpossible[day])];
        return planned.Length == 0 ? [] : [.. settings.Select((setting, index) =>
            _scoring.Score(setting, [.. planned.Select(day => (days[day].Values, plans[day][index]!))]))];
    }

    private double[][]? PlanOrRecall(PlanRequest request, SolveOptions effort)
    {
        string key = Key(request, effort);
        if (_checkpoint.TryGet(key, out double[][]? series))
        {
            Interlocked.Increment(ref _resumed);
            return series;
        }

        try
        {
            Plan? plan = Planner.TrySolve(request, effort, _cancellation);
            series = plan is null
                ? null
                : [.. _days.Series.Select(one => Array.ConvertAll(one.Planned(plan), value => Math.Round(value, 4)))];
        }
        catch (CannotCompleteException)
        {
            // One day that runs out of time must not cost the whole search. It is not kept, so a later run tries it
            // again.
            return null;
        }

        _checkpoint.Add(key, series);
        Interlocked.Increment(ref _solved);
        return series;
    }

    private string Key(PlanRequest request, SolveOptions effort)
    {
        WaterSystem system = request.System;
        object[] inputs =
        [
            system.Reservoirs, system.Flows, system.Limits, system.Mixes, system.Tariff ?? (object)"",
            system.TimeZone.Id, system.DayStart, request.Horizon, request.StartLevelsM, request.DemandsM3h,
            request.Bands, request.FlowWeight, request.Pumps, effort, _days.Series,
        ];
        return Convert.ToHexStringLower(
            SHA256.HashData(JsonSerializer.SerializeToUtf8Bytes(inputs, KeyJson)).AsSpan(0, 16));
    }
}
