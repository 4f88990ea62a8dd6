using System.Text.Json;

namespace EdgePump.Cli.Tests.Locate;

/// <summary>
/// The samples' burst is on pipe C2-D2 at 376 m with 47 m3/h; their hydrant test is at A2 with waves of 945 m/s.
/// </summary>
public sealed class LocateOnNetworkTests : IDisposable
{
    private static readonly string[] Town =
    [
        "--json", "--sensors", Sample("sensors.csv"), "--network", Sample("town.inp"),
    ];
    private static readonly string[] Locate = ["locate", .. Town, "--pressures", Sample("pressures.csv")];

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task The_sample_log_gives_the_pipe_the_offset_the_flow_and_both_methods()
    {
        CliRun run = await CliRun.RunAsync([
            .. Locate, "--wave-speed", "1000", "--geojson", _folder.PathOf("o.json"), "--map",
            _folder.PathOf("o.svg"),
        ]);

        JsonElement burst = Assert.Single(run.Succeeded().Json.GetProperty("events").EnumerateArray());
        Assert.Equal("C2-D2", burst.GetProperty("best").GetProperty("link").GetString());
        Assert.Equal(376, burst.GetProperty("best").GetProperty("offset_m").GetDouble(), 30.0);
        Assert.Equal(47, burst.GetProperty("flow_m3h").GetDouble(), 7.0);
        Assert.Equal("C2-D2", Assert.Single(burst.GetProperty("candidates").EnumerateArray()).GetString());
        Assert.Equal(520, burst.GetProperty("candidate_length_m").GetDouble());
        double withoutNetworkKm2 = burst.GetProperty("without_network").GetProperty("region_area_km2").GetDouble();
        Assert.True(withoutNetworkKm2 > burst.GetProperty("region_area_km2").GetDouble());
        Assert.Contains("\"role\":\"candidate\"", File.ReadAllText(_folder.PathOf("o.json")));
        Assert.Contains("90 % set", File.ReadAllText(_folder.PathOf("o.svg")));
    }

    [Fact]
    public async Task A_network_without_coordinates_or_wave_speed_still_gives_the_pipe()
    {
        string text = File.ReadAllText(Sample("town.inp"));
        string bare = _folder.Write("bare.inp", text[..text.IndexOf("[COORDINATES]", StringComparison.Ordinal)]);

        CliRun run = await CliRun.RunAsync(
            "locate", "--json", "--sensors", Sample("sensors.csv"), "--network", bare, "--pressures",
            Sample("pressures.csv"), "--geojson", _folder.PathOf("o.json"));

        JsonElement best = run.Succeeded().Json.GetProperty("events")[0].GetProperty("best");
        Assert.Equal(
            ("C2-D2", JsonValueKind.Null),
            (best.GetProperty("link").GetString(), best.GetProperty("x_m").ValueKind));
        Assert.Contains("No wave speed or material", run.Error);
    }

    [Fact]
    public async Task A_hydrant_test_at_a_known_draw_is_no_burst()
    {
        CliRun run = await CliRun.RunAsync(
            ["locate", .. Town, "--pressures", Sample("hydrant-test.csv"), "--known-draws",
                _folder.Write("d.csv", "name,node\nfire drill,a2\n")]);

        Assert.Empty(run.Succeeded().Json.GetProperty("events").EnumerateArray());
        Assert.Equal("known_draw", run.Json.GetProperty("other_events")[0].GetProperty("kind").GetString());
    }

    [Fact]
    public async Task The_hydrant_test_gives_the_wave_speed()
    {
        CliRun run = await CliRun.RunAsync(
            ["sensors", "wave-speed", .. Town, "--pressures", Sample("hydrant-test.csv"), "--at", "A2"]);

        Assert.Equal(945, run.Succeeded().Json.GetProperty("wave_speed_ms").GetDouble(),
            2 * run.Json.GetProperty("std_ms").GetDouble());
        Assert.InRange(run.Json.GetProperty("std_ms").GetDouble(), 5, 70);
    }

    [Fact]
    public async Task A_plan_names_the_next_junctions_and_without_a_network_uses_the_sizing_rule()
    {
        CliRun plan = await CliRun.RunAsync([
            "sensors", "plan", .. Town, "--add", "2", "--map", _folder.PathOf("plan.svg"),
        ]);
        CliRun rule = await CliRun.RunAsync("sensors", "plan", "--json", "--period", "0.5", "--region-km2", "0.025");

        string node = plan.Succeeded().Json.GetProperty("next")[1].GetProperty("node").GetString();
        Assert.Contains($"2. {node}", File.ReadAllText(_folder.PathOf("plan.svg")));
        Assert.Equal(6, rule.Succeeded().Json.GetProperty("sensors_needed").GetInt32());
    }

    [Theory]
    [InlineData("--pipes", "link,material\nC2-D2,cheese\n", "line 2")]
    [InlineData("--pipes", "link,wave_speed\nC2-D2,1000\nC2-D9,400\n", "line 3")]
    [InlineData("--pipes", "link,wave_speed\nC2-D2,1.2\n", "m/s")]
    [InlineData("--known-draws", "name,node\ntank,Z9\n", "not a node")]
    public async Task A_bad_row_is_refused_with_its_line(string option, string text, string message)
    {
        CliRun run = await CliRun.RunAsync([.. Locate, option, _folder.Write("bad.csv", text)]);

        Assert.Equal(2, run.ExitCode);
        Assert.Contains(message, run.Error);
    }

    private static string Sample(string name) => Repository.PathOf($"tools/samples/bursts/{name}");
}
