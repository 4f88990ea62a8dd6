using System.Text;
using System.Text.Json;

namespace EdgePump.Cli.Tests.Locate;

public sealed class LocateTests : IDisposable
{
    private const string Sensors = "id,x,y\nA,0,0\nB,3000,0\nC,0,3000\nD,3000,3000\n";

    // A burst at (1000, 800), at 1000 m/s.
    private const string Arrivals = "sensor,time\nA,1.281\nB,2.154\nC,2.417\nD,2.973\n";

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [SkippableTheory]
    [InlineData("a", 1.22, """[["A1","A3"]]""")]
    [InlineData("b", 2.51, "[]")]
    public async Task The_two_real_bursts_give_the_checked_areas_and_a_sampling_period_widens_them(
        string block, double areaKm2, string dropped)
    {
        string[] args =
        [
            "locate", "--json", "--wave-speed", "620:800", "--bounds", "-4000,-4000,6000,6000",
            "--sensors", Prerequisite.ReferenceData($"bursts/block-{block}.sensors.csv"),
            "--arrivals", Prerequisite.ReferenceData($"bursts/block-{block}.arrivals.csv"),
        ];

        JsonElement exact = OnlyEvent(await CliRun.RunAsync(args));
        JsonElement sampled = OnlyEvent(await CliRun.RunAsync([.. args, "--period", "0.85"]));

        Assert.Equal(areaKm2, exact.GetProperty("region_area_km2").GetDouble(), 0.01);
        Assert.Equal(dropped, JsonSerializer.Serialize(exact.GetProperty("dropped_pairs")));
        Assert.True(sampled.GetProperty("region_area_km2").GetDouble() > 2 * areaKm2);
    }

    [Fact]
    public async Task Files_from_a_european_spreadsheet_give_the_same_answer()
    {
        CliRun clean = await LocateAsync(Sensors, Arrivals, "--json");
        CliRun saved = await LocateAsync(
            "Loggers, north zone\r\n\r\nY;X;ID\r\n0;0;A\r\n0;3000,0;B\r\n3000;0;C\r\n3000;3000;D\r\n",
            "TIME;Sensor\r\n2,973;d\r\n1,281;a\r\n2,417;c\r\n2,154;b\r\n",
            "--json");

        Assert.Equal(clean.Succeeded().Output, saved.Succeeded().Output);
        Assert.Equal(1000, OnlyEvent(clean).GetProperty("best").GetProperty("x_m").GetDouble(), 60.0);
        Assert.Contains("assumed 300 to 1300 m/s", clean.Error);
        Assert.Contains("No service area", clean.Error);
    }

    [Fact]
    public async Task Degrees_and_timestamps_come_back_as_degrees_and_timestamps_with_geojson_and_a_map()
    {
        CliRun run = await LocateAsync(
            "id,lat,lon\nA,0,30\nB,0,30.02695\nC,0.02713,30\nD,0.02713,30.02695\n",
            Arrivals.Replace(",1.", ",2024-07-01 03:00:01.").Replace(",2.", ",2024-07-01 03:00:02."),
            "--json",
            "--wave-speed",
            "1000",
            "--timezone",
            "Africa/Kampala",
            "--geojson",
            _folder.PathOf("o.geojson"),
            "--map",
            _folder.PathOf("o.png"));

        JsonElement burst = OnlyEvent(run);
        Assert.Equal("2024-07-01T03:00:01.281+03:00", burst.GetProperty("time").GetString());
        Assert.Equal(0.00723, burst.GetProperty("best").GetProperty("lat").GetDouble(), 0.0003);
        Assert.Equal(30.009, burst.GetProperty("region").GetProperty("coordinates")[0][0][0].GetDouble(), 0.002);
        JsonElement features = JsonDocument
            .Parse(File.ReadAllText(_folder.PathOf("o.geojson")))
            .RootElement.GetProperty("features");
        Assert.Equal(
            ["region", "best", "sensor"],
            features
                .EnumerateArray()
                .Select(each => each.GetProperty("properties").GetProperty("role").GetString())
                .Distinct());
        Assert.Equal("PNG"u8.ToArray(), File.ReadAllBytes(_folder.PathOf("o.png"))[1..4]);
    }

    [Theory]
    [InlineData(5, 1)]
    [InlineData(0, 0)]
    public async Task A_log_in_bar_goes_through_the_stations_detector_and_a_broken_wire_is_no_burst(
        double dropM,
        int bursts)
    {
        var random = new Random(1);
        var log = new StringBuilder("time,A (bar),B (bar),C (bar),D (bar)\n");
        for (double t = 0; t < 60; t += 0.05)
        {
            double[] pressuresM =
            [
                .. new[] { 11.281, 12.154, 12.417, 12.973 }.Select(arrivalS =>
                    40 - (dropM * Math.Clamp((t - arrivalS) / 0.2, 0, 1)) + (0.1 * random.NextDouble())),
            ];
            pressuresM[1] = t > 45 ? 0 : pressuresM[1];
            log.AppendJoin(',', pressuresM.Select(pressureM => $"{pressureM * 0.0980665:0.0000}").Prepend($"{t:0.00}"))
                .Append('\n');
        }

        CliRun run = await CliRun.RunAsync(
            "locate", "--json", "--wave-speed", "950:1050", "--sensors", _folder.Write("s.csv", Sensors), "--pressures",
            _folder.Write("p.csv", log.ToString()));

        JsonElement[] events = [.. run.Succeeded().Json.GetProperty("events").EnumerateArray()];
        Assert.Equal(bursts, events.Length);
        Assert.All(events, burst => Assert.Equal(800, burst.GetProperty("best").GetProperty("y_m").GetDouble(), 30.0));
        Assert.Equal("sensor_fault", Assert.Single(run.Json.GetProperty("other_events").EnumerateArray())
            .GetProperty("kind").GetString());
    }

    [Theory]
    [InlineData("sensor,time\nA,0\nB,1\n", "three sensors")]
    [InlineData("sensor,time\nA,0\nB,2.8\nC,2.8\nD,0.1\n", "fit no place")]
    [InlineData("sensor,time\nA,0\nB,60\nC,300\n", "fit no place")]
    public async Task Arrivals_that_cannot_be_located_get_a_plain_explanation(string arrivals, string explanation)
    {
        CliRun run = await LocateAsync(Sensors, arrivals, "--wave-speed", "950:1050");

        Assert.Equal(1, run.ExitCode);
        Assert.Contains(explanation, run.Error);
        Assert.DoesNotContain("No burst.", run.Output);
    }

    [Theory]
    [InlineData(Sensors, "sensor,time\nA,0\nE,1\n", "a.csv, line 3")]
    [InlineData(Sensors, "sensor,time\nA,0\nB,soon\n", "a.csv, line 3")]
    [InlineData(Sensors + "a,5,5\n", Arrivals, "s.csv, line 6")]
    [InlineData("id,lat,lon\nA,139.7,35.6\n", Arrivals, "swapped")]
    [InlineData("id,x,y\nA,139.70,35.60\nB,139.72,35.61\n", Arrivals, "degrees")]
    [InlineData("id,node\nA,J1\n", Arrivals, "network")]
    [InlineData(Sensors, Arrivals, "--wave-speed", "--wave-speed", "800:620")]
    [InlineData(Sensors, Arrivals, "--bounds", "--bounds", "0,0,NaN,5")]
    [InlineData(Sensors, Arrivals, "--period", "--period", "-1")]
    [InlineData(Sensors, Arrivals, "either", "--pressures", "p.csv")]
    public async Task Bad_input_is_refused_with_its_place(
        string sensors,
        string arrivals,
        string message,
        params string[] options)
    {
        CliRun run = await LocateAsync(sensors, arrivals, options);

        Assert.Equal(2, run.ExitCode);
        Assert.Contains(message, run.Error);
    }

    [Fact]
    public async Task An_input_is_never_overwritten()
    {
        CliRun run = await LocateAsync(Sensors, Arrivals, "--geojson", _folder.PathOf("s.csv"));

        Assert.Equal(2, run.ExitCode);
        Assert.Equal(Sensors, File.ReadAllText(_folder.PathOf("s.csv")));
    }

    private static JsonElement OnlyEvent(CliRun run) =>
        Assert.Single(run.Succeeded().Json.GetProperty("events").EnumerateArray());

    private Task<CliRun> LocateAsync(string sensors, string arrivals, params string[] options) =>
        CliRun.RunAsync([
            "locate", "--sensors", _folder.Write("s.csv", sensors), "--arrivals", _folder.Write("a.csv", arrivals),
            .. options,
        ]);
}
