using System.Collections.Concurrent;
using EdgePump.Companion.Broker;
using EdgePump.Companion.Messaging;
using EdgePump.Simulation.Messaging;

namespace EdgePump.Cli.Tests.StationRun;

public class MqttLinkTests
{
    [Fact]
    public async Task A_power_cut_sends_the_will_and_the_link_opens_again_with_a_new_session()
    {
        await using EmbeddedBroker broker = await EmbeddedBroker.StartForVirtualTimeAsync();
        ConcurrentQueue<BusMessage> wills = new();
        ConcurrentQueue<Message> received = new();
        var will = new Message("north/status", "gone", qos: 1);
        using IDisposable watch = broker.Listen(will.Topic, wills.Enqueue);
        using var link = new MqttLink(broker.Address.ClientOptions("north"));

        link.Open(will, received.Enqueue);
        await Wait.UntilAsync(() => link.Session == 1, "the first connection");
        link.Drop();
        Assert.False(link.Publish("north/event", [1], 1, false));
        await Wait.UntilAsync(() => !wills.IsEmpty, "the will");

        link.Open(will, received.Enqueue);
        await Wait.UntilAsync(() => link.Session == 2, "the second connection");
        link.Subscribe("north/config");
        Assert.True(link.Publish("north/config", [7], 1, true));
        await Wait.UntilAsync(() => !received.IsEmpty, "the station's own message");
        Assert.Equal((7, 1), (received.First().Payload[0], received.First().Qos));
    }
}
