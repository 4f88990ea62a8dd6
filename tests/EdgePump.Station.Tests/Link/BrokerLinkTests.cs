using EdgePump.Station.Link;

namespace EdgePump.Station.Tests.Link;

public class BrokerLinkTests
{
    [Fact]
    public void The_stations_calls_only_queue_and_go_out_in_order()
    {
        LinkRig rig = new LinkRig().Run(1);
        rig.Link.Subscribe("a");
        rig.Link.Publish("b", [], 1, false);
        rig.Link.Unsubscribe("a");
        Assert.Empty(rig.Sent);

        Assert.Equal(["+a", "b", "-a"], rig.Run(1).Sent);
    }

    [Fact]
    public void A_dead_broker_is_tried_ever_more_seldom_but_at_least_once_a_minute()
    {
        LinkRig rig = new LinkRig { BrokerFault = "refused" }.Run(3600);

        double[] waitsS = [.. rig.AttemptsS.Zip(rig.AttemptsS.Skip(1), (before, after) => after - before)];
        Assert.InRange(waitsS[0], 0.5, 1.125);
        Assert.InRange(waitsS[3], 4, 8.125);
        Assert.All(waitsS[6..], waitS => Assert.InRange(waitS, 30, 60.125));
        Assert.False(rig.Link.Publish("telemetry", [], 0, false));
    }

    [Fact]
    public void A_sites_stations_do_not_all_call_back_at_once() =>
        Assert.InRange(
            Enumerable
                .Range(1, 10)
                .Select(seed =>
                    new LinkRig(seed * 7919L) { BrokerFault = "down" }
                        .Run(200)
                        .AttemptsS[7])
                .Distinct()
                .Count(),
            9,
            10);

    [Fact]
    public void After_a_long_good_connection_the_station_is_back_within_two_seconds_in_a_new_session()
    {
        LinkRig rig = new LinkRig { BrokerFault = "down" }.Run(300);
        rig.BrokerFault = null;
        int first = rig.Run(120).Link.Session;
        rig.Link.Publish("stale", [], 0, false);
        rig.IsConnected = false;
        rig.Run(2);

        Assert.Equal((1, 2), (first, rig.Link.Session));
        Assert.Empty(rig.Sent);
    }

    [Fact]
    public void A_broker_that_accepts_and_drops_at_once_is_not_hammered()
    {
        var rig = new LinkRig();
        rig.Run(600, () => rig.IsConnected = false);

        Assert.InRange(rig.AttemptsS.Count, 10, 25);
    }

    [Fact]
    public void A_broker_that_stops_acknowledging_fills_a_bounded_queue_and_is_dropped()
    {
        LinkRig rig = new LinkRig { Acknowledges = false }.Run(1);
        int taken = 0;
        rig.Run(25, () => taken += rig.Link.Publish("event", [], 1, false) ? 1 : 0);
        Assert.Equal(
            (BrokerLink.UnacknowledgedLimit, BrokerLink.UnacknowledgedLimit + SendQueue.MessageLimit),
            (rig.Sent.Count, taken));

        Assert.Equal(2, rig.Run(10).Link.Session);
    }

    [Fact]
    public void A_quiet_broker_is_kept_and_one_that_swallows_telemetry_in_silence_is_dropped()
    {
        LinkRig rig = new LinkRig().Run(600);
        Assert.Equal(1, rig.Link.Session);

        rig.IsBrokerFrozen = true;
        Assert.Equal(2, rig.Run(50, () => rig.Link.Publish("telemetry", [], 0, false)).Link.Session);
    }

    [Fact]
    public void A_large_schema_gets_through_and_a_full_queue_still_takes_subscriptions()
    {
        LinkRig rig = new LinkRig().Run(1);

        Assert.True(rig.Link.Publish("status", new byte[100], 1, true));
        Assert.True(rig.Link.Publish("schema", new byte[40_000], 1, true));
        Assert.False(rig.Link.Publish("telemetry", new byte[100], 0, false));
        rig.Link.Subscribe("command");
        Assert.Equal(["status", "schema", "+command"], rig.Run(1).Sent);
        Assert.True(rig.Link.Publish("telemetry", new byte[100], 0, false));
    }

    [Theory]
    [InlineData("bad password broker-secret")]
    [InlineData("key wifi-secret rejected")]
    public void A_librarys_message_that_quotes_a_password_stays_out_of_the_log(string fault)
    {
        LinkRig rig = new LinkRig().Run(1);
        rig.BrokerFault = fault;
        rig.Link.Publish("event", [], 1, false);
        rig.Run(10);

        Assert.Contains(rig.Log, line => line.StartsWith("No broker", StringComparison.Ordinal));
        Assert.DoesNotContain(rig.Log, line => line.Contains("secret"));
    }
}
