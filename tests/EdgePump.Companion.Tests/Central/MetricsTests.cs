using System.Text.RegularExpressions;
using EdgePump.Companion.Alarms;
using Microsoft.Extensions.Time.Testing;

namespace EdgePump.Companion.Tests.Central;

public sealed class MetricsTests
{
    [Fact]
    public async Task The_metrics_are_word_for_word_those_of_release_0_1_0()
    {
        await using TestCompanion companion = await TestCompanion.StartAsync(
            time: new FakeTimeProvider(District.Start));
        companion.Bus.Send("gone/status", new { Online = false });
        companion.Bus.Send(
            "north/telemetry",
            new
            {
                DischargeM = 52.125,
                EndM = 0.1,
                FlowM3h = 1_234_567,
                SpeedPct = 0,
            });
        companion.Bus.Send("south/telemetry", new { EndM = -1.5, ClockUncertaintyMs = 0.001 });
        companion.Bus.Send("south/telemetry", "not an object");
        companion.Bus.Send("north/event", new { Boot = 1, Seq = 1, Kind = "pump_start" });
        companion.Get<AlarmManager>().Raise(new AlarmKey("test"), AlarmSeverity.Info, "Something");
        using HttpClient http = companion.Http();

        using HttpResponseMessage response = await http.GetAsync("/metrics");

        // These three depend on the machine and the moment.
        string text = Regex.Replace(
            await response.Content.ReadAsStringAsync(),
            @"^(process_\w+|edgepump_store_writes_waiting) [0-9.]+$",
            "$1 NUMBER",
            RegexOptions.Multiline);
        string frozen = Repository.PathOf("tests/EdgePump.Companion.Tests/Central/metrics-0.1.0.txt");
        Assert.Equal(File.ReadAllText(frozen).ReplaceLineEndings("\n"), text);
        Assert.Equal("text/plain; version=0.0.4; charset=utf-8", response.Content.Headers.ContentType.ToString());
    }
}
