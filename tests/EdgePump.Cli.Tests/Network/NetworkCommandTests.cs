using System.Globalization;
using System.Text.Json;
using EdgePump.Cli.Commands.Network;
using EdgePump.Cli.Output;

namespace EdgePump.Cli.Tests.Network;

public sealed class NetworkCommandTests : IDisposable
{
    private const string Burst =
        "--burst Market --coefficient 0.003 --start-s 1 --opening-s 0.1 --duration-s 3 --wave-speed 1000";

    private static readonly string Sample = Repository.PathOf("tools/samples/networks/hillside.inp");

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task Info_counts_what_the_model_holds()
    {
        JsonElement info = (await CliRun.RunAsync("network", "info", Sample, "--json")).Succeeded().Json;
        string[] keys =
        [
            "junctions", "tanks", "pipes", "pumps", "valves", "controls", "pipe_length_m", "mean_demand_m3h",
            "duration_s",
        ];
        Assert.Equal([11, 1, 13, 1, 1, 2, 6090, 97.2, 86400], keys.Select(key => info.GetProperty(key).GetDouble()));
    }

    [Fact]
    public async Task Solve_writes_the_chosen_hours_in_metres_and_cubic_metres_an_hour()
    {
        JsonElement result = (await Run("solve", Sample, "--at-h 18,0 --json")).Succeeded().Json;
        Assert.True(result.GetProperty("solve_ms").GetDouble() > 0);
        Assert.Equal(0, result.GetProperty("warnings").GetArrayLength());
        Assert.Equal([0, 64800], Results("head.csv").Keys.Select(key => key.TimeS).Distinct());
        Assert.Equal(60.5, Results("head.csv")[(0, "Hilltop")]);
        Assert.Equal(35, Results("head.csv")[(0, "ValveOut")]);
        Assert.Equal(25, Results("pressure.csv")[(0, "ValveOut")]);
        Assert.Equal(5 * 1.6 * 3.6, Results("flow.csv")[(64800, "LowZone")], 0.001);
    }

    [Fact]
    public async Task Choosing_hours_does_not_change_the_answers()
    {
        (await Run("solve", Sample, "")).Succeeded();
        Dictionary<(double TimeS, string Id), double> all = Results("head.csv");
        (await Run("solve", Sample, "--at-h 0.25,23")).Succeeded();
        Assert.Equal(25 * 13, all.Count);
        Assert.All(Results("head.csv"), row =>
            Assert.Equal(all[(3600 * Math.Floor(row.Key.TimeS / 3600), row.Key.Id)], row.Value));
    }

    [Fact]
    public async Task A_burst_reaches_the_next_junction_after_its_travel_time()
    {
        (await Run("transient", Sample, Burst + " --nodes Bridge,market")).Succeeded();
        Dictionary<(double TimeS, string Id), double> heads = Results("head.csv");
        double ArrivalS(string id) =>
            heads.First(row => row.Key.Id == id && row.Value < heads[(0, id)] - 0.1).Key.TimeS;
        Assert.Equal((2 * 301, 1.01, 1.49), (heads.Count, ArrivalS("Market"), ArrivalS("Bridge")));
    }

    [Fact]
    public async Task A_violent_burst_warns_of_vapour()
    {
        CliRun run = (await Run("transient", Sample, Burst.Replace("0.003", "1") + " --json")).Succeeded();
        Assert.Contains("vapour", run.Json.GetProperty("warnings")[0].GetString());
        Assert.Contains("warning: Pressure falls to vapour", run.Error);
    }

    [Theory]
    [InlineData("solve", "--at-h 25", "after the model's end at 24 h")]
    [InlineData("solve", "--at-h 1,x", "not 'x'. The form is --at-h H,H,...")]
    [InlineData("solve", "--duration-h NaN", "must be a number from 0")]
    [InlineData("solve", "--map map.jpg", ".png or .svg")]
    [InlineData("transient", Burst + " --nodes Brige", "Did you mean 'Bridge'?")]
    [InlineData("transient", Burst + " --step-s 0", "--step-s must be from 0.0001 to 10, not '0'")]
    [InlineData(
        "transient",
        "--burst Well --coefficient 1 --start-s 0 --opening-s 0 --duration-s 1 --wave-speed 900",
        "Choose a junction")]
    [InlineData(
        "transient",
        "--burst Mill --coefficient 1 --start-s 0 --opening-s 0 --duration-s 86400 --wave-speed 900 "
            + "--step-s 0.001 --every-s 0.001",
        "rows")]
    public async Task A_wrong_option_is_explained_and_writes_nothing(string command, string options, string cause)
    {
        CliRun run = await Run(command, Sample, options);
        Assert.Equal(2, run.ExitCode);
        Assert.Contains(cause, run.Error);
        Assert.Empty(Directory.GetFileSystemEntries(_folder.Root));
    }

    [Theory]
    [InlineData("solve", "")]
    [InlineData("transient", Burst)]
    public async Task A_model_without_a_solution_exits_with_1_and_keeps_earlier_results(string command, string options)
    {
        string earlier = _folder.Write("head.csv", "earlier");
        string model = _folder.Write("shut.inp", File.ReadAllText(Sample).Replace("[END]", "[STATUS]\nP13 Closed"));
        CliRun run = await Run(command, model, options);
        Assert.Equal((1, "", "earlier"), (run.ExitCode, run.Output, File.ReadAllText(earlier)));
        Assert.Contains("junction Boatyard is cut off from every source; pipe P13 is closed", run.Error);
        Assert.Equal(2, Directory.GetFiles(_folder.Root).Length);
    }

    [Fact]
    public async Task A_model_without_coordinates_has_no_map()
    {
        string text = File.ReadAllText(Sample);
        string model = _folder.Write("plain.inp", text[..text.IndexOf("[COORDINATES]", StringComparison.Ordinal)]);
        CliRun run = await CliRun.RunAsync(
            "network", "solve", model, "--out", _folder.Root, "--map", _folder.PathOf("map.png"));
        Assert.Equal(2, run.ExitCode);
        Assert.Contains("no [COORDINATES]", run.Error);
    }

    [Fact]
    public async Task The_commands_in_the_manual_run_and_draw_their_map()
    {
        string[] commands =
        [
            .. File.ReadAllText(Repository.PathOf("docs/network-engineer/networks.md"))
                .Replace("\\\n", "")
                .Split('\n')
                .Where(line => line.StartsWith("edgepump network", StringComparison.Ordinal)),
        ];
        Assert.Equal(3, commands.Length);
        foreach (string command in commands)
        {
            string[] words = command.Split(' ', StringSplitOptions.RemoveEmptyEntries)[1..];
            (await CliRun.RunAsync(Array.ConvertAll(words, ToTestPath))).Succeeded();
        }

        Assert.Contains("Lowest pressure from 0 h to 24 h", File.ReadAllText(_folder.PathOf("results/pressure.svg")));
    }

    [Fact]
    public void A_long_run_says_how_far_it_is_and_can_be_stopped()
    {
        using StringWriter error = new();
        using var stop = new CancellationTokenSource();
        var clock = new SteppedClock();
        var progress = new RunProgress(new Terminal(TextWriter.Null, error), 100, stop.Token, clock);
        for (clock.Seconds = 1; clock.Seconds <= 3; clock.Seconds++)
        {
            progress.Reached(10 * clock.Seconds);
        }

        Assert.Equal("20 % solved; about 8 s to go.", error.ToString().Trim());
        stop.Cancel();
        Assert.Throws<OperationCanceledException>(() => progress.Reached(40));
    }

    // The manual's paths are relative to the repository, and its results must not land there.
    private string ToTestPath(string word) => word.Split('/')[0] switch
    {
        "tools" => Repository.PathOf(word),
        "results" => _folder.PathOf(word),
        _ => word,
    };

    private Task<CliRun> Run(string command, string model, string options) =>
        CliRun.RunAsync([
            "network", command, model, "--out", _folder.Root,
            .. options.Split(' ', StringSplitOptions.RemoveEmptyEntries),
        ]);

    private Dictionary<(double TimeS, string Id), double> Results(string name)
    {
        string[] lines = File.ReadAllLines(_folder.PathOf(name));
        Assert.Equal("time_s,id,value", lines[0]);
        return lines.Skip(1).Select(line => line.Split(',')).ToDictionary(
            row => (double.Parse(row[0], CultureInfo.InvariantCulture), row[1]),
            row => double.Parse(row[2], CultureInfo.InvariantCulture));
    }

    private sealed class SteppedClock : TimeProvider
    {
        public long Seconds { get; set; }

        public override long TimestampFrequency => 1;

        public override long GetTimestamp() => Seconds;
    }
}
