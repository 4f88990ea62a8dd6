namespace EdgePump.Simulation.Tests.Messaging;

public class VirtualNetworkTests
{
    private readonly EventQueue _eventQueue = new(0);
    private readonly VirtualBroker _broker;
    private readonly List<(string To, double TimeS, Message Message)> _heard = [];

    public VirtualNetworkTests() => _broker = new VirtualBroker(_eventQueue, null);

    [Fact]
    public void A_message_takes_the_senders_way_up_and_the_receivers_way_down()
    {
        VirtualLink north = Open("north", new LinkQuality { UpDelayMs = 30, DownDelayMs = 500 });
        Open("south", new LinkQuality { UpDelayMs = 700, DownDelayMs = 4 }, "+/peer");

        north.Publish("north/peer", [1], 0, false);
        north.Publish("north/telemetry", [2], 0, false);
        double sentS = _eventQueue.NowUs / 1e6;
        Pass(1);

        Assert.Equal(0.034, Assert.Single(_heard).TimeS - sentS, tolerance: 1e-6);
    }

    [Theory]
    [InlineData(0, 660, 740)]
    [InlineData(1, 1000, 1000)]
    public void Loss_takes_only_QoS_0_messages_and_jitter_keeps_the_order(int qos, int least, int most)
    {
        VirtualLink north = Open("north", new LinkQuality { JitterMs = 200, LossPct = 30 });
        _broker.Subscribe("#", message => _heard.Add(("local", 0, message)));
        for (int i = 0; i < 1000; i++)
        {
            // A full queue refuses a message, and a station then offers it again.
            while (!north.Publish("north/event", BitConverter.GetBytes(i), qos, false))
            {
                Pass(0.1);
            }

            Pass(0.01);
        }

        Pass(60);
        List<int> numbers = [.. _heard.Select(each => BitConverter.ToInt32(each.Message.Payload))];
        Assert.InRange(numbers.Count, least, most);
        Assert.Equal(numbers.Order(), numbers);
    }

    [Fact]
    public void A_retained_message_is_flagged_only_for_a_later_subscriber_and_an_empty_one_clears_it()
    {
        Open("early", new LinkQuality(), "#");
        _broker.Publish(new Message("north/config", "{}", retain: true));
        Open("late", new LinkQuality(), "north/#");

        Assert.Equal([("early", false), ("late", true)], _heard.Select(each => (each.To, each.Message.Retain)));
        _broker.Publish(new Message("north/config", "", retain: true));
        Pass(1);
        Assert.Null(_broker.Retained("north/config"));
    }

    [Fact]
    public void A_cut_link_swallows_messages_until_the_keep_alive_sends_the_will_and_then_reconnects_afresh()
    {
        VirtualLink north = Open("north", new LinkQuality(), "north/command");
        int session = north.Session;
        north.IsUp = false;

        Assert.True(north.Publish("north/config", [1], 1, true));
        Pass(14);
        Assert.Null(_broker.Retained("north/status"));
        Pass(2);
        Assert.Equal("gone", _broker.Retained("north/status").Text);

        north.IsUp = true;
        Pass(2);
        _broker.Publish(new Message("north/command", "stop"));
        Pass(1);
        Assert.True(north.Session > session);
        Assert.Null(_broker.Retained("north/config"));
        Assert.Empty(_heard);
    }

    [Fact]
    public void A_quiet_link_is_kept_by_its_probes_and_a_cut_one_is_given_up_when_they_go_unanswered()
    {
        VirtualLink north = Open("north", new LinkQuality());
        Pass(600);
        Assert.Equal(1, north.Session);

        north.IsUp = false;
        Pass(29);
        Assert.Equal(1, north.Session);
        Pass(17);
        Assert.Equal(0, north.Session);
    }

    [Fact]
    public void A_link_without_acknowledgements_takes_only_what_the_firmwares_queue_holds()
    {
        VirtualLink north = Open("north", new LinkQuality());
        north.IsUp = false;

        int taken = Enumerable.Range(0, 100).Count(_ => north.Publish("north/event", [1], 1, false));
        Assert.Equal((8, 8 + 32), (north.MessagesSent, taken));
    }

    [Fact]
    public void After_a_long_outage_stations_come_back_at_different_times_within_a_minute()
    {
        VirtualLink[] links = [.. Enumerable.Range(0, 10).Select(index => Open($"s{index}", new LinkQuality()))];
        _broker.IsUp = false;
        Pass(3600);
        _broker.IsUp = true;

        Pass(20);
        Assert.InRange(links.Count(link => link.Session != 0), 1, 9);
        Pass(40);
        Assert.All(links, link => Assert.Equal(2, link.Session));
    }

    [Fact]
    public void A_partition_parts_only_the_stations_on_its_two_sides()
    {
        VirtualLink north = Open("north", new LinkQuality());
        Open("east", new LinkQuality(), "#");
        Open("south", new LinkQuality(), "#");
        _broker.Subscribe("#", message => _heard.Add(("local", 0, message)));
        _broker.Partition("north", "east");

        north.Publish("north/peer", [1], 0, false);
        Pass(1);
        Assert.Equal(["east", "local"], _heard.Select(each => each.To).Order());
    }

    [Fact]
    public void A_hook_can_change_or_swallow_what_a_station_says()
    {
        VirtualLink north = Open("north", new LinkQuality());
        Open("south", new LinkQuality(), "#");
        north.Alter = message => message.Topic == "north/peer" ? new Message(message.Topic, "lie") : null;

        north.Publish("north/peer", [1], 0, false);
        north.Publish("north/event", [1], 1, false);
        Pass(1);
        Assert.Equal("lie", Assert.Single(_heard).Message.Text);
    }

    private VirtualLink Open(string id, LinkQuality quality, params string[] filters)
    {
        VirtualLink link = _broker.AddLink(id, quality, seed: 1);
        link.Open(new Message($"{id}/status", "gone", 1, true), message =>
            _heard.Add((id, _eventQueue.NowUs / 1e6, message)));
        Pass(1);
        Array.ForEach(filters, link.Subscribe);
        Pass(2);
        return link;
    }

    private void Pass(double seconds)
    {
        long untilUs = _eventQueue.NowUs + EventQueue.Microseconds(seconds);
        while (_eventQueue.NextUs <= untilUs)
        {
            _eventQueue.RunNext();
        }

        _eventQueue.SkipTo(untilUs);
    }
}
