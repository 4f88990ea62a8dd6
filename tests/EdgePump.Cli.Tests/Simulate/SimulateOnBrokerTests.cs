using System.Collections.Concurrent;
using System.Net;
using System.Text.Json;
using EdgePump.Cli.Output;
using EdgePump.Companion.Hosting;
using EdgePump.Companion.Messaging;
using EdgePump.Companion.Sites;
using EdgePump.Rehearsal.RealTime;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Cli.Tests.Simulate;

public sealed class SimulateOnBrokerTests : IDisposable
{
    private readonly SimulatedVillage _village = new();

    public void Dispose() => _village.Dispose();

    [Fact]
    public async Task Serve_locates_the_burst_that_simulated_stations_report_to_its_broker()
    {
        using ChildProcess serve = CliRun.Start(
            "serve", "--site", _village.SitePath, "--data", _village.Folder.PathOf("data"),
            "--urls", "http://127.0.0.1:0", "--broker-listen", "127.0.0.1:0");
        await Wait.UntilAsync(() => serve.OutputLines.Count >= 4, "the companion");
        string Announced(int line) => serve.OutputLines[line].Split(' ', StringSplitOptions.RemoveEmptyEntries)[1];
        using var api = new HttpClient { BaseAddress = new Uri(Announced(1)) };
        using var stop = new CancellationTokenSource(TimeSpan.FromMinutes(2));
        string trace = _village.Folder.PathOf("trace.csv");

        Task<CliRun> running = SimulateAsync(
            stop.Token, _village.Scenario(600, SimulatedVillage.BurstAt(10)),
            "--broker", Announced(2), "--site", "village", "--out", trace, "--json");
        JsonElement[] located = [];
        while (located.Length == 0 && !running.IsCompleted)
        {
            await Task.Delay(200);
            JsonElement bursts = JsonDocument.Parse(await api.GetStringAsync("api/v1/bursts")).RootElement;
            located = [.. bursts.EnumerateArray().Where(burst => burst.GetProperty("arrivals").GetArrayLength() == 4)];
        }

        await stop.CancelAsync();
        JsonElement report = (await running).Succeeded().Json;

        Assert.Equal("burst", Assert.Single(located).GetProperty("kind").GetString());
        JsonElement best = located[0].GetProperty("location").GetProperty("best");
        Assert.Equal(SimulatedVillage.BurstPipe, best.GetProperty("link").GetString());

        // Stopped early, it still reports on what it ran.
        double ranS = report.GetProperty("duration_s").GetDouble();
        Assert.InRange(ranS, 10, 599);
        Assert.Equal(["a", "b", "c", "d"], StationsWith(report, "pressure_drop").Distinct().Order());
        Assert.Equal(1 + (4 * ((int)ranS + 1)), File.ReadAllLines(trace).Length);
    }

    [Fact]
    public async Task The_scenarios_settings_and_outages_pass_through_the_broker_and_the_rest_is_named()
    {
        await using CompanionHost host = await StartCompanionAsync();
        ConcurrentQueue<JsonElement> statuses = ListenToStatus(host, "b");
        string scenario = _village.Scenario(60, """
            [[event]]
            at_s = 5
            kind = "set"
            station = "a"
            values = { edge.min_drop_m = 0.7 }
            [[event]]
            at_s = 5
            for_s = 1
            kind = "link_outage"
            station = "b"
            [[event]]
            at_s = 1
            kind = "broker_outage"
            """);
        ConcurrentQueue<BusMessage> answers = [];
        using IDisposable listening = host.Bus.Listen("edgepump/v1/village/a/config/result", answers.Enqueue);
        using var stop = new CancellationTokenSource();
        bool[] Online() => [.. statuses.Select(status => status.GetProperty("online").GetBoolean())];

        Task<CliRun> running =
            SimulateAsync(stop.Token, scenario, "--broker", $"{host.Broker}", "--site", "village", "--json");
        await Wait.UntilAsync(() => !answers.IsEmpty && Online() is [true, .., false, true], "the answer and outage");
        await stop.CancelAsync();
        CliRun run = (await running).Succeeded();

        Assert.Equal(["a"], StationsWith(run.Json, "config_change"));
        Assert.Contains("The broker_outage event at 1 s is left out", run.Json.GetProperty("warnings").GetRawText());
    }

    [Fact]
    public async Task A_run_ends_at_its_duration_and_the_next_has_other_boot_numbers()
    {
        await using CompanionHost host = await StartCompanionAsync();
        ConcurrentQueue<JsonElement> statuses = ListenToStatus(host, "a");
        string[] args = ["simulate", _village.Scenario(4), "--broker", $"{host.Broker}", "--site", "village"];

        Assert.Equal(4, (await CliRun.JsonAsync(args)).GetProperty("duration_s").GetDouble());
        Assert.StartsWith("Simulated 4 s", (await CliRun.RunAsync(args)).Succeeded().Output);

        IEnumerable<JsonElement> online = statuses.Where(status => status.GetProperty("online").GetBoolean());
        await Wait.UntilAsync(
            () => online.DistinctBy(status => status.GetProperty("boot").GetInt64()).Count() == 2, "two boot numbers");
    }

    [Fact]
    public async Task A_run_that_falls_behind_says_so()
    {
        await using CompanionHost host = await StartCompanionAsync();
        Scenario scenario = ScenarioFile.Read(_village.Scenario(0.5)).WithEvent(0.1, _ => Thread.Sleep(1500));
        ConcurrentQueue<string> notes = [];
        await using OutsideBrokerRun run =
            await OutsideBrokerRun.ConnectAsync(scenario, host.Broker, notes.Enqueue, CancellationToken.None);

        await run.RunAsync(CancellationToken.None);

        Assert.Single(notes, note => note.Contains("behind real time"));
        Assert.StartsWith("The run did not keep real time", Assert.Single(run.Warnings));
    }

    [Fact]
    public async Task A_broker_that_is_not_there_is_an_error_that_names_it()
    {
        string url = $"mqtt://127.0.0.1:{Loopback.FreePort()}";

        CliRun run = await CliRun.RunAsync("simulate", _village.Scenario(600), "--broker", url);

        Assert.Equal(1, run.ExitCode);
        Assert.Contains(url, run.Error);
    }

    [Theory]
    [InlineData("is not a broker's address", "--broker", "127.0.0.1")]
    [InlineData("--site is the site's id", "--site", "out/site.toml")]
    [InlineData("--broker is for one run", "--broker", "mqtt://127.0.0.1:1", "--faults", "2")]
    public async Task Bad_options_are_refused(string message, params string[] options)
    {
        CliRun run = await CliRun.RunAsync(["simulate", _village.Scenario(600), .. options]);

        Assert.Equal(2, run.ExitCode);
        Assert.Contains(message, run.Error);
    }

    private static async Task<CliRun> SimulateAsync(CancellationToken cancellation, params string[] args)
    {
        using var output = new StringWriter();
        using var error = new StringWriter();
        var terminal = new Terminal(output, TextWriter.Synchronized(error));
        int exitCode = await CliApplication.RunAsync(["simulate", .. args], terminal, cancellation);
        return new CliRun(exitCode, output.ToString(), error.ToString());
    }

    private static IEnumerable<string> StationsWith(JsonElement report, string kind) => report
        .GetProperty("events")
        .EnumerateArray()
        .Where(logged => logged.GetProperty("kind").GetString() == kind)
        .Select(logged => logged.GetProperty("station").GetString());

    private static ConcurrentQueue<JsonElement> ListenToStatus(CompanionHost host, string station)
    {
        ConcurrentQueue<JsonElement> statuses = [];
        host.Bus.Listen(
            $"edgepump/v1/village/{station}/status",
            message => statuses.Enqueue(JsonSerializer.Deserialize<JsonElement>(message.Payload.Span)));
        return statuses;
    }

    private Task<CompanionHost> StartCompanionAsync() => CompanionHost.StartAsync(
        new CompanionOptions(new Site("village"), _village.Folder.PathOf("data"))
        {
            Urls = ["http://127.0.0.1:0"],
            BrokerListen = new IPEndPoint(IPAddress.Loopback, 0),
        });
}
