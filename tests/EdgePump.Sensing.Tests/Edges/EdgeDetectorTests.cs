using Xunit.Abstractions;

namespace EdgePump.Sensing.Tests.Edges;

public class EdgeDetectorTests(ITestOutputHelper output)
{
    private sealed record Edge(double OnsetS, double UncertaintyS, double DropM, double ReportedS);

    [Theory]
    [InlineData(0.02)]
    [InlineData(0.05)]
    [InlineData(0.1)]
    [InlineData(0.2)]
    [InlineData(0.4)]
    [InlineData(0.85)]
    public void A_burst_of_5_m_is_timed_within_0_4_sample_and_the_stated_uncertainty_is_honest(double periodS)
    {
        var random = new Random(1);
        List<(double ErrorS, Edge Edge)> trials = [];
        for (int trial = 0; trial < 300; trial++)
        {
            double onsetS = 20 + random.NextDouble();
            Edge edge = Assert.Single(Detect(t => 40 - Ramp(t, onsetS, 0.2, 5), periodS, 30, random));
            trials.Add((edge.OnsetS - onsetS, edge));
        }

        double rmsSamples = Math.Sqrt(trials.Average(trial => trial.ErrorS * trial.ErrorS)) / periodS;
        double covered = trials.Average(trial => Math.Abs(trial.ErrorS) <= 2 * trial.Edge.UncertaintyS ? 1 : 0);
        output.WriteLine($"{periodS} s: {rmsSamples:0.000} sample RMS, {covered:P0} within two deviations");
        Assert.InRange(rmsSamples, 0, 0.4);
        Assert.InRange(covered, 0.9, 1);
        Assert.InRange(trials.Average(trial => trial.Edge.UncertaintyS) / periodS, 0.05, 0.45);
        Assert.All(trials, trial => Assert.InRange(trial.Edge.DropM, 4.7, 5.3));
        Assert.All(trials, trial => Assert.InRange(trial.Edge.ReportedS - trial.Edge.OnsetS, 0, 0.5 + (3.5 * periodS)));
    }

    [Fact]
    public void A_weak_slow_front_is_timed_from_its_start_and_stated_as_less_sure()
    {
        var random = new Random(2);
        List<Edge> edges = [.. Enumerable.Range(0, 100)
            .Select(_ => Detect(t => 40 - Ramp(t, 20, 0.8, 1), 0.05, 25, random).Single())];

        Assert.InRange(edges.Average(edge => edge.OnsetS), 19.97, 20.03);
        Assert.InRange(edges.Average(edge => edge.UncertaintyS), 0.02, 0.1);
    }

    [Theory]
    [InlineData(0.05)]
    [InlineData(0.3)]
    public void Hours_of_noise_and_a_slowly_falling_pressure_raise_nothing(double noiseM) =>
        Assert.Empty(Detect(t => 40 + (5 * Math.Sin(t / 100)), 0.05, 3 * 3600, new Random(3), noiseM));

    [Fact]
    public void A_spike_of_one_sample_is_no_edge() =>
        Assert.Empty(Detect(t => Math.Abs(t - 10) < 0.025 ? 3 : 40, 0.05, 20, new Random(4), jitter: 0));

    [Theory]
    [InlineData(3)]
    [InlineData(37)]
    [InlineData(100)]
    public void A_spike_from_a_contactor_does_not_hide_the_burst_after_it(double spikeM)
    {
        List<Edge> edges = Detect(
            t => Math.Abs(t - 10) < 0.025 ? spikeM : 40 - Ramp(t, 14, 0.2, 2), 0.05, 20, new Random(4), jitter: 0);

        Assert.Equal(14, Assert.Single(edges).OnsetS, 0.05);
    }

    [Fact]
    public void A_rise_is_no_edge() => Assert.Empty(Detect(t => 40 + Ramp(t, 10, 0.2, 5), 0.05, 30, new Random(5)));

    [Fact]
    public void The_rebound_after_a_valve_slams_shut_is_no_edge() =>
        Assert.Empty(
            Detect(
                t => t < 10 ? 40 : 40 + (4 * Math.Exp((10 - t) / 8) * Math.Sin(3 * (t - 10))),
                0.05,
                60,
                new Random(5)));

    [Fact]
    public void A_sensor_that_returns_lower_after_a_broken_wire_is_no_edge() =>
        Assert.Empty(Detect(t => t < 10 ? 40 : t < 10.2 ? double.NaN : 30, 0.05, 20, new Random(6)));

    [Fact]
    public void A_lower_pressure_after_a_gap_in_the_samples_is_no_edge()
    {
        var detector = new EdgeDetector();
        IEnumerable<int> samples = Enumerable.Range(0, 400).Where(sample => sample is < 100 or > 160);

        Assert.DoesNotContain(samples, sample => detector.Add(sample * 50_000L, sample < 100 ? 40 : 30));
    }

    [Fact]
    public void The_ringing_after_a_burst_is_one_edge_and_a_second_burst_is_another()
    {
        static double Burst(double t) => t < 0 ? 0 : Ramp(t, 0, 0.2, 3) + (Math.Exp(-t / 12) * Math.Sin(2 * t));

        List<Edge> edges = Detect(t => 40 - Burst(t - 10) - Burst(t - 40), 0.05, 90, new Random(7));

        Assert.Equal([10, 40], edges.Select(edge => Math.Round(edge.OnsetS, 1)));
    }

    [Fact]
    public void Timing_holds_after_years_of_uptime_and_the_noise_is_measured()
    {
        const long StartUs = 100_000_000_000_000;
        var detector = new EdgeDetector();
        var random = new Random(8);

        int edges = Enumerable
            .Range(0, 600)
            .Count(sample =>
                detector.Add(StartUs + (sample * 50_000L), 40 - Ramp(sample * 0.05, 25, 0.2, 5) + Noise(random, 0.05)));

        Assert.Equal(1, edges);
        Assert.InRange(detector.OnsetUs - StartUs, 24_980_000, 25_020_000);
        Assert.InRange(detector.NoiseM, 0.04, 0.06);
    }

    [Fact]
    public void A_drop_below_the_configured_least_is_ignored()
    {
        var detector = new EdgeDetector();
        detector.Configure(3, 1, 5);

        Assert.DoesNotContain(Enumerable.Range(0, 400), sample =>
            detector.Add(sample * 50_000L, sample < 200 ? 40 : 38));
        Assert.Throws<ArgumentException>(() => detector.Configure(double.NaN, 1, 5));
    }

    [Fact]
    public void Detecting_and_recording_allocate_nothing()
    {
        var detector = new EdgeDetector();
        var recorder = new WaveformRecorder();
        int edges = 0;
        long before = GC.GetAllocatedBytesForCurrentThread();
        for (int sample = 0; sample < 1000; sample++)
        {
            double pressureM = sample < 500 ? 40 : 35;
            recorder.Add(sample * 50_000L, pressureM);
            edges += detector.Add(sample * 50_000L, pressureM) && recorder.Trigger(detector.OnsetUs) ? 1 : 0;
        }

        Assert.Equal(0, GC.GetAllocatedBytesForCurrentThread() - before);
        Assert.Equal(1, edges);
    }

    private static double Ramp(double t, double onsetS, double lengthS, double dropM) =>
        dropM * Math.Clamp((t - onsetS) / lengthS, 0, 1);

    private static double Noise(Random random, double deviation) =>
        deviation * Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(2 * Math.PI * random.NextDouble());

    private static List<Edge> Detect(
        Func<double, double> pressureM,
        double periodS,
        double lengthS,
        Random random,
        double noiseM = 0.05,
        double jitter = 0.1)
    {
        var detector = new EdgeDetector();
        List<Edge> edges = [];
        for (int sample = 0; sample * periodS < lengthS; sample++)
        {
            double t = (sample + (jitter * random.NextDouble())) * periodS;
            if (detector.Add((long)(t * 1e6), pressureM(t) + Noise(random, noiseM)))
            {
                edges.Add(new Edge(detector.OnsetUs / 1e6, detector.OnsetUncertaintyS, detector.DropM, t));
            }
        }

        return edges;
    }
}
