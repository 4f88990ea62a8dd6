using System.Globalization;
using System.Text.Json;
using EdgePump.Hydraulics;

namespace EdgePump.Cli.Tests.Network;

public sealed class EstimationCommandTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task Estimate_finds_that_the_village_draws_more_than_its_model()
    {
        JsonElement result = (await Run("estimate", Sample("hillside-readings.csv"), "--json")).Succeeded().Json;
        Assert.Equal(
            1.25 * 27 * 3.6 * 1.1,
            Results("demand.csv").Where(row => row.Key.TimeS == 133_200).Sum(row => row.Value),
            6.0);
        Assert.InRange(Results("head_std.csv")[(133_200, "Orchard")], 0.001, 0.5);
        Assert.Equal(result.GetProperty("steps").GetInt32() * 15, Results("flow.csv").Count);
        Assert.Equal(3, result.GetProperty("next_meters").GetArrayLength());
    }

    [Fact]
    public async Task Estimate_counts_outliers_under_the_released_json_key()
    {
        string readings = _folder.Write("one.csv", "time_s,kind,id,value\n0,pressure,School,35\n");

        CliRun text = (await Run("estimate", readings)).Succeeded();
        CliRun json = (await Run("estimate", readings, "--json")).Succeeded();

        Assert.Contains("Outliers", text.Output);
        Assert.Equal(
            ["kind", "id", "readings", "wild", "rms_error_m", "rms_error_m3h"],
            json.Json.GetProperty("sensors")[0].EnumerateObject().Select(property => property.Name));
    }

    [Fact]
    public async Task A_prediction_does_not_use_the_readings_of_its_own_time()
    {
        const string Readings = "time_s,kind,id,value\n0,pressure,School,35\n600,pressure,School,";
        (await Run("estimate", _folder.Write("a.csv", Readings + "35"))).Succeeded();
        var first = Results("head.csv");
        (await Run("estimate", _folder.Write("b.csv", Readings + "34"))).Succeeded();
        Assert.Equal(first, Results("head.csv"));
    }

    [Fact]
    public async Task Timestamps_follow_the_models_day_and_are_written_as_unix_seconds()
    {
        string readings = _folder.Write(
            "local.csv",
            "Time;Kind;Id;Value\n25.03.2027 18:30;Pressure;School;33,5\n25.03.2027 18:45;Pressure;School;NaN\n");
        (await Run("estimate", readings, "--timezone", "Europe/Rome")).Succeeded();
        double unixS = new DateTimeOffset(2027, 3, 25, 17, 30, 0, TimeSpan.Zero).ToUnixTimeSeconds();
        Assert.Equal(6 * 1.6 * 3.6, Results("demand.csv")[(unixS, "Market")], 0.001);
    }

    [Theory]
    [InlineData("estimate", "0,head,Scool,60", "line 2", "Did you mean")]
    [InlineData("estimate", "0,flow,School,60", "line 2", "is not a link")]
    [InlineData("estimate", "0,speed,School,60", "line 2", "is not one of head")]
    [InlineData("estimate", "0,opening,LowZone,140", "line 2", "from 0 to 100")]
    [InlineData("estimate", "-5,head,School,60", "line 2", "after the model's start")]
    [InlineData("estimate", "0,chlorine,School,1", "bad.csv", "no head, pressure or flow")]
    [InlineData("calibrate", "0,head,Hilltop,60", "error", "nothing to fit to")]
    [InlineData("quality", "0,chlorine,School,1", "error", "--dose")]
    public async Task Readings_that_cannot_be_used_are_refused_and_nothing_is_written(
        string command, string row, string place, string cause)
    {
        CliRun run = await Run(command, _folder.Write("bad.csv", $"time_s,kind,id,value\n{row}\n"));
        Assert.Equal(2, run.ExitCode);
        Assert.Contains(place, run.Error);
        Assert.Contains(cause, run.Error);
        Assert.False(Path.Exists(_folder.PathOf("out")));
    }

    [Fact]
    public async Task Calibrate_writes_the_fitted_roughness_into_the_model()
    {
        string[] options = ["--fit", "roughness", "--group-by", "diameter", "--json"];
        JsonElement result = (await Run("calibrate", Sample("hillside-survey.csv"), options)).Succeeded().Json;
        JsonElement group = result
            .GetProperty("groups")
            .EnumerateArray()
            .Single(each => each.GetProperty("name").GetString() == "200 mm");
        Assert.Equal(90, group.GetProperty("value").GetDouble(), 3 * group.GetProperty("std").GetDouble());
        Assert.Equal(
            group.GetProperty("value").GetDouble(),
            ((Pipe)InpFile.Read(_folder.PathOf("out")).FindLink("P2")).Roughness,
            0.001);
        Assert.InRange(result.GetProperty("head_rms_after_m").GetDouble(), 0, 0.06);
        Assert.Empty(result.GetProperty("warnings").EnumerateArray());
    }

    [Theory]
    [InlineData(
        "0,pressure,School,40.23",
        "0,pressure,School,-9999",
        "head readings by far more than the rest: School at time_s 0")]
    [InlineData(
        "0,pressure,School,40.23",
        "0,pressure,School,0",
        "head readings by far more than the rest: School at time_s 0")]
    [InlineData(
        "0,flow,WellPump,131.2",
        "0,flow,WellPump,1312",
        "flow readings by far more than the rest: WellPump at time_s 0")]
    public async Task Calibrate_names_a_loggers_dropout_that_spoils_the_fit(string good, string bad, string warning)
    {
        string survey = (await File.ReadAllTextAsync(Sample("hillside-survey.csv"))).Replace(
            good, bad, StringComparison.Ordinal);
        Assert.Contains(warning, (await Run("calibrate", _folder.Write("survey.csv", survey))).Succeeded().Error);
    }

    [Fact]
    public async Task The_neural_method_warns_when_the_truth_is_outside_its_range()
    {
        string[] neural =
        [
            "--groups", _folder.Write("groups.csv", "pipe,group\nP1,rising main\n"), "--method", "neural", "--range",
        ];
        string survey = _folder.Write(
            "survey.csv",
            string.Join(
                '\n',
                File.ReadLines(Sample("hillside-survey.csv"))
                    .Where(line => line.StartsWith("0,", StringComparison.Ordinal))));
        Assert.Contains(
            "outside the training range",
            (await Run("calibrate", survey, [.. neural, "140:160"])).Succeeded().Error);
    }

    [Fact]
    public async Task Quality_fits_the_samples_maps_the_low_taps_and_gives_a_dose_that_cures_them()
    {
        string[] options = ["--min-chlorine", "0.42", "--json", "--dose"];
        JsonElement result = (await Run("quality", Sample("hillside-samples.csv"),
            [.. options, "0.6", "--map", _folder.PathOf("map.svg")])).Succeeded().Json;
        Assert.InRange(result.GetProperty("chlorine_fit").GetProperty("correlation").GetDouble(), 0.95, 1);
        Assert.NotEqual(0, result.GetProperty("results")[1].GetProperty("failing").GetArrayLength());
        Assert.Contains("Below 0.42 mg/L", File.ReadAllText(_folder.PathOf("map.svg")));
        string Number(JsonElement parent, string key) => parent.GetProperty(key).GetRawText();
        JsonElement cured = (await Run("quality", null, [
            .. options, Number(result, "least_dose_mg_l"), "--decay-k0", Number(result.GetProperty("decay"), "k0"),
            "--decay-kd", Number(result.GetProperty("decay"), "kd")])).Succeeded().Json;
        Assert.Equal(0, cured.GetProperty("results")[1].GetProperty("failing").GetArrayLength());
    }

    [Fact]
    public async Task Solve_writes_the_age_where_the_model_names_no_quality()
    {
        (await Run("solve", null, "--quality", "--at-h", "0;1,5")).Succeeded();
        Assert.Equal([0, 5400], Results("quality.csv").Keys.Select(key => key.TimeS).Distinct());
        Assert.Equal(0, Results("quality.csv")[(5400, "Well")]);
        Assert.InRange(Results("quality.csv")[(5400, "Hilltop")], 1.3, 1.5);
    }

    private static string Sample(string name) => Repository.PathOf($"tools/samples/networks/{name}");

    private Task<CliRun> Run(string command, string observations, params string[] options) => CliRun.RunAsync(
        ["network", command, Sample("hillside.inp"), "--out", _folder.PathOf("out"),
            .. observations is null ? [] : new[] { "--observations", observations }, .. options]);

    private Dictionary<(double TimeS, string Id), double> Results(string name) =>
        File.ReadLines(Path.Combine(_folder.PathOf("out"), name)).Skip(1).Select(line => line.Split(',')).ToDictionary(
            row => (double.Parse(row[0], CultureInfo.InvariantCulture), row[1]),
            row => double.Parse(row[2], CultureInfo.InvariantCulture));
}
