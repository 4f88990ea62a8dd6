using EdgePump.Bursts;
using EdgePump.Bursts.Pipes;
using EdgePump.Cli.Commands.Demo;
using EdgePump.Common;
using EdgePump.Companion.Dashboard;
using EdgePump.Companion.Fleet;
using EdgePump.Companion.Hosting;
using EdgePump.Companion.Security;
using EdgePump.Hydraulics;
using Microsoft.Extensions.DependencyInjection;

namespace EdgePump.Dashboard.Tests;

public class RehearsalTests(Chromium browser) : IClassFixture<Chromium>
{
    private const string Map = "Map of the network";

    [SkippableFact]
    public async Task Each_disturbance_takes_effect_in_fast_time_and_is_undone()
    {
        Chromium.Require();
        using var folder = new TempFolder();
        await using LiveDemo demo = await LiveDemo.StartAsync(DemoSite.DistrictRun(1, folder.Root), folder.Root);
        await using Tab tab = await browser.OpenAsync(demo.Host.WebUrls[0]);
        FleetState fleet = demo.Host.Get<FleetState>();
        await tab.Link("The estimators have the plant's exact model.").ClickAsync();
        await tab.SeesAsync("Start the demo with --model-error PCT");
        await tab.Button("60×").ClickAsync();
        await Expect(tab.Page.GetByLabel("Simulation")).ToContainTextAsync("Time runs at");
        Assert.Equal(60, demo.Plant.Speed);
        await Wait.UntilAsync(() => fleet.Find("west").Telemetry?.UptimeMs > 160_000, "a calm district");

        await ClickMapAsync(tab, NetworkMap.PositionOn((Pipe)demo.Run.Network.FindLink("D2-D3"), 200));
        await Expect(tab.Field("Pipe")).ToHaveValueAsync("D2-D3");
        await tab.Button("Burst the pipe").ClickAsync();
        await tab.SeesAsync("Most likely: Pipe D2-D3");
        Assert.InRange(demo.Plant.InForce.Single().What.OffsetM.Value, 170, 230);
        await tab.ChartShowsAsync(Map, "plot => plot.data.some(layer => layer.name == 'True place (simulated)')");
        await tab.CheckLayoutAsync("rehearsal");
        await UndoAsync(tab, "Repair: Burst of");
        Assert.Null(demo.OpenBurst);

        await tab.Button("Slow leak").ClickAsync();
        await tab.Field("Pipe").FillAsync("D2_D3");
        await tab.Field("Pipe").PressAsync("Enter");
        await tab.SeesAsync("There is no pipe 'D2_D3'. Did you mean 'D2-D3'?");
        await tab.Field("Pipe").FillAsync("D2-D3");
        await tab.Field("Pipe").PressAsync("Enter");
        await UndoAsync(tab, "Repair: Slow leak");

        // The blocked sensor does not feel the hydrant beside it until it is freed.
        double? SchoolM() => fleet.Find("school").Telemetry.EndM;
        await Wait.UntilAsync(() => SchoolM() > 30, "the pressure to return");
        await DisturbAsync(tab, "Sensor", "Sensor", "school/end", "Block the sensor");
        await tab.Button("Hydrant").ClickAsync();
        await tab.Field("Node").FillAsync("C4");
        await tab.Field("Flow in m³/h").FillAsync("300,0");
        await tab.Button("Open the hydrant").ClickAsync();
        await Wait.UntilAsync(() => demo.Simulator["school"].Pipework.EndM < 26, "the hydrant's draw");
        Assert.InRange(SchoolM().Value, 29, 40);
        await UndoAsync(tab, "Free: Blocked sensor school/end");
        await Wait.UntilAsync(() => SchoolM() < 26, "a true reading");
        await UndoAsync(tab, "Shut: Hydrant of 300");
        await Wait.UntilAsync(() => SchoolM() > 30, "the pressure to return");

        Dictionary<string, long?> boots = fleet.Stations.ToDictionary(each => each.Id, each => each.Telemetry.Boot);
        await DisturbAsync(tab, "Power", "Station", "farm", "Cut the power");
        await DisturbAsync(tab, "Link", "Station", "mill", "Cut the link");
        await Wait.UntilAsync(() => fleet.Stations.Count(each => each.Link == StationLink.Offline) == 2, "two wills");
        await tab.CheckLayoutAsync("rehearsal-stations");
        await UndoAsync(tab, "Restore: No power at station farm");
        await UndoAsync(tab, "Restore: No link to station mill");
        await Wait.UntilAsync(() => fleet.Stations.All(each => each.Link == StationLink.Online), "their return");
        await Wait.UntilAsync(() => fleet.Find("farm").Telemetry.Boot != boots["farm"], "a new boot");
        Assert.Equal(boots["mill"], fleet.Find("mill").Telemetry.Boot);
        await tab.SeesAsync("Nothing disturbs the plant.");

        await tab.Link("Audit").ClickAsync();
        await tab.SeesAsync("No link to station mill");
        demo.Simulator.Post(() => throw new CannotCompleteException("The flows do not balance."));
        await Expect(tab.Page.GetByText("The simulation has stopped. The flows do not balance.")).ToBeVisibleAsync();
    }

    [SkippableFact]
    public async Task A_viewer_only_looks_a_login_outlasts_simulated_months_and_a_models_ids_stay_text()
    {
        Chromium.Require();
        const string Id = "<b>~@P&1</b>";
        await using BenchSite site = await BenchSite.StartAsync(null, Role.Viewer, Role.Operator);
        await using Tab viewer = await browser.OpenAsync(site.Url);
        await viewer.LogInAsync("viewer", BenchSite.Password);
        await Expect(viewer.Link("Audit")).ToBeVisibleAsync();
        await Expect(viewer.Link("Rehearsal")).ToHaveCountAsync(0);

        var plant = new StillPlant(Id);
        var clock = new SimulatedClock(DateTimeOffset.UtcNow);
        await site.RestartAsync(options =>
            options with { Time = clock, ConfigureServices = services => services.AddSingleton<IRehearsal>(plant) });
        await using Tab operatorTab = await browser.OpenAsync(site.Url, "/rehearsal");
        await operatorTab.LogInAsync("operator", BenchSite.Password);
        await operatorTab.SeesAsync("The plant differs by 10 % from the model");
        clock.MoveTo(clock.GetUtcNow().AddDays(400));
        await operatorTab.Page.ReloadAsync();
        await ClickMapAsync(operatorTab, new SitePoint(25, 0));
        await Expect(operatorTab.Field("Pipe")).ToHaveValueAsync(Id);
        await operatorTab.Button("Burst the pipe").ClickAsync();
        await operatorTab.SeesAsync($"on pipe {Id}");
        await operatorTab.CheckLayoutAsync("rehearsal-ids");
        await operatorTab.CheckKeyboardAsync();
        await operatorTab.Button("Power").PressAsync("Enter");
        await Expect(operatorTab.Button("Cut the power")).ToBeVisibleAsync();
        await operatorTab.CheckKeyboardAsync();

        await using Tab looking = await browser.OpenAsync(site.Url, "/rehearsal");
        await looking.LogInAsync("viewer", BenchSite.Password);
        await looking.SeesAsync($"on pipe {Id}");
        await looking.SeesAsync("The role operator is needed");
        await Expect(looking.Button("60×")).ToBeDisabledAsync();
        await Expect(looking.Page.GetByLabel("In force").GetByRole(AriaRole.Button)).ToHaveCountAsync(0);
    }

    private static async Task ClickMapAsync(Tab tab, SitePoint place)
    {
        // The page listens for clicks a moment after the map is drawn.
        await tab.ChartShowsAsync(Map, "plot => plot.classList.contains('pickable')");
        await tab.Chart(Map).ClickAsync(new() { Position = await tab.PixelOfAsync(Map, place.XM, place.YM) });
    }

    private static async Task DisturbAsync(Tab tab, string kind, string field, string target, string action)
    {
        await tab.Button(kind).ClickAsync();
        await Expect(tab.Button(action)).ToBeVisibleAsync();
        await tab.Field(field).SelectOptionAsync(target);
        await tab.Button(action).ClickAsync();
        await Expect(tab.Page.GetByLabel("In force")).ToContainTextAsync(target);
    }

    private static async Task UndoAsync(Tab tab, string label)
    {
        ILocator button = tab.Page.GetByRole(AriaRole.Button, new() { Name = label });
        await button.ClickAsync();
        await Expect(button).ToHaveCountAsync(0);
    }

    /// <summary>One pipe, on which nothing that is asked for has any effect.</summary>
    private sealed class StillPlant(string pipeId) : IRehearsal
    {
        public PipeNetwork Network { get; } = InpFile.Parse($"""
            [JUNCTIONS]
            J 0 1
            [RESERVOIRS]
            R 50
            [PIPES]
            {pipeId} R J 100 100 100
            [COORDINATES]
            R 0 0
            J 100 0
            """);

        public IReadOnlyList<string> Sensors => [];

        public double ModelErrorPct => 10;

        public double Speed { get; set; } = 1;

        public double ReachedSpeed => Speed;

        public string Failure => null;

        public IReadOnlyList<ActiveDisturbance> InForce { get; private set; } = [];

        public Task<ActiveDisturbance> DisturbAsync(Disturbance disturbance)
        {
            InForce = [new ActiveDisturbance(1, disturbance, DateTimeOffset.UtcNow.ToUnixTimeMilliseconds(), null)];
            return Task.FromResult(InForce[0]);
        }

        public Task<bool> UndoAsync(int id) => Task.FromResult(false);
    }
}
