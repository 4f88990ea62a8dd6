using EdgePump.Companion.Broker;
using EdgePump.Companion.Messaging;
using EdgePump.Companion.Stations;
using Microsoft.Extensions.Time.Testing;

namespace EdgePump.Companion.Tests.Messaging;

public class StationClientTests
{
    private static readonly Dictionary<string, object> Gain = new() { ["end.kp"] = 0.6 };

    [Fact]
    public async Task A_technician_on_another_machine_reads_the_settings_and_gets_the_answer_to_their_own_change()
    {
        await using EmbeddedBroker broker = await EmbeddedBroker.StartOnLoopbackAsync();
        broker.Send(
            "north/config",
            """{"revision":7,"values":{"end.kp":0.75,"control.mode":"cascade"}}""",
            reliable: true,
            retained: true);
        Inbox requests = broker.Collect("north/config/set");
        broker.Listen("edgepump/v1/demo/north/config/set", request =>
        {
            broker.Send(
                "north/config/result",
                new
                {
                    Id = "someone else's",
                    Ok = true,
                    Revision = 8,
                },
                reliable: true);
            broker.Send(
                "north/config/result",
                new
                {
                    Id = request.Body().TextAt("id"),
                    Ok = false,
                    Revision = 8,
                },
                reliable: true);
        });
        await using MqttBus bus = await MqttBus.ConnectAsync(broker.Address);
        var client = new StationClient(bus, "demo", "north") { Timeout = TimeSpan.FromMinutes(1) };

        StationConfig config = await client.ReadConfigAsync();
        ConfigResult result = await client.SetAsync(Gain, "night shift", config.Revision);

        Assert.Equal("cascade", config.Text("control.mode"));
        Assert.False(result.Ok);
        Assert.EndsWith("""
            "values":{"end.kp":0.6},"by":"night shift","if_revision":7}
            """, Assert.Single(requests).Text());
    }

    [Fact]
    public async Task A_silent_station_is_named_and_its_command_expires()
    {
        var bus = new InMemoryBus();
        var time = new FakeTimeProvider(District.Start);
        Inbox commands = bus.Collect("north/command");

        Task<CommandResult> asking = new StationClient(bus, "demo", "north", time).CommandAsync("stop", "anna");
        time.Advance(TimeSpan.FromSeconds(10));

        Assert.Contains(
            "Station north of site demo sent no command/result",
            (await Assert.ThrowsAsync<CannotCompleteException>(() => asking)).Message);
        Assert.Equal(
            District.Start.AddMinutes(1).ToUnixTimeMilliseconds(),
            Assert.Single(commands).Body().IntegerAt("expires_t_ms"));
    }

    [Fact]
    public void An_id_cannot_reach_into_other_topics() =>
        Assert.Contains(
            "station id '+'",
            Assert.Throws<InputException>(() => new StationClient(new InMemoryBus(), "demo", "+")).Message);

    [Fact]
    public async Task A_broker_that_is_not_there_is_reported_without_the_password()
    {
        BrokerAddress address = BrokerAddress.Parse($"mqtt://anna:hunter2@127.0.0.1:{Loopback.FreePort()}");

        string message = (
            await Assert.ThrowsAsync<CannotCompleteException>(() => MqttBus.ConnectAsync(address))
        ).Message;

        Assert.StartsWith($"Cannot use the broker at mqtt://127.0.0.1:{address.Port}", message);
        Assert.DoesNotContain("hunter2", message);
    }
}
