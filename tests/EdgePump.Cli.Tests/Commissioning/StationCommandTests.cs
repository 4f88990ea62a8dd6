using System.Text;

namespace EdgePump.Cli.Tests.Commissioning;

public class StationCommandTests
{
    [Fact]
    public async Task Refusals_files_and_an_offline_station_are_told_plainly()
    {
        await using LiveStation live = await LiveStation.StartAsync();

        CliRun refused = await live.RunAsync("set", "north", "end.ti_s=50", "end.kp=21", "--json");
        Assert.Equal(
            (1, "end.kp"),
            (refused.ExitCode, refused.Json.GetProperty("errors")[0].GetProperty("name").GetString()));

        CliRun misspelt = await live.RunAsync("set", "north", "end.kq=1");
        Assert.Equal(2, misspelt.ExitCode);
        Assert.Contains("end.kp", misspelt.Error);

        string file = live.Folder.PathOf("edited.json");
        File.WriteAllText(
            file,
            "{\r\n// by hand\r\n\"values\": {\"end.kp\": \"0.50\", \"sleep.enabled\": \"Off\", "
                + "\"discharge.max_m\": 44,},}",
            Encoding.Unicode);
        var changes = (await live.RunAsync("set", "north", "--file", file, "--tuning-only", "--json"))
            .Succeeded()
            .Json.GetProperty("changes");
        Assert.Equal("end.kp", Assert.Single(changes.EnumerateArray()).GetProperty("name").GetString());
        var values = (await live.RunAsync("get", "north", "end", "--json")).Succeeded().Json.GetProperty("values");
        Assert.Equal((0.5, 60), (values.GetProperty("end.kp").GetDouble(), values.GetProperty("end.ti_s").GetDouble()));

        live.Kill();
        while (await IsListedOnlineAsync(live))
        {
            await Task.Delay(100);
        }

        CliRun offline = await live.RunAsync("set", "north", "end.kp=0.4");
        Assert.Equal(1, offline.ExitCode);
        Assert.Contains("offline", offline.Error);
    }

    [Fact]
    public async Task A_zone_is_set_by_its_name_and_an_offset_with_the_POSIX_sign_is_warned_of()
    {
        await using LiveStation live = await LiveStation.StartAsync();

        CliRun offset = await live.RunAsync("set", "north", "clock.zone=UTC+9");
        CliRun misspelt = await live.RunAsync("set", "north", "clock.zone=Asia/Tokio");
        (await live.RunAsync("set", "north", "clock.zone=Asia/Tokyo")).Succeeded();
        var values = (await live.RunAsync("get", "north", "clock", "--json")).Succeeded().Json.GetProperty("values");

        Assert.Contains("reads UTC+9 as UTC-09:00", offset.Succeeded().Error);
        Assert.Equal(1, misspelt.ExitCode);
        Assert.Contains("'Asia/Tokyo'", misspelt.Error);
        Assert.Equal("JST-9", values.GetProperty("clock.zone").GetString());
    }

    [Fact]
    public async Task A_setpoint_out_of_reach_is_warned_of_in_a_dry_run_a_change_and_an_undo()
    {
        await using LiveStation live = await LiveStation.StartAsync();

        CliRun dry = await live.RunAsync("set", "north", "end.setpoint_m=55", "--dry-run");
        CliRun set = await live.RunAsync("set", "north", "end.setpoint_m=55", "--json");
        CliRun mended = await live.RunAsync("set", "north", "end.setpoint_m=31");
        CliRun undone = await live.RunAsync("undo", "north");

        Assert.All([dry, set, undone], run => Assert.Contains("discharge.max_m, 45", run.Succeeded().Error));
        Assert.Equal("end.setpoint_m", set.Json.GetProperty("warnings")[0].GetProperty("name").GetString());
        Assert.DoesNotContain("discharge.max_m", mended.Succeeded().Error);
    }

    [Fact]
    public async Task Gains_that_fail_the_check_are_not_sent()
    {
        await using LiveStation live = await LiveStation.StartAsync();
        File.Copy(Repository.PathOf("tools/samples/scenarios/hillside.inp"), live.Folder.PathOf("hillside.inp"));
        string scenario = live.Folder.Write(
            "north.toml",
            File.ReadAllText(Repository.PathOf("tools/samples/scenarios/hillside.toml"))
                .Replace("\"works\"", "\"north\""));

        CliRun run = await live.RunAsync(
            "set", "north", "end.kp=10", "end.ti_s=2", "end.max_step_pct=10", "--check", scenario);

        Assert.Equal(1, run.ExitCode);
        Assert.Contains("not stable", run.Error);
        Assert.Equal(0, (await live.RunAsync("get", "north", "--json")).Json.GetProperty("revision").GetInt32());
    }

    [Theory]
    [InlineData("{\"version\":2,\"values\":{}}", "version is 2")]
    [InlineData("{\"values\":{\"end.kp\":1,\"end.kp\":2}}", "twice")]
    [InlineData("{\n\"values\":{\"end.kp\":0,6}}", "line 2")]
    [InlineData("[1]", "needs \"values\"")]
    public async Task A_bad_settings_file_is_refused_before_any_connection(string text, string cause)
    {
        using var folder = new TempFolder();

        CliRun run = await CliRun.RunAsync(
            "station", "set", "north", "--file", folder.Write("f.json", text), "--broker",
            $"mqtt://127.0.0.1:{Loopback.FreePort()}");

        Assert.Equal(2, run.ExitCode);
        Assert.Contains(cause, run.Error);
    }

    private static async Task<bool> IsListedOnlineAsync(LiveStation live)
    {
        CliRun list = await live.RunAsync("list", "--json");
        return list.Json.GetProperty("stations")[0].GetProperty("online").GetBoolean();
    }
}
