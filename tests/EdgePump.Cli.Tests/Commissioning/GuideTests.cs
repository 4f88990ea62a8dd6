using System.CommandLine.Parsing;

namespace EdgePump.Cli.Tests.Commissioning;

/// <summary>Runs the commands of the commissioning guide, in its order, on a simulated station.</summary>
public class GuideTests
{
    [Fact]
    public async Task The_guides_commands_take_a_new_station_to_auto_and_tune_it()
    {
        await using LiveStation live = await LiveStation.StartAsync("--uncommissioned");
        string[] commands =
        [
            .. File.ReadLines(Repository.PathOf("docs/technician/commissioning.md"))
                .Where(line =>
                    line.StartsWith("edgepump station ", StringComparison.Ordinal) && !line.Contains("--simulated")),
        ];
        Dictionary<string, string> outputs = [];

        // The station runs in real time, and a gentle fill would take minutes.
        string[] quickFill =
        [
            "fill.ramp_m_s=2", "fill.ramp_pct_s=5", "discharge.ti_s=2.5", "staging.delay_s=4", "staging.ramp_s=4",
            "pump.min_run_s=5",
        ];
        (await live.RunAsync(["set", "north", .. quickFill])).Succeeded();
        foreach (string command in commands)
        {
            string[] args = [.. CommandLineParser.SplitCommandLine(command).Skip(2)
                .Select(word => Path.GetExtension(word) is ".csv" or ".json" ? live.Folder.PathOf(word) : word)];
            if (args[0] == "tune")
            {
                await Wait.UntilAsync(() => IsSettled(live), "the station to fill the main and settle", 400);
                args = [.. args, "--chart", live.Folder.PathOf("step.png")];
            }

            CliRun run = await live.RunAsync(args);
            Assert.True(run.ExitCode == 0, $"{command}\n{run.Error}");
            outputs[args[0]] = run.Output;
            if (args[0] == "abort")
            {
                // A pump that still runs at commissioning is taken over as it is, without the quick fill.
                long? abortedMs = live.Now.UptimeMs;
                await Wait.UntilAsync(() => live.Now.UptimeMs > abortedMs + 2000 && live.Now.Pumps == 0, "the stop");
            }
        }

        Assert.Contains("uncommissioned", outputs["list"]);
        Assert.Matches(@"in1 4\.0\d\d mA|in1 3\.99\d mA", outputs["watch"]);
        Assert.Contains("Applied as revision", outputs["tune"]);
        Assert.Matches(@"end\.kp +0\.6 +0\.75", outputs["diff"]);
        Assert.Contains("has these settings already", outputs["set"]);
    }

    // A step test is refused within staging.stagger_s of a start. Which two pumps run depends on their hours, so both
    // must have run for 18 s.
    private static bool IsSettled(LiveStation live) =>
        live.Now is { State: "running", Pumps: 2, Terms.StagingTrimPct: 0 } now
        && now.RunHours.Count(hours => hours > 0.005) == 2
        && Math.Abs(now.DischargeM.Value - now.DischargeSetpointM.Value) < 0.3;
}
