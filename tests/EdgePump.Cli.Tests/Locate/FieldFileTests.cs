using System.Globalization;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace EdgePump.Cli.Tests.Locate;

/// <summary>The sample burst, on pipe C2-D2 at x 1220 and y 447, from files as a utility has them.</summary>
public sealed class FieldFileTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("0")]
    [InlineData("-999")]
    [InlineData("9999")]
    public async Task A_logger_that_drops_out_makes_no_burst_and_hides_none(string mark)
    {
        string[] lines = File.ReadAllLines(Sample("pressures.csv"));
        for (int row = 40; row < 44; row++)
        {
            string time = lines[row].Split(',')[0];
            lines[row] = string.Join(',', [time, .. Enumerable.Repeat(mark, 5)]);
        }

        CliRun run = await LocateAsync(
            Sample("sensors.csv"), Sample("town.inp"), _folder.Write("p.csv", string.Join('\n', lines)));

        Assert.Equal("C2-D2", Best(run).GetProperty("link").GetString());
        Assert.Contains("4 of the readings of sensor mill", run.Error);
    }

    [Theory]
    [InlineData("id,lat,lon", "degrees")]
    [InlineData("id,x,y", "degrees")]
    [InlineData("id,node", "degrees")]
    [InlineData("id,lat,lon,node", "feet")]
    public async Task A_network_that_can_be_put_on_the_Earth_gives_latitude_and_longitude(string header, string units)
    {
        JsonElement best = Best(await LocateAsync(SensorsInDegrees(header), Town(units)));

        Assert.Equal("C2-D2", best.GetProperty("link").GetString());
        Assert.Equal(Latitude(447), best.GetProperty("lat").GetDouble(), 0.0002);
        Assert.Equal(Longitude(1220), best.GetProperty("lon").GetDouble(), 0.0004);
    }

    [Fact]
    public async Task Degrees_alone_are_not_matched_to_a_map_in_metres()
    {
        CliRun run = await LocateAsync(SensorsInDegrees("id,lat,lon"), Sample("town.inp"));

        Assert.Equal(2, run.ExitCode);
        Assert.Contains("Add a column 'node'", run.Error);
    }

    [Fact]
    public async Task A_mistyped_latitude_is_left_out_and_a_map_in_feet_is_named()
    {
        string sensors = File.ReadAllText(SensorsInDegrees("id,lat,lon,node")).Replace("mill,52.", "mill,53.");

        CliRun run = await LocateAsync(_folder.Write("typo.csv", sensors), Town("feet"));

        Assert.False(Best(run).TryGetProperty("lat", out _));
        Assert.Contains("Left out lat and lon", run.Error);
        Assert.Contains("each about 0.305 m", run.Error);
    }

    [Fact]
    public async Task A_network_without_coordinates_gives_no_empty_map()
    {
        string bare = _folder.Write("bare.inp", File.ReadAllText(Sample("town.inp")).Split("[COORDINATES]")[0]);

        CliRun run = await CliRun.RunAsync("sensors", "plan", "--network", bare, "--map", _folder.PathOf("plan.svg"));

        Assert.Equal(2, run.ExitCode);
        Assert.Contains("[COORDINATES]", run.Error);
    }

    private static string Sample(string name) => Repository.PathOf($"tools/samples/bursts/{name}");

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private static double Latitude(double yM) => 52 + (yM / 111_267);

    private static double Longitude(double xM) => 5 + (xM / 68_678);

    private static JsonElement Best(CliRun run) =>
        Assert.Single(run.Succeeded().Json.GetProperty("events").EnumerateArray()).GetProperty("best");

    private static Task<CliRun> LocateAsync(string sensors, string network, string pressures = null) =>
        CliRun.RunAsync(
            "locate", "--json", "--sensors", sensors, "--network", network, "--pressures",
            pressures ?? Sample("pressures.csv"), "--wave-speed", "1000");

    private string SensorsInDegrees(string header)
    {
        static string CellOf(string column, string[] cells) => column switch
        {
            "id" => cells[0],
            "node" => cells[3],
            "lat" or "y" => Latitude(Number(cells[2])).ToString(CultureInfo.InvariantCulture),
            _ => Longitude(Number(cells[1])).ToString(CultureInfo.InvariantCulture),
        };

        string Row(string line) => string.Join(',', header.Split(',').Select(name => CellOf(name, line.Split(','))));

        IEnumerable<string> rows = File.ReadLines(Sample("sensors.csv")).Skip(1).Select(Row);
        return _folder.Write("sensors.csv", string.Join('\n', rows.Prepend(header)));
    }

    private string Town(string units)
    {
        string[] parts = File.ReadAllText(Sample("town.inp")).Split("[COORDINATES]");
        string redrawn = Regex.Replace(parts[1], @" +(-?\d+) +(-?\d+)", place =>
        {
            double xM = Number(place.Groups[1].Value);
            double yM = Number(place.Groups[2].Value);
            double x = units == "feet" ? 4e6 + (xM / 0.3048) : Longitude(xM);
            double y = units == "feet" ? yM / 0.3048 : Latitude(yM);
            return FormattableString.Invariant($" {x} {y}");
        });
        return _folder.Write("town.inp", $"{parts[0]}[COORDINATES]{redrawn}");
    }
}
