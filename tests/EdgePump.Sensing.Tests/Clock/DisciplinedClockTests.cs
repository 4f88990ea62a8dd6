namespace EdgePump.Sensing.Tests.Clock;

public class DisciplinedClockTests
{
    private const long Utc = ClockBench.StartUtcUs;

    [Fact]
    public void On_a_jittery_link_every_crystal_is_within_2_ms_after_five_minutes()
    {
        for (var seed = 0; seed <= 50; seed++)
        {
            var bench = new ClockBench(seed, driftPpm: (2 * seed) - 50);
            AssertCovered(bench.Run(300));
            var settled = bench.Run(1200);

            AssertCovered(settled);
            Assert.InRange(settled.Select(s => s.ErrorMs).Order().ElementAt(settled.Count * 95 / 100), 0, 2);
            Assert.InRange(settled.Max(s => s.UncertaintyMs), 5, 15);
            Assert.Equal(bench.DriftPpm, bench.Clock.DriftPpm, tolerance: 3);
            Assert.Equal(0, bench.Steps);
        }
    }

    [Theory]
    [InlineData(120, 0.1)]
    [InlineData(0.1, 120)]
    public void When_one_direction_is_slower_the_uncertainty_covers_the_bias(double upMs, double downMs)
    {
        var bench = new ClockBench(1, 50) { UpMs = (upMs, upMs + 35), DownMs = (downMs, downMs + 35) };

        AssertCovered(bench.Run(3600));
        Assert.InRange(bench.ErrorMs, 55, 65);
        Assert.InRange(bench.UncertaintyMs, 60, 70);
    }

    [Fact]
    public void A_route_that_changes_does_not_pass_for_drift_with_a_small_uncertainty()
    {
        var bench = new ClockBench(2, -30) { UpMs = (80, 90), DownMs = (1, 10) };
        AssertCovered(bench.Run(500));
        (bench.UpMs, bench.DownMs) = (bench.DownMs, bench.UpMs);
        AssertCovered(bench.Run(1500));
    }

    [Theory]
    [InlineData(0, 300)]
    [InlineData(9, 1100)]
    public void Through_a_day_without_a_link_it_holds_over_inside_a_growing_uncertainty(
        double warmingPpm,
        double mostErrorMs)
    {
        var bench = new ClockBench(3, 50);
        bench.Run(1200);
        bench.DriftPpm += warmingPpm;
        for (var hour = 0; hour < 24; hour++)
        {
            var beforeMs = bench.UncertaintyMs;
            bench.Pass(3600);
            Assert.True(bench.UncertaintyMs > beforeMs);
            Assert.InRange(bench.ErrorMs, 0, bench.UncertaintyMs);
        }

        // The bare crystal would be 4,320 ms out.
        Assert.InRange(bench.ErrorMs, 0, mostErrorMs);
        AssertCovered(bench.Run(300));
        Assert.InRange(bench.ErrorMs, 0, 3);
    }

    [Fact]
    public void On_a_fast_link_a_crystal_that_warms_and_cools_stays_covered()
    {
        var bench = new ClockBench(4, 0) { UpMs = (0.1, 0.5), DownMs = (0.1, 0.5) };
        for (var minute = 0; minute < 240; minute++)
        {
            bench.DriftPpm = 20 + (10 * Math.Sin(minute / 20.0));
            AssertCovered(bench.Run(60));
        }

        Assert.InRange(bench.UncertaintyMs, 0, 1);
    }

    [Fact]
    public void An_event_from_before_the_first_exchange_is_dated_inside_its_uncertainty()
    {
        var bench = new ClockBench(5, -50);
        var eventUs = bench.MonotonicUs;
        Assert.False(bench.Clock.IsValid);
        bench.Pass(7200);
        bench.Exchange();

        Assert.InRange(Math.Abs(bench.Clock.UtcUs(eventUs) - Utc) / 1000.0, 300, bench.Clock.UncertaintyMs(eventUs));
        Assert.Equal(0, bench.Steps);
    }

    [Fact]
    public void When_the_servers_clock_is_set_it_steps_once_after_three_replies()
    {
        var bench = new ClockBench(6, 20);
        bench.Run(600);
        bench.UtcUs -= 3_600_000_000;
        bench.Run(3);
        Assert.Equal(0, bench.Steps);

        AssertCovered(bench.Run(300));
        Assert.Equal(1, bench.Steps);
        Assert.Equal(-3600, bench.Clock.LastStepUs / 1e6, tolerance: 0.05);
    }

    [Fact]
    public void A_small_correction_of_the_servers_clock_is_followed_without_a_step()
    {
        var bench = new ClockBench(7, 20);
        bench.Run(600);
        bench.UtcUs += 30_000;
        bench.Run(30);

        AssertCovered(bench.Run(600));
        Assert.InRange(bench.ErrorMs, 0, 2);
        Assert.Equal(0, bench.Steps);
    }

    [Fact]
    public void Outlying_replies_that_disagree_with_each_other_change_nothing()
    {
        var bench = new ClockBench(8, 20);
        bench.Run(600);
        for (var i = 1; i <= 10; i++)
        {
            bench.Exchange(serverErrorUs: i * 60_000_000L);
        }

        Assert.InRange(bench.ErrorMs, 0, 2);
        Assert.Equal(0, bench.Steps);
    }

    [Theory]
    [InlineData(2000, Utc, Utc, 1000)]
    [InlineData(1000, Utc + 10, Utc, 2000)]
    [InlineData(1000, Utc, Utc + 5000, 2000)]
    [InlineData(1000, 0, 0, 2000)]
    [InlineData(1000, Utc, Utc, 60_000_000)]
    [InlineData(long.MinValue, Utc, Utc, 2000)]
    [InlineData(1000, long.MinValue, long.MaxValue, 2000)]
    public void An_impossible_exchange_is_ignored(long t1, long t2, long t3, long t4)
    {
        var clock = new DisciplinedClock();

        Assert.False(clock.AddExchange(t1, t2, t3, t4));
        Assert.False(clock.IsValid);
    }

    [Fact]
    public void A_battery_clock_serves_until_the_first_exchange_and_is_then_ignored()
    {
        var bench = new ClockBench(9, 20);
        bench.Clock.SetCoarse(bench.MonotonicUs, bench.UtcUs + 1_500_000, 2_000_000);
        Assert.True(bench.Clock is { IsValid: true, IsDisciplined: false });
        Assert.Equal(2000, bench.UncertaintyMs, tolerance: 1);

        bench.Exchange();
        Assert.Equal(-1.5, bench.Clock.LastStepUs / 1e6, tolerance: 0.02);
        Assert.False(bench.Clock.SetCoarse(bench.MonotonicUs, bench.UtcUs + 1_500_000, 2_000_000));
        Assert.True(bench.Clock.IsDisciplined);
        Assert.InRange(bench.ErrorMs, 0, 20);
    }

    [Fact]
    public void Exchanges_allocate_nothing()
    {
        var bench = new ClockBench(10, 20);
        bench.Run(120);
        var before = GC.GetAllocatedBytesForCurrentThread();
        for (var i = 0; i < 1000; i++)
        {
            bench.Exchange();
            bench.Pass(2);
        }

        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }

    private static void AssertCovered(List<(double ErrorMs, double UncertaintyMs)> record) =>
        Assert.All(record, s => Assert.InRange(s.ErrorMs, 0, s.UncertaintyMs));
}
