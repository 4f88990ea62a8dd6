namespace EdgePump.Simulation.Tests;

public class RepeatabilityTests
{
    private static Scenario Noisy => Samples.Read("hillside") with { RunInS = 20, DurationS = 150 };

    [Fact]
    public void A_seed_gives_the_same_trace_and_the_same_messages_every_time()
    {
        RecordedRun first = RecordedRun.Run(Noisy);
        RecordedRun second = RecordedRun.Run(Noisy);

        Assert.Equal(first.Rows, second.Rows);
        Assert.Equal(Heard(first), Heard(second));
        Assert.NotEqual(first.Rows, RecordedRun.Run(Noisy with { Seed = 2 }).Rows);
    }

    [Fact]
    public void Running_in_pieces_gives_the_same_as_running_at_once()
    {
        var pieces = new RecordedRun(Noisy);
        while (pieces.Simulator.NowS < 149)
        {
            pieces.Simulator.RunFor(0.737);
        }

        Assert.Equal(RecordedRun.Run(Noisy).Rows, pieces.Until(150).Rows);
    }

    [Theory]
    [InlineData(5, 5, 5)]
    [InlineData(105, 5, 55)]
    public void Over_a_jittery_link_a_stations_clock_settles_inside_its_stated_uncertainty(
        double upMs, double downMs, double withinMs)
    {
        var simulator = new Simulator(
            Samples.Quiet with
            {
                Link = new LinkQuality
                {
                    UpDelayMs = upMs,
                    DownDelayMs = downMs,
                    JitterMs = 35,
                },
            });
        SimulatedStation station = simulator["main"];
        simulator.Every(1, () =>
            Assert.InRange(Math.Abs(station.ClockErrorMs), 0, Math.Min(station.ClockUncertaintyMs, withinMs)));

        Assert.InRange(simulator.Run()["main"].ClockUncertaintyMs, 5, withinMs + 10);
    }

    private static IEnumerable<string> Heard(RecordedRun trial) =>
        trial.Simulator.Scada.Events.Select(heard => $"{heard.ReceivedS} {heard.Json}");
}
