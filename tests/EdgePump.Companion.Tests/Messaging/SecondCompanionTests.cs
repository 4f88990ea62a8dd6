using EdgePump.Companion.Alarms;
using EdgePump.Companion.Broker;

namespace EdgePump.Companion.Tests.Messaging;

public sealed class SecondCompanionTests
{
    [Fact]
    public async Task A_second_companion_of_the_site_on_the_same_broker_raises_an_alarm_in_both()
    {
        await using EmbeddedBroker broker = await EmbeddedBroker.StartOnLoopbackAsync();
        await using TestCompanion first = await TestCompanion.StartAsync("", options =>
            options with
            {
                Broker = broker.Address,
            });
        Assert.False(IsWarned(first));

        await using TestCompanion second = await TestCompanion.StartAsync("", options =>
            options with
            {
                Broker = broker.Address,
            });

        await Wait.UntilAsync(() => IsWarned(first) && IsWarned(second), "both alarms", 60);
    }

    private static bool IsWarned(TestCompanion companion) =>
        companion.Get<AlarmManager>().FindOpen(new AlarmKey("broker_unsteady")) is not null;
}
