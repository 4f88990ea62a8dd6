using EdgePump.Common;
using EdgePump.Planning.Files;
using EdgePump.Planning.Fitting;

namespace EdgePump.Planning.Tests;

public class SettingSearchTests
{
    private static readonly FitOptions OneSetting =
        new() { UpperQuantiles = [0.9], LowerQuantiles = [0.05], FlowWeights = [1e-5], Finalists = 0, Threads = 2 };

    private readonly SystemFile _file = SystemFile.Read(Samples.FourReservoirs);

    [Fact]
    public void Efficiency_and_bias_follow_their_definitions()
    {
        Assert.Equal(1 - (2 / 8.0), Scoring.Nse([1, 3, 5], [1, 2, 4]), 12);
        Assert.Equal(100 * 2 / 9.0, Scoring.PbiasPct([1, 3, 5], [1, 2, 4]), 12);
        Assert.Equal(double.NaN, Scoring.Nse([2, 2], [1, 3]));
    }

    [Fact]
    public void Over_the_simulated_operators_month_plans_leave_the_band_less_than_plans_that_only_even_the_flows()
    {
        FitResult result = Search(days: 33, OneSetting);

        Assert.Equal((31, 31), (result.Best.Days, result.EvenFlowsOnly.Days));
        Assert.InRange(result.Best.Plans.OutsideBandShare, 0, result.EvenFlowsOnly.Plans.OutsideBandShare / 3);
        Assert.True(result.Best.MeanNse > result.EvenFlowsOnly.MeanNse);
        Assert.Equal(["A", "b", "c", "D", "wells-b", "b1+b2", "wells-c", "c1+c2", "out-A", "out-D"],
            result.Best.Series.Select(series => series.Name));
        Assert.Equal(
            [("2026-10", 1), ("2026-11", 1)],
            result.LaterMonths.Select(month => (month.Month, month.Score.Days)));
    }

    [Fact]
    public void A_search_that_was_stopped_goes_on_where_it_was_and_ends_the_same()
    {
        using var folder = new TempFolder();
        using var stop = new CancellationTokenSource();
        FitOptions options = OneSetting with { UpperQuantiles = [0.6, 0.99], Threads = 1 };
        FitOptions kept = options with { CheckpointPath = folder.PathOf("fit.jsonl") };
        void StopAtThird(FitProgress progress)
        {
            if (progress.Done == 3)
            {
                stop.Cancel();
            }
        }

        Assert.ThrowsAny<OperationCanceledException>(() =>
            Search(2, kept with { Progress = StopAtThird }, stop.Token));

        FitResult resumed = Search(2, kept);
        FitResult whole = Search(2, options);

        Assert.Equal((3, 3), (resumed.PlansResumed, resumed.PlansSolved));
        Assert.Equal(whole.Ranking.Select(score => (score.Setting, score.MeanNse)),
            resumed.Ranking.Select(score => (score.Setting, score.MeanNse)));
        Assert.True(resumed.Ranking[0].MeanNse > resumed.Ranking[1].MeanNse);
    }

    [Fact]
    public void A_version_1_checkpoint_that_was_cut_off_still_opens_and_takes_more()
    {
        using var folder = new TempFolder();
        string path = folder.Write(
            "fit.jsonl",
            File.ReadAllText(Repository.PathOf("tests/EdgePump.Planning.Tests/Fixtures/checkpoint-v1.jsonl")));
        using (var first = new Checkpoint(path))
        {
            first.Add("more", [[1]]);
        }

        using var checkpoint = new Checkpoint(path);

        Assert.True(checkpoint.TryGet("0a1b", out double[][] series));
        Assert.Equal([2.5, 2.75], series[0]);
        Assert.Equal((true, false, true),
            (checkpoint.TryGet("2c3d", out _), checkpoint.TryGet("4e5f", out _), checkpoint.TryGet("more", out _)));
    }

    [Fact]
    public void A_request_keeps_its_key_so_that_an_older_checkpoint_can_be_resumed()
    {
        var file = SystemFile.Read(Repository.PathOf("tests/EdgePump.Planning.Tests/Fixtures/every-key-v1.toml"));
        PlanRequest request = file.RequestAt(file.StartS(DateTimeOffset.UnixEpoch));
        ScoredSeries[] series = [new("level", Reservoir: 0, Flows: []), new("pumps", Reservoir: null, Flows: [1, 2])];

        Assert.Equal("1756aa3c49dfdce49733442e8288f753", Checkpoint.KeyOf(request, SolveOptions.Quick, series));
    }

    [Theory]
    [InlineData("time,level\n1,2", "not a checkpoint")]
    [InlineData("{\"format\":\"edgepump-plan-fit\",\"version\":2}", "Update EdgePump")]
    public void Another_file_named_as_the_checkpoint_is_left_alone(string text, string message)
    {
        using var folder = new TempFolder();
        string path = folder.Write("other", text);

        Assert.Contains(message, Assert.Throws<InputException>(() => new Checkpoint(path)).Message);
        Assert.Equal(text, File.ReadAllText(path));
    }

    [Fact]
    public void A_day_on_which_the_logger_was_out_is_left_out()
    {
        using var folder = new TempFolder();
        string[] lines = [.. File.ReadLines(_file.RecordPath).Take(2 + (3 * 24))];
        string path = folder.Write("record.csv", string.Join('\n', [.. lines[..30], .. lines[34..]]));

        var days = new RecordedDays(_file.System, OperatingRecord.Read(path, _file.System, _file.TableOptions));

        Assert.Equal((2, 1), (days.CompleteDays.Count, days.DaysWithGaps));
    }

    private FitResult Search(int days, FitOptions options, CancellationToken cancellation = default)
    {
        OperatingRecord record = OperatingRecord.Read(_file.RecordPath, _file.System, _file.TableOptions);
        return SettingSearch.Run(
            _file.System, _file.StepS, record.Between(record.FirstS, record.FirstS + (days * 86400) + 1), options,
            cancellation);
    }
}
