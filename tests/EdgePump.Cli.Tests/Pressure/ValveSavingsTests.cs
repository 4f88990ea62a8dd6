using System.Text.Json;

namespace EdgePump.Cli.Tests.Pressure;

/// <summary>
/// Two valves feed a town, and a third feeds a valley from it. The pipes are so wide that they lose next to no head.
/// </summary>
public sealed class ValveSavingsTests : IDisposable
{
    private const string Model = """
        [JUNCTIONS]
        ridge 68 1
        outA 20 0
        outB 10 0
        town 25 10
        step 15 0
        outC 15 0
        valley 5 5
        [RESERVOIRS]
        lake 80
        [PIPES]
        a lake ridge 100 400 130
        b outA town 100 400 130
        c outB town 100 400 130
        d town step 100 400 130
        e outC valley 100 400 130
        [VALVES]
        east ridge outA 150 PRV 45 0
        west ridge outB 150 PRV 54 0
        lower step outC 150 PRV 30 0
        [OPTIONS]
        Units CMH
        """;

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("lower")]
    [InlineData("outC")]
    public async Task A_valve_gets_the_least_setting_for_its_own_zone_and_saves_no_energy(string source)
    {
        JsonElement json = (await RunAsync(Model, source, "20", "--demand-nodes-only")).Succeeded().Json;

        // The valley is 10 m below the outlet. Each of the two junctions leaks 0.36 m3/h for each metre of pressure.
        Assert.Equal(10, json.GetProperty("discharge_m").GetDouble(), tolerance: 0.01);
        Assert.Equal(30, json.GetProperty("fixed_discharge_m").GetDouble(), tolerance: 1e-6);
        Assert.Equal(24 * 0.36 * 40, json.GetProperty("saved_per_day").GetProperty("leak_m3").GetDouble(), 0.5);
        Assert.Equal(0, json.GetProperty("fixed").GetProperty("energy_kwh").GetDouble());
    }

    [Fact]
    public async Task Valves_that_share_a_zone_move_together()
    {
        CliRun run = (await RunAsync(Model, "east", "20")).Succeeded();

        Assert.Equal(25, run.Json.GetProperty("discharge_m").GetDouble(), tolerance: 0.01);
        Assert.Equal("town", run.Json.GetProperty("end_node").GetString());
        Assert.Contains("also fed by valve west", run.Error);
    }

    [Fact]
    public async Task A_zone_further_down_is_not_starved()
    {
        string model = Model.Replace("valley 5 5", "valley 28 5").Replace("PRV 30", "PRV 40");

        JsonElement json = (await RunAsync(model, "east", "20")).Succeeded().Json;

        Assert.Equal(28, json.GetProperty("discharge_m").GetDouble(), tolerance: 0.01);
        Assert.Equal("valley", json.GetProperty("end_node").GetString());
    }

    [Fact]
    public async Task An_inlet_that_is_too_low_is_named() =>
        Assert.Contains("Even wide open, valve east leaves junction town", (await RunAsync(Model, "east", "60")).Error);

    [Fact]
    public async Task A_valve_with_an_open_bypass_is_refused()
    {
        string model = Model.Replace("[VALVES]", "bypass step outC 10 100 130\n[VALVES]");

        Assert.Contains("no zone of its own", (await RunAsync(model, "lower", "20")).Error);
    }

    private Task<CliRun> RunAsync(string model, string source, string minPressureM, params string[] options)
    {
        string path = _folder.PathOf("zones.inp");
        File.WriteAllText(path, model);
        return CliRun.RunAsync(
        [
            "pressure", "savings", path, "--source", source, "--min-pressure", minPressureM, "--leak-coefficient",
            "1e-4", "--leak-exponent", "1", "--json", .. options,
        ]);
    }
}
