using EdgePump.Companion.Messaging;

namespace EdgePump.Mqtt.Tests;

public class InMemoryBrokerTests
{
    private static readonly BusMessage Will = new("north/status", new byte[] { 0 }, Reliable: true, Retained: true);

    private readonly InMemoryBroker _broker = new();
    private readonly List<BusMessage> _received = [];

    [Fact]
    public void A_session_gets_a_message_once_however_many_of_its_filters_match()
    {
        InMemorySession session = Watch("#", "north/+");
        _broker.Publish(new BusMessage("north/event", new byte[] { 1 }));
        _broker.Unsubscribe(session, "#");
        _broker.Publish(new BusMessage("north/event", new byte[] { 2 }));
        _broker.Unsubscribe(session, "north/+");
        _broker.Publish(new BusMessage("north/event", new byte[] { 3 }));

        Assert.Equal([1, 2], _received.Select(message => (int)message.Payload.Span[0]));
    }

    [Fact]
    public void A_late_subscriber_gets_the_retained_messages_that_have_not_been_cleared()
    {
        _broker.Publish(new BusMessage("south/config", new byte[] { 1 }, Retained: true));
        _broker.Publish(new BusMessage("north/config", new byte[] { 1 }, Retained: true));
        _broker.Publish(new BusMessage("east/config", new byte[] { 1 }, Retained: true));
        _broker.Publish(new BusMessage("east/config", ReadOnlyMemory<byte>.Empty, Retained: true));
        Watch("+/config");

        Assert.Equal(["north/config", "south/config"], _received.Select(message => message.Topic));
        Assert.All(_received, message => Assert.True(message.Retained));
    }

    [Theory]
    [InlineData(true, 1)]
    [InlineData(false, 0)]
    public void Only_a_lost_connection_sends_the_will_and_only_once(bool sendsWill, int wills)
    {
        Watch("#");
        InMemorySession north = _broker.Connect("north", _ => { }, Will);

        Assert.True(_broker.Disconnect(north, sendsWill));
        Assert.False(_broker.Disconnect(north, sendsWill: true));
        Assert.Equal(wills, _received.Count);
    }

    [Fact]
    public void A_client_that_reconnects_displaces_its_old_session()
    {
        InMemorySession old = _broker.Connect("north", _received.Add, Will);
        _broker.Subscribe(old, "#");
        _broker.Connect("north", _ => { });

        Assert.Equal(Will, _broker.Retained(Will.Topic));
        Assert.Empty(_received);
    }

    [Fact]
    public void The_bus_runs_every_handler_before_it_throws_the_failure_of_one()
    {
        var bus = new InMemoryBus();
        IDisposable failing = bus.Subscribe("#", _ => Task.FromException(new InvalidOperationException()));
        bus.Listen("#", _received.Add);

        Assert.Throws<InvalidOperationException>(() => bus.Publish(Will));
        failing.Dispose();
        bus.Publish(Will);
        Assert.Equal(2, _received.Count);
    }

    private InMemorySession Watch(params string[] filters)
    {
        InMemorySession session = _broker.Connect("", _received.Add);
        Array.ForEach(filters, filter => _broker.Subscribe(session, filter));
        return session;
    }
}
