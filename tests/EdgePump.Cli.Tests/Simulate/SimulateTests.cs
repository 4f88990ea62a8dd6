using System.Globalization;
using System.Text.Json;

namespace EdgePump.Cli.Tests.Simulate;

public sealed class SimulateTests : IDisposable
{
    private static readonly string Audit = Repository.PathOf("tools/samples/scenarios/field/audit.toml");
    private static readonly string Hillside = Repository.PathOf("tools/samples/scenarios/hillside.toml");

    private readonly TempFolder _folder = new();

    private string Trace => _folder.PathOf("trace.csv");

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task The_trace_has_a_row_a_second_and_bears_out_the_figures()
    {
        CliRun run = (await CliRun.RunAsync("simulate", Audit, "--out", Trace, "--json")).Succeeded();

        string[] lines = File.ReadAllLines(Trace);
        Assert.StartsWith("time_s,station,end_m,setpoint_m,discharge_m,flow_m3h,speed_pct,pumps", lines[0]);
        Assert.Equal(Enumerable.Range(0, 901).Select(second => $"{second},main"),
            lines.Skip(1).Select(line => string.Join(',', line.Split(',')[..2])));
        JsonElement station = run.Json.GetProperty("stations")[0];
        Assert.Equal(lines.Skip(1).Average(line => Math.Abs(Cell(line, 2) - Cell(line, 3))),
            station.GetProperty("mean_abs_error_m").GetDouble(), 0.01);
        Assert.Equal(
            lines.Skip(1).Sum(line => Cell(line, 10)) / 3600, station.GetProperty("energy_kwh").GetDouble(), 0.02);
        Assert.Equal(1, station.GetProperty("starts").GetInt32());
        Assert.Contains("main refused a request: end.kp must be from 0 to 20", run.Error);
    }

    [Fact]
    public async Task Set_and_plant_take_the_place_of_the_files_own_and_a_chart_is_drawn()
    {
        string chart = _folder.PathOf("chart.svg");
        CliRun run = await CliRun.RunAsync(
            "simulate", Hillside, "--plant", "steady", "--set", "end.setpoint_m=20", "--set",
            "works:end.setpoint_m=22", "--out", Trace, "--chart", chart);

        Assert.Contains("on the steady plant", run.Succeeded().Output);
        Assert.Equal(22, Cell(File.ReadLines(Trace).Last(line => line.Contains(",works,")), 2), tolerance: 0.5);
        Assert.Contains("Pumps running", File.ReadAllText(chart));
    }

    [Theory]
    [InlineData("--set", "end.kp", "--set needs NAME=VALUE")]
    [InlineData("--set", "end.kq=1", "Did you mean 'end.kp'?")]
    [InlineData("--set", "end.kp=99", "must be from 0 to 20")]
    [InlineData("--set", "mian:end.kp=1", "there is no station 'mian'")]
    [InlineData("--set", "discharge.min_m=50", "must be below discharge.max_m")]
    [InlineData("--plant", "2", "--plant must be lumped, steady, rigid or elastic")]
    [InlineData("--plant", "elastic", "needs a [network]")]
    [InlineData("--every-s", "0", "--every-s must be from")]
    [InlineData("--chart", "chart.pdf", "must end in .png or .svg")]
    public async Task A_bad_option_is_explained_and_leaves_no_trace(string option, string value, string expected)
    {
        CliRun run = await CliRun.RunAsync("simulate", Audit, option, value, "--out", Trace);

        Assert.Equal(2, run.ExitCode);
        Assert.Contains(expected, run.Error);
        Assert.Empty(Directory.GetFiles(_folder.Root));
    }

    [Fact]
    public async Task A_mistyped_end_source_shows_as_an_alarm_though_it_came_in_the_run_in()
    {
        CliRun run = await CliRun.RunAsync("simulate", Hillside, "--plant", "steady", "--set", "works:end.source=tpo");

        Assert.Contains("At the end works is in alarm: remote_stale", run.Succeeded().Error);
    }

    [Fact]
    public async Task The_scenario_is_never_overwritten()
    {
        string copy = _folder.Write("my.toml", File.ReadAllText(Audit));

        Assert.Equal(2, (await CliRun.RunAsync("simulate", copy, "--out", copy)).ExitCode);
        Assert.Equal(File.ReadAllText(Audit), File.ReadAllText(copy));
    }

    private static double Cell(string line, int column) =>
        double.Parse(line.Split(',')[column], CultureInfo.InvariantCulture);
}
