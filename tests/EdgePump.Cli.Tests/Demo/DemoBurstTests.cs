using System.Text.Json;
using System.Text.RegularExpressions;
using EdgePump.Bursts;
using EdgePump.Cli.Commands.Demo;
using EdgePump.Rehearsal.Design;

namespace EdgePump.Cli.Tests.Demo;

public sealed class DemoBurstTests : IDisposable
{
    // By then no station's answer to the burst can account for a drop.
    private const double LateRepairS = 180;

    private static readonly DateTimeOffset Noon = new(2027, 1, 4, 12, 0, 0, TimeSpan.Zero);

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void In_the_district_a_repair_raises_no_burst() =>
        AssertFoundAndRepaired(DemoSite.DistrictRun(2, _folder.Root));

    [SkippableTheory]
    [InlineData("L-Town")]
    [InlineData("C-Town")]
    [InlineData("Net3")]
    [InlineData("ky4")]
    public void On_a_public_model_the_burst_is_in_the_set_and_its_repair_raises_none(string model)
    {
        string path = Prerequisite.ReferenceData($"networks/{model}.inp");
        SiteDesign design = SiteDesigner.Design(path, Noon);

        AssertFoundAndRepaired(DemoSite.NewRun(design, 1, _folder.Root, out _));
    }

    [Fact]
    public void A_power_cut_at_a_pump_station_is_never_taken_for_a_burst()
    {
        SiteDesign design = DemoSite.OfDistrict(1, DemoSite.FixedNow);
        design = design with
        {
            Scenario = design.Scenario
                .WithEvent(100, simulator => simulator["east"].HasMains = false)
                .WithEvent(110, simulator => simulator["east"].HasMains = true),
        };
        DemoRun run = DemoSite.NewRun(design, 1, _folder.Root, out _);
        run.Burst = run.Burst with { Coefficient = 0 };

        HeadlessDemo.Run(run, null, CancellationToken.None);

        Assert.Equal(0, run.BurstsAfterRepair);
        Assert.Contains(run.OtherEvents, each => each.Explanation.Contains("Its power may have failed"));
    }

    [SkippableFact]
    public void The_start_of_a_pump_whose_station_has_no_pressure_sensor_is_no_burst()
    {
        // The pump discharges straight into its tank, which here starts at the level that calls for it.
        string model = _folder.PathOf("low.inp");
        string text = File.ReadAllText(Prerequisite.ReferenceData("networks/L-Town.inp"));
        text = Regex.Replace(text, @"(T1\s+\S+\s+)3\.5", "${1}2.404");
        File.WriteAllText(model, text.Replace("[STATUS]", "[STATUS]\nPUMP_1 Closed"));
        DemoRun run = DemoSite.NewRun(SiteDesigner.Design(model, Noon), 1, _folder.PathOf("site"), out _);
        run.Burst = run.Burst with { Coefficient = 0 };

        HeadlessDemo.Run(run, null, CancellationToken.None);

        Assert.Empty(run.LocatedBursts);
        Assert.Contains(run.OtherEvents, each => each.Explanation == "It follows a pump start at pump-1.");
    }

    [Fact]
    public async Task A_model_without_a_map_gets_its_pipe_and_no_picture()
    {
        string sample = File.ReadAllText(Repository.PathOf("tools/samples/bursts/town.inp"));
        string model = _folder.PathOf("town.inp");
        File.WriteAllText(model, sample.Split("[COORDINATES]")[0]);

        JsonElement json = (await CliRun.RunAsync("demo", "--network", model, "--headless", "--json")).Succeeded().Json;

        Assert.Contains(
            json.GetProperty("burst").GetProperty("link").GetString(),
            json.GetProperty("events")[0].GetProperty("candidates").EnumerateArray().Select(id => id.GetString()));
        Assert.Equal(JsonValueKind.Null, json.GetProperty("burst").GetProperty("x_m").ValueKind);
        Assert.Equal(JsonValueKind.Null, json.GetProperty("map").ValueKind);
        Assert.Equal(0, json.GetProperty("bursts_after_repair").GetInt32());
    }

    private static void AssertFoundAndRepaired(DemoRun run)
    {
        run.RepairAtS = LateRepairS;

        HeadlessDemo.Run(run, null, CancellationToken.None);

        PressureEvent burst = Assert.Single(run.LocatedBursts);
        Assert.True(run.IsInSet(burst));
        Assert.Equal(0, run.BurstsAfterRepair);
    }
}
