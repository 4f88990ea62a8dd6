namespace EdgePump.Sensing.Tests.Edges;

public class WaveformRecorderTests
{
    [Theory]
    [InlineData(20)]
    [InlineData(50)]
    [InlineData(500)]
    public void The_seconds_around_an_edge_come_back_with_their_times(int periodMs)
    {
        var recorder = new WaveformRecorder();
        Feed(recorder, 0, 66_000, periodMs);
        Assert.True(recorder.Trigger(65_000_000));
        Feed(recorder, 66_000, 73_000, periodMs);
        Assert.False(recorder.IsReady);
        Feed(recorder, 73_000, 74_000, periodMs);

        Assert.True(recorder.IsReady);
        Assert.Equal(Expected(65_000, periodMs), Samples(recorder));
    }

    [Fact]
    public void A_waveform_waits_unharmed_through_an_outage_and_the_next_edge_gets_fresh_samples()
    {
        var recorder = new WaveformRecorder();
        Feed(recorder, 0, 11_000);
        recorder.Trigger(10_000_000);
        Feed(recorder, 11_000, 300_000);

        Assert.False(recorder.Trigger(299_000_000));
        Assert.Equal(Expected(10_000, 50), Samples(recorder));

        recorder.Release();
        Feed(recorder, 300_000, 302_000);
        recorder.Trigger(301_000_000);
        Feed(recorder, 302_000, 310_000);
        Assert.Equal(Expected(301_000, 50).Where(sample => sample.OffsetMs >= -1000), Samples(recorder));
    }

    [Fact]
    public void A_wire_that_breaks_during_the_recording_still_ends_it()
    {
        var recorder = new WaveformRecorder();
        Feed(recorder, 0, 11_000);
        recorder.Trigger(10_000_000);

        recorder.Add(19_000_000, double.NaN);

        Assert.True(recorder.IsReady);
        Assert.Equal(950, recorder.OffsetMs(recorder.Count - 1));
    }

    [Fact]
    public void A_small_ring_ends_the_recording_when_it_is_full()
    {
        var recorder = new WaveformRecorder(40);
        Feed(recorder, 0, 10_500);
        recorder.Trigger(10_000_000);
        Feed(recorder, 10_500, 12_000);

        Assert.True(recorder.IsReady);
        Assert.Equal(Expected(10_000, 50).Where(sample => sample.OffsetMs is >= -500 and < 1500), Samples(recorder));
    }

    private static int PressureCmAt(int timeMs) => (timeMs / 10 % 9000) - 500;

    private static void Feed(WaveformRecorder recorder, int fromMs, int untilMs, int periodMs = 50)
    {
        for (int timeMs = fromMs; timeMs < untilMs; timeMs += periodMs)
        {
            recorder.Add(timeMs * 1000L, PressureCmAt(timeMs) / 100.0);
        }
    }

    private static IEnumerable<(int OffsetMs, int PressureCm)> Expected(int onsetMs, int periodMs) =>
        Enumerable.Range(0, (12_000 / periodMs) + 1).Select(index => (index * periodMs) - 4000)
            .Select(ms => (ms, PressureCmAt(onsetMs + ms)));

    private static IEnumerable<(int OffsetMs, int PressureCm)> Samples(WaveformRecorder recorder) =>
        Enumerable.Range(0, recorder.Count).Select(index => (recorder.OffsetMs(index), recorder.PressureCm(index)));
}
