using EdgePump.Cli.Commands.Demo;

namespace EdgePump.Dashboard.Tests;

/// <summary>The step-test page and <c>edgepump station tune --apply</c> are given the same test, and agree.</summary>
public class StepTestVerdictTests(Chromium browser) : IClassFixture<Chromium>
{
    [SkippableTheory]
    [InlineData(StepTestScript.Clean, true, "Chien-Hrones-Reswick")]
    [InlineData(StepTestScript.NotSettled, false, "had not settled")]
    [InlineData(StepTestScript.Noisy, false, "% of the response")]
    [InlineData(StepTestScript.Aborted, false, "a pump started or stopped")]
    [InlineData(StepTestScript.Restarted, false, "restarted")]
    [InlineData(StepTestScript.ReadingsLost, false, "readings")]
    [InlineData(StepTestScript.SettingsChangedAfterwards, false, "settings have changed")]
    public async Task The_page_offers_gains_only_when_the_command_applies_them(
        StepTestScript script, bool isGood, string reason)
    {
        Chromium.Require();
        await using BenchSite site = await BenchSite.StartAsync();
        using var station = new ScriptedStation(site.Host.Bus, script);
        using var folder = new TempFolder();

        using var tune = new ChildProcess(
            "dotnet", typeof(LiveDemo).Assembly.Location, "station", "tune", "north", "--apply", "--site", "bench",
            "--broker", site.Host.Broker.ToString(), "--timeout-s", "60", "--chart", folder.PathOf("step.png"));
        int exitCode = await tune.WaitForExitAsync();
        await using Tab tab = await browser.OpenAsync(site.Url, "/stations/north/step-test");
        await tab.SeesAsync("Result discharge loop");
        await Expect(tab.Chart("Discharge pressure over time")).ToBeVisibleAsync();
        await tab.SeesAsync(reason);
        bool pageOffersGains = await tab.Button("Review these gains").IsVisibleAsync();

        Assert.Equal((isGood ? 0 : 1, isGood), (exitCode, pageOffersGains));
        Assert.Contains(reason, string.Join('\n', [.. tune.OutputLines, .. tune.ErrorLines]));
    }
}
