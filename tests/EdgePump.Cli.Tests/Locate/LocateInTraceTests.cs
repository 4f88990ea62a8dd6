using System.Text.Json;
using EdgePump.Cli.Tests.Simulate;

namespace EdgePump.Cli.Tests.Locate;

public sealed class LocateInTraceTests : IDisposable
{
    private readonly SimulatedVillage _village = new();

    private string TracePath => _village.Folder.PathOf("trace.csv");

    public void Dispose() => _village.Dispose();

    [Fact]
    public async Task A_simulated_burst_is_found_with_the_site_file_and_with_a_sensors_file()
    {
        await SimulateAsync("0.02");
        _village.Folder.Write("sensors.csv", "id,node\na,a\nb/end,b\nc,c\nd,d\nd/discharge,d\n");

        CliRun bySite = await LocateAsync("--site", _village.SitePath);
        CliRun bySensors = await LocateAsync(
            "--sensors", _village.Folder.PathOf("sensors.csv"),
            "--network", _village.Folder.PathOf("village.inp"), "--wave-speed", "1000");

        foreach (CliRun run in new[] { bySite, bySensors })
        {
            JsonElement burst = Assert.Single(run.Succeeded().Json.GetProperty("events").EnumerateArray());
            JsonElement best = burst.GetProperty("best");
            Assert.Equal(SimulatedVillage.BurstPipe, best.GetProperty("link").GetString());
            Assert.Equal(SimulatedVillage.BurstOffsetM, best.GetProperty("offset_m").GetDouble(), tolerance: 30);
        }

        Assert.DoesNotContain("warning", bySite.Error);
        Assert.Contains("the trace has no pressures of d/discharge.", bySensors.Error);
    }

    [Fact]
    public async Task A_drop_that_follows_a_pumps_stop_in_the_trace_is_the_stations_own()
    {
        await SimulateAsync("0.02", "[[draw]]\nnode = 'b'\nflow_m3h = 25\nat_s = 10\nover_s = 0.1\n");
        Assert.Single((await LocateAsync("--site", _village.SitePath)).Json.GetProperty("events").EnumerateArray());

        // The trace is made to say that a pump at that place stopped just then.
        List<string[]> rows = [.. File.ReadAllLines(TracePath).Select(line => line.Split(','))];
        foreach (string[] row in rows.Where(row => row[1] == "b" && double.Parse(row[0], null) < 10))
        {
            row[7] = "1";
        }

        File.WriteAllLines(TracePath, rows.Select(row => string.Join(',', row)));
        JsonElement result = (await LocateAsync("--site", _village.SitePath)).Succeeded().Json;

        Assert.Empty(result.GetProperty("events").EnumerateArray());
        Assert.Equal("station_action", result.GetProperty("other_events")[0].GetProperty("kind").GetString());
    }

    [Theory]
    [InlineData("1", "warning: ")]
    [InlineData("10", "error: ")]
    public async Task A_coarse_trace_is_told_how_to_be_finer(string everyS, string verdict)
    {
        await SimulateAsync(everyS);

        CliRun run = await LocateAsync("--site", _village.SitePath);

        Assert.Contains($"{verdict}{TracePath}: the trace has a row every {everyS} s", run.Error);
        Assert.Contains("--every-s 0.02", run.Error);
    }

    [Theory]
    [InlineData("0,x,30,\n1,x,30,\n", "no pressures of any sensor, such as a/end")]
    [InlineData("0,a,30,\n1,a,30,\n1,a,31,\n", "has a row for this time already, at line 3")]
    public async Task A_trace_that_cannot_be_used_says_why(string rows, string message)
    {
        File.WriteAllText(TracePath, "time_s,station,end_m,discharge_m\n" + rows);

        CliRun run = await LocateAsync("--site", _village.SitePath);

        Assert.Equal(2, run.ExitCode);
        Assert.Contains(message, run.Error);
    }

    [Fact]
    public async Task The_sensors_come_from_one_place()
    {
        Assert.Contains("'--sensors' is required", (await LocateAsync()).Error);
        Assert.Contains(
            "--wave-speed cannot be given together with --site",
            (await LocateAsync("--site", _village.SitePath, "--wave-speed", "900")).Error);
    }

    private Task<JsonElement> SimulateAsync(string everyS, string tables = null) => CliRun.JsonAsync(
        "simulate", _village.Scenario(20, tables ?? SimulatedVillage.BurstAt(10)),
        "--out", TracePath, "--every-s", everyS);

    private Task<CliRun> LocateAsync(params string[] options) =>
        CliRun.RunAsync(["locate", "--pressures", TracePath, "--json", .. options]);
}
