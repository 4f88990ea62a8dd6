using EdgePump.Bursts;
using EdgePump.Companion.Live;
using EdgePump.Companion.Messaging;
using EdgePump.Companion.Stations;
using Microsoft.Extensions.Time.Testing;

namespace EdgePump.Companion.Tests.Live;

public sealed class CoreServicesTests : IDisposable
{
    private readonly InMemoryBus _bus = new();
    private readonly FakeTimeProvider _time = new(District.Start);
    private readonly CoreServices _core;

    public CoreServicesTests() => _core = new CoreServices(_bus, "demo", District.Sensors, _time);

    public void Dispose() => _core.Dispose();

    [Fact]
    public void A_time_request_is_echoed_with_the_microseconds_of_its_arrival()
    {
        Inbox replies = _bus.Collect("north/time/reply");
        _time.Advance(TimeSpan.FromMicroseconds(61_200));

        _bus.Send("north/time/request", """{"boot":2814749767172097,"t1_us":3600050000}""");

        Assert.Equal(
            """{"boot":2814749767172097,"t1_us":3600050000,"t2_us":1799031600061200,"t3_us":1799031600061200}""",
            Assert.Single(replies).Text());
    }

    [Theory]
    [InlineData("")]
    [InlineData("[1]")]
    [InlineData("""{"boot":1}""")]
    [InlineData("""{"boot":1,"t1_us":"soon","seq":1.5}""")]
    [InlineData("""{"boot":1,"seq":2,"kind":"\ud800"}""")]
    public void A_garbled_request_or_event_gets_no_answer(string payload)
    {
        Inbox answers = _bus.Collect("north/+/+");

        _bus.Send("north/time/request", payload);
        _bus.Send("north/event", payload);

        Assert.Equal("edgepump/v1/demo/north/time/request", Assert.Single(answers).Topic);
    }

    [Fact]
    public void A_resent_event_is_acknowledged_again_but_is_news_only_once()
    {
        Inbox acks = _bus.Collect("north/event/ack");
        List<StationEvent> news = [];
        _core.Events.Received += news.Add;

        _bus.Send("north/event", """{"boot":5,"seq":17,"kind":"from_a_later_release"}""");
        _bus.Send("north/event", """{"boot":5,"seq":17,"kind":"from_a_later_release"}""");

        Assert.Single(news);
        Assert.Equal(["""{"boot":5,"seq":17}""", """{"boot":5,"seq":17}"""], acks.Select(ack => ack.Text()));
    }

    [Fact]
    public void A_burst_is_located_as_soon_as_its_last_drop_is_in()
    {
        District.SendDrops(_bus, _time.NowMs() - 3700);

        PressureEvent burst = Assert.Single(_core.Update());

        Assert.Equal(PressureEventKind.Burst, burst.Kind);
        Assert.True(burst.Region.Contains(District.Burst));
        Assert.InRange(burst.Region.Best.DistanceM(District.Burst), 0, 50);
    }

    [Theory]
    [InlineData(1_500, false)]
    [InlineData(25_000, true)]
    public void A_burst_is_revised_when_a_silent_station_turns_out_to_have_been_blind(int spanMs, bool isRevised)
    {
        long burstTMs = _time.NowMs() + 30_000;
        for (int second = 0; second < 45; second++)
        {
            _bus.Send("s3/telemetry", new { TMs = _time.NowMs(), EndQuality = "good" });
            _time.Advance(TimeSpan.FromSeconds(1));
            _core.Update();
        }

        District.SendDrops(_bus, burstTMs, District.Sensors.Sensors.Take(3));
        Assert.Single(_core.Update());

        _bus.Send(
            "s3/event",
            new { Boot = 7, Seq = 1, TMs = burstTMs - 20_000, Kind = "detection_gap", Sensor = "end", spanMs });

        Assert.Equal(isRevised, _core.Update().Count == 1);
    }

    [Fact]
    public void The_wave_of_a_pump_stop_is_not_a_burst()
    {
        long stopTMs = _time.NowMs() - 10_000;
        _bus.Send("north/event", new { Boot = 7, Seq = 0, TMs = stopTMs, Kind = "pump_stop", Pump = 1 });
        District.SendDrops(_bus, stopTMs + 100, from: District.Sensors.Sensors[0].Position);

        Assert.Equal(PressureEventKind.StationAction, Assert.Single(_core.Update()).Kind);
    }

    [Theory]
    [InlineData("step", 1, PressureEventKind.StationAction)]
    [InlineData("done", 1, PressureEventKind.StationAction)]
    [InlineData("step", 4.5, PressureEventKind.Burst)]
    [InlineData("aborted", 1, PressureEventKind.Burst)]
    [InlineData("baseline", 1, PressureEventKind.Burst)]
    public void A_step_tests_small_drops_are_not_a_burst(string phase, double dropM, PressureEventKind kind)
    {
        // The station's own drop is dated just before its report, and the times do not point to the station.
        long beganTMs = _time.NowMs() - 10_000;
        _bus.Send("north/event", new { Boot = 7, Seq = 0, TMs = beganTMs + 1450, Kind = "step_test", phase });
        District.SendDrops(_bus, beganTMs, from: new SitePoint(1000, 3000), dropM: dropM);

        Assert.Equal(kind, Assert.Single(_core.Update()).Kind);
    }

    [Fact]
    public void A_waveform_whose_pieces_overtake_each_other_and_their_drop_is_joined_in_order()
    {
        var assembler = new WaveformAssembler();
        var last = new WaveformPiece
        {
            Boot = 1,
            Seq = 2,
            Piece = 1,
            Pieces = 2,
            OffsetsMs = [0, 50],
            PressuresM = [null, 25],
        };

        Assert.Null(assembler.Add("s1", last));
        Assert.Null(assembler.Add("s1", last with { Piece = 0, OffsetsMs = [-100, -50], PressuresM = [30, 29] }));
        Waveform whole = assembler.Add(new EventKey("s1", 1, 2), new Arrival("s1/end", 10));

        Assert.Equal([9.9, 9.95, 10.05], whole.TimesS);
        Assert.Equal([30, 29, 25], whole.PressuresM);
    }
}
