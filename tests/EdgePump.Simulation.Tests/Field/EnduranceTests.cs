namespace EdgePump.Simulation.Tests.Field;

/// <summary>Alone, because one of them weighs the process's heap.</summary>
[CollectionDefinition(nameof(EnduranceTests), DisableParallelization = true)]
[Collection(nameof(EnduranceTests))]
public class EnduranceTests
{
    private const double DayS = 86_400;

    // The slowest scan and a coarse plant keep a day cheap. Telemetry and the clock exchange run at their usual rates.
    private static Scenario Days(double days, double patternStepS) => (Samples.Read("evening-peak") with
    {
        DurationS = days * DayS,
        StepS = 1,
        Draws = [],
        Demand = new DemandSpec { FlowM3h = 370, Pattern = [1, 1.8], PatternStepS = patternStepS },
    }).WithSetting("sample.period_s", 0.85).WithSetting("control.average_samples", 1);

    private static Scenario WithOutage(Scenario scenario) => scenario
        .WithEvent(60, simulator => simulator.Broker.IsUp = false)
        .WithEvent(60 + DayS, simulator => simulator.Broker.IsUp = true);

    [Fact]
    public void A_day_without_a_broker_changes_nothing_in_the_plant_and_loses_no_event()
    {
        Scenario scenario = Days(1.01, patternStepS: 7200);
        var connected = new RecordedRun(scenario, periodS: 10).Until(scenario.DurationS);
        var cut = new RecordedRun(WithOutage(scenario), periodS: 10).Until(scenario.DurationS);

        Assert.Equal(connected.Rows, cut.Rows);
        List<HeardEvent> expected = [.. connected.Simulator.Scada.Events];
        List<HeardEvent> heard = [.. cut.Simulator.Scada.Events.Where(each => each.Kind != "clock_step")];
        Assert.InRange(expected.Count, 12, 96);
        Assert.Equal(expected.Select(each => each.Kind), heard.Select(each => each.Kind));
        Assert.All(expected.Zip(heard), pair => Assert.Equal(
            pair.First.TimeS, pair.Second.TimeS,
                tolerance: 0.01 + (pair.Second.Json.GetProperty("clock_uncertainty_ms").GetDouble() / 1000)));
    }

    [Fact]
    public void Events_beyond_the_outbox_are_counted_and_reported()
    {
        Scenario scenario = Days(1.01, patternStepS: 900);
        var cut = new RecordedRun(WithOutage(scenario), periodS: 600).Until(scenario.DurationS);

        List<long> numbers =
        [
            .. cut.Simulator.Scada.Events.Select(heard => heard.Json.GetProperty("seq").GetInt64()),
        ];
        long missing = numbers.Max() - numbers.Min() + 1 - numbers.Count;
        Assert.InRange(missing, 20, 1000);
        Assert.Equal(missing, cut.Events("outbox_overflow").Sum(heard => heard.Json.GetProperty("lost").GetInt64()));
        Assert.InRange(
            cut.Simulator.Scada.Events.Count(heard => heard.ReceivedS > DayS && heard.TimeS < DayS + 60),
            96,
            97);
    }

    [Fact]
    public void A_week_of_traffic_changes_and_reconnects_leaves_the_heap_as_it_was()
    {
        var simulator = new Simulator(Days(7, patternStepS: 21_600));
        SimulatedStation station = simulator["main"];
        simulator.Every(3600, () => station.Set(("end.kp", 0.7 + (simulator.NowS % 7200 / 72_000))));
        simulator.Every(5 * 3600, () =>
        {
            station.Link.IsUp = false;
            simulator.At(simulator.NowS + 100, () => station.Link.IsUp = true);
        });
        long HeapAfter(double days)
        {
            simulator.RunUntil(days * DayS).Scada.ClearLog();
            return GC.GetTotalMemory(forceFullCollection: true);
        }

        long firstDay = HeapAfter(1);
        long growth = HeapAfter(7) - firstDay;

        // A leak of one object in ten messages would pass this limit eightfold.
        Assert.True(growth < 300_000, $"The heap grew by {growth} bytes.");
        Assert.InRange(station.Link.MessagesSent, 1_000_000, long.MaxValue);
        Assert.InRange(station.Score.MaxAbsErrorM, 0, 1);
    }
}
