using System.Text.Json;

namespace EdgePump.Cli.Tests.Pressure;

public sealed class PressureCommandTests : IDisposable
{
    private readonly TempFolder _folder = new();

    [Fact]
    public async Task Savings_give_the_papers_discharge_and_leakage_under_their_fixed_keys()
    {
        JsonElement json = (await CliRun.RunAsync(
            "pressure", "savings", Sample("thirteen-nodes.inp"), "--source", "station", "--min-pressure", "20",
            "--leak-coefficient", "5.95e-5",
            "--leak-exponent", "1.11", "--demand-ratio", "0.8", "--leak-in-demand", "--json")).Succeeded().Json;

        Assert.Equal(38.40, json.GetProperty("discharge_m").GetDouble(), tolerance: 0.4);
        Assert.Equal(25.75 * 3.6, json.GetProperty("leak_m3h").GetDouble(), tolerance: 0.03 * 25.75 * 3.6);
    }

    [Fact]
    public async Task A_log_gives_settings_whose_curve_then_gives_the_savings()
    {
        string log = Sample("station-log.csv");
        string settings = _folder.PathOf("curve.json");

        CliRun fit = await CliRun.RunAsync(
            "pressure", "fit", log, "--setpoint", "30", "--settings", settings, "--chart", _folder.PathOf("fit.svg"));
        CliRun savings = await CliRun.RunAsync(
            "pressure", "savings", "--curve", settings, "--pattern", log, "--min-pressure", "30", "--known-loss",
            "1500", "--energy-price", "0.2", "--chart", _folder.PathOf("savings.svg"), "--json");

        Assert.Contains("station diff", fit.Succeeded().Error);
        JsonElement values = JsonElement.Parse(File.ReadAllText(settings)).GetProperty("values");
        Assert.Equal(3.03, values.GetProperty("headloss.exponent").GetDouble(), tolerance: 0.1);
        Assert.Equal(-2, values.GetProperty("headloss.static_m").GetDouble(), tolerance: 0.1);
        Assert.Equal("estimated", values.GetProperty("control.mode").GetString());
        Assert.Equal(
            1500, savings.Succeeded().Json.GetProperty("fixed").GetProperty("leak_m3").GetDouble(), tolerance: 0.1);
        Assert.InRange(savings.Json.GetProperty("saved_per_day").GetProperty("leak_m3").GetDouble(), 150, 400);
    }

    [Fact]
    public async Task A_log_in_bar_with_a_dead_sensor_and_its_own_names_gives_the_same_curve()
    {
        const double BarPerM = 0.0980665;
        static string Row(int row)
        {
            bool isSensorDead = row % 10 == 0;
            double endM = isSensorDead ? 0 : 38 - (row * row / 160.0);
            return $"{60 * row};{endM * BarPerM};{row / 3.6};{40 * BarPerM}".Replace('.', ',');
        }

        IEnumerable<string> rows = Enumerable.Range(1, 40).Select(Row);
        string log = _folder.Write("log.csv", "Zeit;Ende (bar);Q (L/s);Werk (bar)\n" + string.Join('\n', rows));

        CliRun unnamed = await CliRun.RunAsync("pressure", "fit", log);
        JsonElement json =
            await CliRun.JsonAsync("pressure", "fit", log, "--discharge", "Werk", "--flow", "3", "--end", "Ende");

        Assert.Equal(2, unnamed.ExitCode);
        Assert.Contains("--discharge", unnamed.Error);
        Assert.Equal(4, json.GetProperty("rows_left_out").GetInt32());
        Assert.Equal(2, json.GetProperty("curve").GetProperty("exponent").GetDouble(), tolerance: 0.01);
        Assert.Equal(2, json.GetProperty("curve").GetProperty("static_m").GetDouble(), tolerance: 0.01);
    }

    [Fact]
    public async Task The_night_study_ends_in_a_valve_schedule_and_a_test_of_the_night_flow()
    {
        CliRun run = await CliRun.RunAsync(
            "pressure", "night", Sample("night.toml"), "--settings", _folder.PathOf("valve.json"), "--chart",
            _folder.PathOf("night.svg"));

        string schedule = JsonElement.Parse(File.ReadAllText(_folder.PathOf("valve.json"))).GetProperty("values")
            .GetProperty("valve.schedule").GetString();
        Assert.Contains("=21", schedule);
        Assert.Contains(schedule, run.Succeeded().Output);
        Assert.Contains("significant", run.Output);
    }

    [Fact]
    public async Task A_discharge_flow_or_a_setpoint_is_not_taken_for_a_measured_pressure()
    {
        IEnumerable<string> rows = File.ReadLines(Sample("station-log.csv")).Skip(1).Select(line => line.Split(','))
            .Select(cells => $"{cells[0]},{cells[2]},45,{cells[1]},{cells[3]}\n");
        string log = _folder.Write(
            "log.csv",
            "Time,Discharge flow,Discharge setpoint,Discharge pressure,End\n" + string.Concat(rows));

        JsonElement json = (await CliRun.RunAsync("pressure", "fit", log, "--json")).Succeeded().Json;

        Assert.Equal(-2, json.GetProperty("curve").GetProperty("static_m").GetDouble(), tolerance: 0.1);
    }

    [Fact]
    public async Task A_wrong_elevation_that_inflates_the_surplus_gives_no_schedule()
    {
        string study = _folder.Write("night.toml", File.ReadAllText(Sample("night.toml"))
            .Replace("elevation_m = 12", "elevation_m = 2").Replace("elevation_m = 16", "elevation_m = 6"));
        File.Copy(Sample("daily-reports.csv"), _folder.PathOf("daily-reports.csv"));

        CliRun run = await CliRun.RunAsync("pressure", "night", study, "--settings", _folder.PathOf("valve.json"));

        Assert.Equal(1, run.ExitCode);
        Assert.Contains("does not explain 'school' (R 0.99", run.Error);
        Assert.False(File.Exists(_folder.PathOf("valve.json")));
    }

    [Fact]
    public async Task A_source_behind_a_modelled_pump_is_warned_of_and_gives_no_settings()
    {
        string network = _folder.Write("pumped.inp", """
            [JUNCTIONS]
            outlet 0 0
            town 0 100
            [RESERVOIRS]
            well 0
            [PIPES]
            main outlet town 1000 200 120
            [PUMPS]
            lift well outlet HEAD 1
            [CURVES]
            1 100 60
            [OPTIONS]
            Units CMH
            """);

        CliRun run = await CliRun.RunAsync(
            "pressure", "savings", network, "--min-pressure", "20", "--settings", _folder.PathOf("s.json"));

        Assert.Equal(1, run.ExitCode);
        Assert.Contains("the model's pumps add their head", run.Error);
        Assert.Contains("something other than this source", run.Error);
    }

    [Theory]
    [InlineData("'--min-pressure' is required")]
    [InlineData("is not a reservoir or a tank", "--min-pressure", "20", "--source", "13")]
    [InlineData("use a decimal point", "--min-pressure", "20,500")]
    [InlineData("not both", "--min-pressure", "20", "--leak-coefficient", "1e-5", "--known-loss", "100")]
    [InlineData("either a network or --curve", "--min-pressure", "20", "--curve", "curve.json")]
    public async Task A_wrong_option_exits_2_with_its_cause(string message, params string[] options)
    {
        CliRun run = await CliRun.RunAsync(["pressure", "savings", Sample("thirteen-nodes.inp"), .. options]);

        Assert.Equal(2, run.ExitCode);
        Assert.Contains(message, run.Error);
    }

    public void Dispose() => _folder.Dispose();

    private static string Sample(string name) => Repository.PathOf($"tools/samples/pressure/{name}");
}
