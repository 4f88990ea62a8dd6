using System.Diagnostics;
using EdgePump.Bursts;
using EdgePump.Cli.Commands.Demo;
using EdgePump.Cli.Output;
using EdgePump.Common;
using EdgePump.Companion.Alarms;
using EdgePump.Companion.Dashboard;
using EdgePump.Companion.Fleet;
using EdgePump.Companion.History;
using EdgePump.Companion.Hosting;
using EdgePump.Companion.Stations;
using EdgePump.Simulation.Plants;

namespace EdgePump.Cli.Tests.Demo;

public sealed class LiveDemoTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task At_full_speed_no_alarm_is_raised_no_minute_is_lost_and_a_burst_is_located_as_well()
    {
        await using LiveDemo demo = await StartAsync();
        var located = new TaskCompletionSource<PressureEvent>();
        demo.Host.PressureEventChanged += each =>
        {
            if (each is { Kind: PressureEventKind.Burst, Pipes.UsedWaveforms: true })
            {
                located.TrySetResult(each);
            }
        };
        demo.Plant.Speed = double.PositiveInfinity;
        await RunUntilAsync(demo, 300);

        Assert.Empty(demo.Host.Get<AlarmManager>().Table.ChangedBetween(0, long.MaxValue));
        long startTMs = demo.Run.Design.Start.ToUnixTimeMilliseconds();
        List<TrendRow> samples = await demo.Host.Get<TelemetryHistory>()
            .ReadAsync("west", [], startTMs, startTMs + 290_000, Resolution.Raw);
        Assert.InRange(samples.Count, 290, 1000);
        Assert.InRange(samples.Zip(samples.Skip(1), (one, next) => next.TMs - one.TMs).Max(), 0, 3000);

        ActiveDisturbance burst = await demo.Plant.DisturbAsync(new(DisturbanceKind.Burst, "D2-D3") { OffsetM = 200 });
        PressureEvent found = await located.Task.WaitAsync(TimeSpan.FromMinutes(2));

        Assert.InRange(found.Pipes.Best.Position.DistanceM(burst.Place.Value), 0, 50);
        long firstArrivalTMs = (long)(found.Arrivals[0].TimeS * 1000);
        Assert.Equal(burst.Place, demo.Host.Get<IDemoBursts>().TruePlaceOf(firstArrivalTMs));
    }

    [Fact]
    public async Task The_command_line_sees_and_commands_the_stations_when_their_clocks_are_far_from_the_walls()
    {
        await using LiveDemo demo = await StartAsync();
        string[] target = ["--broker", demo.Host.Broker.ToString(), "--site", "demo"];
        demo.Plant.Speed = double.PositiveInfinity;

        // A command lives for a minute.
        TimeProvider simulated = demo.Host.Get<TimeProvider>();
        await Wait.UntilAsync(
            () => (simulated.GetUtcNow() - DateTimeOffset.UtcNow).Duration() > TimeSpan.FromMinutes(3), "another time");
        demo.Plant.Speed = 10;

        CliRun list = (await CliRun.RunAsync(["station", "list", .. target])).Succeeded();
        Assert.Contains("farm", list.Output);
        (await CliRun.RunAsync(["station", "set", "west", "end.setpoint_m=31", .. target])).Succeeded();
        Assert.Equal(31, await demo.AskAsync(() => demo.Simulator["west"].SetpointM));
        (await CliRun.RunAsync(["station", "stop", "east", .. target])).Succeeded();
        await Wait.UntilAsync(() => demo.Host.Get<FleetState>().Find("east").Telemetry.State == "stopped", "the stop");
        (await CliRun.RunAsync(["station", "start", "east", .. target])).Succeeded();

        // One that had expired by the wall clock stays expired.
        var late = new SimulatedClock(DateTimeOffset.UtcNow.AddMinutes(-2));
        CommandResult refused = await new StationClient(demo.Host.Bus, "demo", "east", late).CommandAsync("stop", "me");
        Assert.StartsWith("the command has expired", refused.Reason);
    }

    [Fact]
    public async Task While_the_companion_works_time_goes_no_faster_than_the_walls_and_stations_still_answer()
    {
        await using LiveDemo demo = await StartAsync();
        var clock = (SimulatedClock)demo.Host.Get<TimeProvider>();
        var west = new StationClient(demo.Host.Bus, "demo", "west") { Timeout = TimeSpan.FromMinutes(2) };
        using var done = new CancellationTokenSource();
        TimeSpan gained = TimeSpan.MaxValue;
        demo.Plant.Speed = double.PositiveInfinity;
        await RunUntilAsync(demo, 30);

        await clock.RepeatAsync(TimeSpan.FromDays(1), WorkAsync, done.Token).WaitAsync(TimeSpan.FromMinutes(3));

        // The stride that was under way counts, and so does a lag that is made up.
        Assert.InRange(gained.TotalSeconds, double.MinValue, 3);

        async Task WorkAsync()
        {
            var wall = Stopwatch.StartNew();
            DateTimeOffset began = clock.GetUtcNow();
            for (int report = 0; report < 6; report++)
            {
                await west.ReadTelemetryAsync();
            }

            gained = clock.GetUtcNow() - began - wall.Elapsed;
            await done.CancelAsync();
        }
    }

    [Fact]
    public async Task A_leak_grows_slowly_and_is_repaired_from_the_size_that_it_has_and_bad_requests_are_refused()
    {
        await using LiveDemo demo = await StartAsync();
        demo.Plant.Speed = double.PositiveInfinity;
        Task<double> CoefficientAsync() => demo.AskAsync(
            () => demo.Simulator.Loads.Bursts.Sum(each => Loads.CoefficientAt(each, demo.Simulator.NowS)));
        async Task<string> RefusalAsync(Disturbance wanted) =>
            (await Assert.ThrowsAsync<InputException>(() => demo.Plant.DisturbAsync(wanted))).Message;

        ActiveDisturbance leak = await demo.Plant.DisturbAsync(new(DisturbanceKind.Leak, "D2-D3") { FlowM3h = 90 });
        Assert.Equal(90, leak.What.FlowM3h.Value, 6);
        Assert.Contains("already", await RefusalAsync(leak.What with { Target = "d2-d3" }));
        Assert.Contains("Did you mean 'D2-D3'?", await RefusalAsync(new(DisturbanceKind.Burst, "D2_D3")));
        Assert.Contains("Did you mean 'west'?", await RefusalAsync(new(DisturbanceKind.PowerCut, "wets")));
        Assert.Contains("no sensor", await RefusalAsync(new(DisturbanceKind.BlockedSensor, "farm/flow")));
        Assert.Contains("from 0.1 to", await RefusalAsync(new(DisturbanceKind.Hydrant, "C4") { FlowM3h = double.NaN }));

        await RunUntilAsync(demo, await demo.AskAsync(() => demo.Simulator.NowS) + 60);
        demo.Plant.Speed = 1;
        double full = await demo.AskAsync(() => demo.Simulator.Loads.Bursts.Single().Coefficient);
        Assert.InRange(await CoefficientAsync() / full, 0.005, 0.1);
        Assert.True(await demo.Plant.UndoAsync(leak.Id));
        Assert.False(await demo.Plant.UndoAsync(leak.Id));
        Assert.InRange(await CoefficientAsync() / full, 0, 0.1);

        demo.Plant.Speed = double.PositiveInfinity;
        await RunUntilAsync(demo, await demo.AskAsync(() => demo.Simulator.NowS) + 120);
        Assert.Equal(0, await demo.AskAsync(() => demo.Simulator.Loads.Bursts.Count));
    }

    [Fact]
    public async Task A_plant_that_fails_is_reported_at_once_and_ends_the_script_with_its_failure()
    {
        await using LiveDemo demo = await StartAsync();
        var notes = new StringWriter();
        var terminal = new Terminal(TextWriter.Null, TextWriter.Synchronized(notes));
        using var ctrlC = new CancellationTokenSource();
        var script = new LiveDemoScript(demo, terminal, new DemoReport(terminal, false, null)) { ServesOn = true };
        Task playing = script.PlayAsync(ctrlC.Token);

        demo.Simulator.Post(() => throw new CannotCompleteException("The flows do not balance."));
        await Wait.UntilAsync(() => notes.ToString().Contains("has stopped. The flows do not balance."), "the warning");
        await Assert.ThrowsAsync<CannotCompleteException>(
            () => demo.Plant.DisturbAsync(new(DisturbanceKind.LinkCut, "west")));
        Assert.False(playing.IsCompleted);

        await ctrlC.CancelAsync();
        await Assert.ThrowsAsync<CannotCompleteException>(() => playing);
    }

    [Fact]
    public void The_readings_of_a_large_site_take_one_short_line()
    {
        string[] ids = [.. Enumerable.Range(1, 40).Select(number => $"s{number}")];
        var readings = new DemoReadings(ids);
        foreach ((int index, string id) in ids.Index())
        {
            readings.Add(id, new Telemetry { EndM = 20 + index });
        }

        Assert.Equal("      10  40 stations report, from 20.0 to 59.0 m", readings.Row(10));
    }

    private static Task RunUntilAsync(LiveDemo demo, double timeS) => Wait.UntilAsync(
        () => demo.Host.Get<TimeProvider>().GetUtcNow() >= demo.Run.Design.Start.AddSeconds(timeS),
        $"{timeS} s",
        limitS: 300);

    private Task<LiveDemo> StartAsync() => LiveDemo.StartAsync(DemoSite.DistrictRun(1, _folder.Root), _folder.Root);
}
