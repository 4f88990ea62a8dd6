using System.Text.Json;
using EdgePump.Bursts;
using EdgePump.Cli.Commands.Demo;
using EdgePump.Companion.Stations;

namespace EdgePump.Cli.Tests.Demo;

public sealed class DemoTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task Over_the_real_broker_it_finds_the_burst_exactly_as_it_does_in_memory()
    {
        string map = _folder.PathOf("map.svg");
        CliRun run = (await CliRun.RunAsync("demo", "--headless", "--seed", "3", "--map", map, "--json")).Succeeded();
        DemoRun inMemory = RunInMemory(DemoSite.DistrictRun(3, _folder.Root));

        JsonElement found = Assert.Single(run.Json.GetProperty("events").EnumerateArray());
        Assert.Equal(inMemory.TruePosition, PointOf(run.Json.GetProperty("burst")));
        Assert.InRange(inMemory.LocationErrorM(PointOf(found.GetProperty("best"))), 0, 100);
        Assert.InRange(
            inMemory.LocationErrorM(PointOf(found.GetProperty("without_network").GetProperty("best"))), 0, 500);
        Assert.Equal(
            inMemory.LocatedBursts[0].Arrivals.Select(arrival => Math.Round(arrival.TimeS, 6)),
            found.GetProperty("arrivals").EnumerateArray().Select(arrival => arrival.GetProperty("time_s").GetDouble())
        );

        List<JsonElement> stations = [.. run.Json.GetProperty("stations").EnumerateArray()];
        Assert.Equal(inMemory.Stations.Select(station => station.ClockErrorMs),
            stations.Select(each => each.GetProperty("clock_error_ms").GetDouble()));
        Assert.All(inMemory.Stations, station =>
            Assert.InRange(station.ClockErrorMs, 0, Math.Min(5, station.ClockUncertaintyMs)));
        Assert.All(stations.Take(2), station =>
            Assert.InRange(station.GetProperty("mean_abs_error_m").GetDouble(), 0, 1));
        Assert.Contains("True burst", File.ReadAllText(map));
        Assert.Matches(@"delivered \d{4,} MQTT messages", run.Error);
    }

    [Fact]
    public void Bursts_in_other_places_are_each_found_once()
    {
        // The last two are so near a pump station that it speeds up in answer before the wave has reached the others.
        int[] seeds = [4, 5, 25, 35];
        List<DemoRun> runs = [.. seeds.Select(seed => RunInMemory(DemoSite.DistrictRun(seed, _folder.Root)))];

        Assert.All(runs, run => Assert.Single(run.LocatedBursts));
        Assert.Equal(4, runs.DistinctBy(run => run.Burst.Pipe).Count());
        Assert.InRange(runs.Count(run => run.LocatedBursts[0].Region.Contains(run.TruePosition)), 3, 4);
        Assert.All(runs, run => Assert.InRange(run.LocatedBursts[0].Region.AreaKm2, 0, 2));
    }

    [Fact]
    public void A_pump_start_and_demand_noise_alone_raise_no_burst()
    {
        DemoRun run = DemoSite.DistrictRun(1, _folder.Root);
        run.Burst = run.Burst with { Coefficient = 0 };
        RunInMemory(run);

        Assert.Equal(1, run.Stations.Sum(station => station.PumpStarts));
        Assert.DoesNotContain(run.LocatedBursts.Concat(run.OtherEvents), each => each.Kind == PressureEventKind.Burst);
    }

    [Fact]
    public async Task Live_its_stations_learn_the_time_from_the_companion_and_a_burst_is_located()
    {
        await using LiveDemo demo = await LiveDemo.StartAsync(_folder.Root);
        var stations = demo.Run.Design.Stations.Select(
            station => new StationClient(demo.Host.Bus, "demo", station.Id) { Timeout = TimeSpan.FromMinutes(2) });
        var located = new TaskCompletionSource<PressureEvent>();
        demo.Host.PressureEventChanged += each =>
        {
            if (DemoRun.IsLocatedBurst(each))
            {
                located.TrySetResult(each);
            }
        };
        foreach (StationClient station in stations)
        {
            while ((await station.ReadTelemetryAsync()).ClockUncertaintyMs is not < 100)
            {
                await Task.Delay(200);
            }
        }

        Assert.Equal(30, (await stations.First().ReadTelemetryAsync()).EndM.Value, tolerance: 1.5);
        Assert.Null(demo.OpenBurst);
        demo.BurstPipe();
        PressureEvent burst = await located.Task.WaitAsync(TimeSpan.FromMinutes(2));

        Assert.InRange(burst.Pipes.Best.Position.DistanceM(demo.OpenBurst.Value), 0, 800);
        demo.RepairPipe();
        await Wait.UntilAsync(() => demo.OpenBurst is null, "the repair");
    }

    private static SitePoint PointOf(JsonElement json) =>
        new(json.GetProperty("x_m").GetDouble(), json.GetProperty("y_m").GetDouble());

    private static DemoRun RunInMemory(DemoRun run)
    {
        HeadlessDemo.Run(run, null, CancellationToken.None);
        return run;
    }
}
