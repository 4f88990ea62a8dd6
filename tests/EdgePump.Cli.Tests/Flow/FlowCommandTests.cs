using System.Globalization;
using System.Text;
using System.Text.Json;

namespace EdgePump.Cli.Tests.Flow;

public sealed class FlowCommandTests : IDisposable
{
    private static readonly string Sample = Repository.PathOf("tools/samples/flows/inflow.csv");
    private static readonly string[] Zone = ["--timezone", "Europe/Amsterdam"];

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task The_samples_burst_is_found_and_drawn()
    {
        string holidays = Repository.PathOf("tools/samples/flows/holidays.csv");
        CliRun run = await Watch(Sample, "--holidays", holidays, "--charts", _folder.PathOf("charts"));
        JsonElement alarm = Assert.Single(run.Json.GetProperty("alarms").EnumerateArray());
        Assert.Equal("2024-04-09T14:45:00+02:00", alarm.GetProperty("start").GetString());
        Assert.Equal(TimeSpan.FromHours(2), alarm.GetProperty("end").GetDateTimeOffset().Offset);
        Assert.InRange(alarm.GetProperty("excess").GetDouble(), 11, 13);
        Assert.InRange(alarm.GetProperty("volume_m3").GetDouble(), 220, 270);
        Assert.Equal("PNG"u8, File.ReadAllBytes(alarm.GetProperty("chart").GetString()).AsSpan(1, 3));
        Assert.Equal("steady", run.Json.GetProperty("night_flow").GetProperty("trend").GetString());
    }

    [Fact]
    public async Task A_european_export_newest_first_gives_the_same_result()
    {
        static string EuropeanRow(string line)
        {
            string[] cells = line.Split(',');
            DateTime time = DateTime.Parse(cells[0], CultureInfo.InvariantCulture);
            string timeText = $"{time:d-M-yyyy H:mm}".Replace(" 0:00", "");
            return $"{cells[1].Replace('.', ',')};{timeText}";
        }

        IEnumerable<string> rows = File.ReadLines(Sample).Skip(1).Reverse().Select(EuropeanRow);
        File.WriteAllText(
            _folder.PathOf("export.txt"),
            "Noord\r\n\r\nDebiet [m3/h];Tijd\r\n" + string.Join("\r\n", rows),
            Encoding.Unicode);
        Assert.Equal((await Watch(Sample)).Output, (await Watch(_folder.PathOf("export.txt"))).Output);
    }

    [Fact]
    public async Task A_forecast_keeps_the_files_step_and_unit_and_is_scored()
    {
        JsonElement json = await CliRun.JsonAsync([
            "flow", "forecast", Sample, .. Zone, "--from", "2024-04-02", "--hours", "48", "--backtest",
            "--out", _folder.PathOf("f.csv"), "--chart", _folder.PathOf("f.svg"),
        ]);
        JsonElement[] points = [.. json.GetProperty("forecast").EnumerateArray()];
        Assert.Equal((192, "2024-04-02T00:15:00+02:00"), (points.Length, points[1].GetProperty("time").GetString()));
        Assert.All(points, point =>
            Assert.InRange(
                point.GetProperty("value").GetDouble(),
                point.GetProperty("low").GetDouble(),
                point.GetProperty("high").GetDouble()));
        Assert.InRange(json.GetProperty("backtest").GetProperty("ratio").GetDouble(), 0.5, 1);
        Assert.Equal("time,value (m3/h),low (m3/h),high (m3/h)", File.ReadLines(_folder.PathOf("f.csv")).First());
        Assert.Contains("90 % band", File.ReadAllText(_folder.PathOf("f.svg")));
    }

    [Fact]
    public async Task Inspect_shows_the_gap_and_the_stuck_meter()
    {
        string output = (await CliRun.RunAsync(["flow", "inspect", Sample, .. Zone])).Succeeded().Output;
        Assert.Matches(@"Step +15 min", output);
        Assert.Matches(@"stuck +2024-03-14T09:00:00\+01:00 +4 h", output);
        Assert.Matches(@"gap +2024-03-21T02:00:00\+01:00 +3 h", output);
    }

    [Theory]
    [InlineData("watch --train-until 2024-03-09", "inflow.csv: too little history")]
    [InlineData("watch --train-until 2020-01-01", "At least 10 days are needed")]
    [InlineData("watch --train-until 2025-01-01", "nothing to watch")]
    [InlineData("watch --train-until 1/4/2024", "--train-until: '1/4/2024' is not a time")]
    [InlineData("watch --train-until 2024-04-01 --column 1", "holds the times")]
    [InlineData("watch --train-until 2024-04-01 --colum 2", "Did you mean '--column'")]
    [InlineData("forecast --from 2020-01-01", "At least 10 days are needed")]
    [InlineData("forecast --hours 500", "--hours must be from")]
    [InlineData("forecast --column inflo", "Did you mean 'inflow'")]
    [InlineData("forecast --out SAMPLE", "would be overwritten")]
    [InlineData("forecast --weather SAMPLE", "needs a column 'temperature'")]
    [InlineData("inspect --timezone Amsterdam", "Did you mean 'Europe/Amsterdam'")]
    public async Task A_mistake_is_explained(string arguments, string expected)
    {
        string copy = _folder.Write("inflow.csv", File.ReadAllText(Sample));
        string[] words = [.. arguments.Split(' ').Select(word => word == "SAMPLE" ? copy : word)];
        CliRun run = await CliRun.RunAsync(["flow", words[0], copy, .. words[1..]]);
        Assert.Equal((2, ""), (run.ExitCode, run.Output));
        Assert.Contains(expected, run.Error);
    }

    private static async Task<CliRun> Watch(string file, params string[] more)
    {
        string[] args = ["flow", "watch", file, .. Zone, "--train-until", "2024-04-01", "--json", .. more];
        return (await CliRun.RunAsync(args)).Succeeded();
    }
}
