using System.Text.Json;
using System.Text.RegularExpressions;
using EdgePump.Companion.Alarms;
using EdgePump.Companion.Central;
using EdgePump.Companion.Messaging;
using Microsoft.Extensions.Time.Testing;

namespace EdgePump.Companion.Tests.Central;

public partial class RetainedReportsTests
{
    [Fact]
    public async Task After_a_restart_a_central_system_finds_the_burst_and_its_alarm_as_the_manual_shows_them()
    {
        await using TestCompanion companion = await TestCompanion.StartWithBrokerAsync(TestCompanion.Sensors);
        Inbox live = companion.Bus.Collect("@companion/burst/1");
        District.SendDrops(companion.Bus, TimeProvider.System.NowMs() - 3700);
        await live.FirstAsync();
        await companion.RestartAsync();

        await using MqttBus scada = await MqttBus.ConnectAsync(companion.Host.Broker);
        string manual = File.ReadAllText(Repository.PathOf("docs/integrator/central-system.md"));
        foreach (string kind in new[] { "burst", "alarm" })
        {
            BusMessage message = await scada.Collect($"@companion/{kind}/1").FirstAsync();
            JsonElement example = JsonElement.Parse(
                Example().Match(manual, manual.IndexOf($"### {kind}/ID", StringComparison.Ordinal)).Groups[1].Value);

            Assert.True(message.Retained);
            Assert.Equal(Keys(example).Distinct(), Keys(message.Body()).Distinct());
        }
    }

    [Fact]
    public async Task A_closed_alarm_leaves_the_broker_after_a_week_and_an_open_one_stays()
    {
        var time = new FakeTimeProvider(District.Start);
        await using TestCompanion companion = await TestCompanion.StartAsync(time: time);
        AlarmManager alarms = companion.Get<AlarmManager>();
        alarms.Raise(new AlarmKey("closed"), AlarmSeverity.Info, "Closed", clearsOnAcknowledge: true);
        alarms.Raise(new AlarmKey("open"), AlarmSeverity.Info, "Open");
        alarms.Acknowledge(1, "anna", null);
        Assert.Equal(2, companion.Bus.Collect("@companion/alarm/+").Count);

        time.AdjustTime(District.Start.AddDays(7));
        await companion.Get<RetainedReports>().StepAsync(CancellationToken.None);

        Assert.Equal("open", Assert.Single(companion.Bus.Collect("@companion/alarm/+")).Body().TextAt("kind"));
    }

    private static IEnumerable<string> Keys(JsonElement element) => element.ValueKind switch
    {
        JsonValueKind.Object => element.EnumerateObject().SelectMany(
            member => Keys(member.Value).Select(key => $"{member.Name}.{key}").Prepend(member.Name)),
        JsonValueKind.Array => element.EnumerateArray().SelectMany(Keys),
        _ => [],
    };

    [GeneratedRegex("```json(.*?)```", RegexOptions.Singleline)]
    private static partial Regex Example();
}
