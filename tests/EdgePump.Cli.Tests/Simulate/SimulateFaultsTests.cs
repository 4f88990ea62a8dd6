using System.Text.Json;
using EdgePump.Cli.Output;

namespace EdgePump.Cli.Tests.Simulate;

public sealed class SimulateFaultsTests : IDisposable
{
    // With one sensor, no checks and a stop when it is lost, many faults of that sensor cannot be survived.
    private const string Fragile = """
        duration_s = 2400
        run_in_s = 60
        step_s = 0.5
        network.file = "town.inp"

        [[station]]
        id = "works"
        pumps = ["P1", "P2"]
        end_node = "top"
        warm_start = true
        hand_speed_pct = 83
        speed_lag_s = 2

        [station.settings]
        check.enabled = false
        fallback.action = "stop"
        sample.period_s = 0.5
        discharge.setpoint_m = 45
        discharge.max_m = 62
        trip.overpressure_m = 85

        """;

    private const string Surge = "[[event]]\nat_s = 9\nfor_s = 0.5\nkind = 'source_rise'\nrise_m = 60\n";

    private readonly TempFolder _folder = new();

    public SimulateFaultsTests() =>
        _folder.Write("town.inp", File.ReadAllText(Repository.PathOf("tools/samples/scenarios/hillside.inp")));

    private string Saved => _folder.PathOf("found/faults");

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task Each_fault_that_breaks_a_rule_is_saved_and_replays_the_same()
    {
        CliRun run = await Search(
            Fragile, "--faults", "12", "--seed", "3", "--set", "discharge.setpoint_m=48", "--json");

        JsonElement[] failed = [.. run.Succeeded().Json.GetProperty("failed").EnumerateArray()];
        Assert.InRange(failed.Length, 1, 11);
        Assert.Equal(0, run.Json.GetProperty("broken_without_fault").GetArrayLength());
        Assert.Equal(Directory.GetFiles(Saved).Order(), failed.Select(fault => fault.GetProperty("file").GetString()));
        foreach (JsonElement fault in failed)
        {
            string file = fault.GetProperty("file").GetString();
            CliRun replay = (await CliRun.RunAsync("simulate", file, "--json")).Succeeded();
            JsonElement listed = fault.GetProperty("broken_rules");
            Assert.True(JsonElement.DeepEquals(listed, replay.Json.GetProperty("broken_rules")));
            Assert.Contains("discharge.setpoint_m = 48", File.ReadLines(file));
            Assert.Contains("seed = 3", File.ReadLines(file));
        }
    }

    [Fact]
    public async Task The_list_is_in_plain_words_and_a_saved_file_that_was_edited_is_kept()
    {
        CliRun first = (await Search(Fragile, "--faults", "12")).Succeeded();
        string[] files = Directory.GetFiles(Saved);
        File.WriteAllText(files[0], "# my notes");

        CliRun second = (await Search(Fragile, "--faults", "12")).Succeeded();

        Assert.Matches(
            @"Fault \d+: at works, the discharge sensor .*\n  \w+ at works, from \d+ s: .*the limit is", first.Output);
        Assert.Contains($"{files.Length} of 12 broke a rule", first.Output);
        Assert.Equal("# my notes", File.ReadAllText(files[0]));
        Assert.Equal(files.Length + 1, Directory.GetFiles(Saved).Length);
        Assert.Contains(files[0].Replace(".toml", "-2.toml"), second.Output);
    }

    [Fact]
    public async Task A_rule_that_is_broken_without_a_fault_is_named_once_and_a_short_scenario_gets_a_warning()
    {
        CliRun run = await Search(Fragile.Replace("2400", "60") + Surge, "--faults", "3");

        Assert.Contains("breaks a rule before any fault is added: overpressure", run.Succeeded().Error);
        Assert.Contains("At 60 s the scenario is too short for the rules", run.Error);
        Assert.Contains("the trip pressure is 85 m", run.Output);
        Assert.Contains("0 of 3 broke a rule", run.Output);
        Assert.False(Directory.Exists(Saved));
    }

    [Fact]
    public async Task A_single_run_shows_its_broken_rules_and_the_alarms_of_its_run_in()
    {
        const string Early =
            "[[event]]\nat_s = -30\nkind = 'sensor_fault'\nsensor = 'discharge'\nfault = 'broken_wire'\n";

        CliRun run = await CliRun.RunAsync("simulate", _folder.Write("my.toml", Fragile + Early));

        Assert.Matches(@"-\d+\.\d +works +alarm +alarm=discharge_sensor active=true", run.Succeeded().Output);
        Assert.DoesNotContain("pump_stop", run.Output);
        Assert.Contains("low_supply at works, from 0 s", run.Output);
    }

    [Theory]
    [InlineData("--faults 0", "--faults must be from 1 to 10000")]
    [InlineData("--faults 2000000000", "--faults must be from 1 to 10000")]
    [InlineData("--faults many", "'many'")]
    [InlineData("--faults 100", "the limit is 100,000")]
    [InlineData("--faults 1 --out trace.csv", "--out is for one run")]
    [InlineData("--faults 1 --chart trace.png", "--chart is for one run")]
    [InlineData("--faults 1 --every-s 1", "--every-s is for one run")]
    [InlineData("--seed 1", "--save is the folder for --faults")]
    public async Task Options_that_are_too_large_or_do_not_combine_are_refused_at_once(string options, string expected)
    {
        CliRun run = await Search(Fragile.Replace("2400", "3e7"), options.Split(' '));

        Assert.Equal(2, run.ExitCode);
        Assert.Contains(expected, run.Error);
    }

    [Fact]
    public async Task A_file_is_refused_as_the_folder()
    {
        string file = _folder.Write("my.toml", Fragile);

        CliRun run = await CliRun.RunAsync("simulate", file, "--faults", "1", "--save", file);

        Assert.Equal(2, run.ExitCode);
        Assert.Contains("this is a file", run.Error);
        Assert.Equal(Fragile, File.ReadAllText(file));
    }

    [Fact]
    public async Task An_interrupt_stops_the_search()
    {
        using var interrupt = new CancellationTokenSource();
        using var output = new StringWriter();
        using var error = new InterruptingWriter(interrupt);
        string[] args = ["simulate", _folder.Write("my.toml", Fragile + Surge), "--faults", "10000", "--save", Saved];

        int exitCode = await CliApplication.RunAsync(args, new Terminal(output, error), interrupt.Token);

        Assert.Equal(1, exitCode);
        Assert.Contains("Stopped before the work was done", error.ToString());
        Assert.Empty(output.ToString());
    }

    private Task<CliRun> Search(string scenario, params string[] options) =>
        CliRun.RunAsync(["simulate", _folder.Write("my.toml", scenario), "--save", Saved, .. options]);

    /// <summary>Interrupts at the warning that comes between the first run and those with faults.</summary>
    private sealed class InterruptingWriter(CancellationTokenSource interrupt) : StringWriter
    {
        public override void WriteLine(string? value)
        {
            base.WriteLine(value);
            if (value.Contains("before any fault"))
            {
                interrupt.Cancel();
            }
        }
    }
}
