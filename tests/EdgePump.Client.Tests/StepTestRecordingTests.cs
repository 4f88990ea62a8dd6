using static EdgePump.Client.Tests.StepTestMessages;

namespace EdgePump.Client.Tests;

public class StepTestRecordingTests
{
    [Fact]
    public void A_completed_test_gives_the_plant_and_gains_for_the_loop_whose_pressure_it_followed()
    {
        StepTestRecording recording = Record(Readings(0, LengthS)).With(Report(LengthS, "done"));

        var analysis = StepTestAnalysis.OfRecording(recording);

        Assert.True(analysis.MayApply);
        Assert.Equal(new TunedLoop("end", SpanM: 80, PeriodS: 5, IsCascadeOuter: true), analysis.Loop);
        Assert.Equal(0.8, analysis.Fit.Gain, 0.01);

        // Kp = 0.35 T / (K L) and Ti = 1.17 T, with K raised to 0.9 for a cascade and L to the loop's period.
        Assert.Equal(0.35 * 12 / (0.9 * 5), analysis.Gains.Kp, 0.01);
        Assert.Equal("14", analysis.Settings["end.ti_s"]);
    }

    [Fact]
    public void A_test_that_is_still_running_gives_no_gains() =>
        Assert.Contains("not ended", RefusalOf(Record(Readings(0, LengthS))));

    [Fact]
    public void An_aborted_test_gives_no_gains_however_well_it_would_fit() =>
        Assert.Equal(
            "The test ended early: a sensor was lost.",
            RefusalOf(Record(Readings(0, LengthS)).With(Report(LengthS, "aborted"))));

    [Fact]
    public void A_restart_ends_the_test() =>
        Assert.Contains("restarted", RefusalOf(Record(Readings(0, LengthS)).With(Idle(0) with { Boot = 2 })));

    [Theory]
    [InlineData(40, 60, 21)]
    [InlineData(110, LengthS, 21)]
    public void Readings_lost_in_the_middle_or_at_the_end_spoil_the_test(int lostFromS, int lostToS, int gapS)
    {
        StepTestRecording recording = Record([.. Readings(0, lostFromS), .. Readings(lostToS, LengthS)]);

        Assert.Contains($"for {gapS} s", RefusalOf(recording.With(Report(LengthS, "done"))));
    }

    [Fact]
    public void An_onlooker_waits_ten_seconds_for_the_stations_report_and_then_distrusts_the_test()
    {
        StepTestRecording waiting = Record(Readings(0, LengthS)).With(Idle(LengthS + 5));

        Assert.Null(waiting.With(Report(LengthS, "done")).Failure);
        Assert.Contains("did not say why", RefusalOf(waiting.With(Idle(LengthS + 11))));
    }

    [Fact]
    public void The_resent_report_of_an_earlier_test_is_ignored() =>
        Assert.True(Record(Readings(0, 20)).With(Report(-50, "aborted")).IsRunning);

    [Fact]
    public void A_reading_that_the_report_overtook_does_not_begin_a_new_test()
    {
        StepTestRecording ended = Record(Readings(0, LengthS - 1)).With(Report(LengthS, "done"));

        Assert.False(ended.IsFromLaterTest(Testing(LengthS - 1)));
        Assert.True(ended.IsFromLaterTest(Testing(LengthS + 1)));
    }

    [Fact]
    public void A_return_to_the_baseline_is_another_test()
    {
        StepTestRecording recording = Record(Readings(0, 50));
        Telemetry again = Testing(1) with { UptimeMs = Idle(51).UptimeMs };

        Assert.True(recording.IsFromLaterTest(again));
        Assert.Contains("did not say why", RefusalOf(recording.With(again)));
    }

    [Theory]
    [InlineData("cascade", "end")]
    [InlineData("parallel", "end")]
    [InlineData("valve", "end")]
    [InlineData("discharge", "discharge")]
    public void The_end_loop_is_tested_where_the_mode_has_one(string mode, string loop) =>
        Assert.Equal(loop, TunedLoop.DefaultName(Config(mode)));

    private static StepTestRecording Record(IEnumerable<Telemetry> readings) =>
        readings.Aggregate(new StepTestRecording(Idle(0), Config("cascade")), (soFar, next) => soFar.With(next));

    private static string RefusalOf(StepTestRecording recording) =>
        Assert.Throws<CannotCompleteException>(() => StepTestAnalysis.OfRecording(recording)).Message;
}
