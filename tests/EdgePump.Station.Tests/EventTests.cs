using EdgePump.Station.Tests.Rig;

namespace EdgePump.Station.Tests;

public class EventTests
{
    private static Bench Sensor()
    {
        var bench = new Bench("control.mode=sensor discharge.channel=0 flow.channel=0 sensor.frozen_s=0")
        {
            Plant = null,
        };
        bench.Hardware.Milliamps[1] = 12;
        return bench;
    }

    private static long Drop(Bench bench)
    {
        long onsetMs = bench.UtcMs;
        for (int sample = 0; sample < 4; sample++)
        {
            bench.Hardware.Milliamps[1] -= 0.2;
            bench.Run(0.05);
        }

        return onsetMs;
    }

    [Fact]
    public void A_drop_is_stamped_at_its_onset_and_its_waveform_follows_in_pieces()
    {
        Bench bench = Sensor().Run(20);

        long onsetMs = Drop(bench);

        var drop = Assert.Single(bench.Run(1).Events("pressure_drop"));
        Assert.Equal(onsetMs, drop.Number("t_ms"), 20.0);
        Assert.Equal(("end", 5), (drop.Text("sensor"), Math.Round(drop.Number("drop_m"))));
        var pieces = bench.Run(12).Messages("waveform");
        Assert.Equal(
            Enumerable.Range(0, (int)pieces[0].Number("pieces")),
            pieces.Select(piece => (int)piece.Number("piece")));
        Assert.All(pieces, piece => Assert.Equal(drop.Number("seq"), piece.Number("seq")));
        Assert.Equal(
            (50, 45),
            (pieces[0].GetProperty("pressures_m")[0].GetDouble(), pieces[^1].GetProperty("pressures_m")[0].GetDouble())
        );
    }

    [Fact]
    public void A_wire_that_breaks_behind_the_input_filter_is_a_sensor_fault_and_no_drop()
    {
        Bench bench = Sensor().Run(20);

        for (int sample = 0; sample < 40; sample++)
        {
            bench.Hardware.Milliamps[1] *= 0.7;
            bench.Run(0.05);
        }

        Assert.Empty(bench.Events("pressure_drop"));
        Assert.Equal("end_sensor", Assert.Single(bench.Events("alarm")).Text("alarm"));
    }

    [Fact]
    public void An_event_is_resent_unchanged_until_it_is_acknowledged()
    {
        Bench bench = Sensor().Run(20);
        bench.Acknowledges = false;
        Drop(bench);

        Assert.Equal(3, bench.Run(13).Events("pressure_drop").Count);
        bench.Acknowledges = true;

        Assert.Equal(4, bench.Run(100).Events("pressure_drop").Count);
        Assert.Single(bench.Events("pressure_drop").Select(message => message.ToString()).Distinct());
    }

    [Fact]
    public void Without_a_companion_each_event_is_sent_once_and_undated()
    {
        Bench bench = Sensor();
        bench.GivesTime = false;
        bench.Acknowledges = false;
        Drop(bench.Run(20));

        var drop = Assert.Single(bench.Run(300).Events("pressure_drop"));

        Assert.Null(drop.Text("t_ms"));
        Assert.Equal(20_000, drop.Number("uptime_ms"), 20.0);
        Assert.Equal(0, bench.Status.EventsWaiting);
    }

    [Fact]
    public void An_event_from_before_the_time_was_known_is_dated_afterwards()
    {
        Bench bench = Sensor();
        bench.Link.Session = 0;
        long onsetMs = Drop(bench.Run(20));

        bench.Run(600).Link.Session = 1;

        var drop = Assert.Single(bench.Run(5).Events("pressure_drop"));
        Assert.InRange(Math.Abs(drop.Number("t_ms") - onsetMs), 0, 20);
        Assert.True(drop.Number("clock_uncertainty_ms") > 600 * 0.05, "ten minutes of an unknown 50 ppm");
    }

    [Fact]
    public void An_overflow_spares_the_drop_and_is_counted_and_reported()
    {
        Bench bench = Sensor().Run(20);
        bench.Link.Session = 0;
        Drop(bench);
        for (int refusal = 0; refusal < 200; refusal++)
        {
            bench.Run(0.2).Deliver("config/set/x", "1");
        }

        bench.Run(1).Link.Session = 2;
        bench.Run(10);

        Assert.Single(bench.Events("pressure_drop"));
        double lost = Assert.Single(bench.Events("outbox_overflow")).Number("lost");
        Assert.Equal(200, lost + bench.Events("refused").Count);
        Assert.Equal(lost, bench.Messages("telemetry")[^1].Number("events_lost"));
    }

    [Fact]
    public void A_full_outbox_that_no_companion_empties_does_not_silence_the_station()
    {
        Bench bench = Sensor().Run(20);
        bench.GivesTime = false;
        bench.Acknowledges = false;
        Enumerable.Range(1, 120).ToList().ForEach(tiS => bench.Set("end.ti_s", $"{tiS}"));

        bench.Command("stop").Accepted();

        Assert.NotEmpty(bench.Events("command"));
    }

    [Fact]
    public void A_step_of_utc_is_an_event_and_moves_no_output()
    {
        var bench = new Bench().Run(300);
        double speedPct = bench.SpeedPct;

        bench.Epoch = bench.Epoch.AddHours(-5);
        (double low, double high) = bench.Range(30, () => bench.SpeedPct);

        Assert.Equal(-5 * 3600_000, Assert.Single(bench.Events("clock_step")).Number("step_ms"), 5.0);
        Assert.InRange(low, speedPct - 0.05, high);
        Assert.InRange(high, low, speedPct + 0.05);
    }

    [Theory]
    [InlineData("0.02")]
    [InlineData("0.05")]
    [InlineData("0.3")]
    [InlineData("0.5")]
    [InlineData("0.85")]
    public void Telemetry_comes_every_850_ms_or_faster_with_the_achieved_period(string periodS)
    {
        var bench = new Bench($"sample.period_s={periodS} telemetry.period_s=0.85").Run(30);

        long[] timesUs =
        [
            .. bench.Link.Sent.Where(message => message.Topic == "telemetry").Select(message => message.AtUs),
        ];

        Assert.InRange(timesUs.Zip(timesUs.Skip(1), (earlier, later) => later - earlier).Max(), 400_000, 850_000);
        Assert.Equal(periodS, bench.Messages("telemetry")[^1].GetProperty("period_s").ToString());
    }

    [Fact]
    public void Each_boot_has_a_new_number_even_with_the_same_entropy()
    {
        var bench = new Bench().Run(1);
        long first = bench.Station.Boot;

        bench.Restart();

        Assert.NotEqual(first, bench.Station.Boot);
        Assert.Equal("power_on", bench.Run(1).Events("boot")[^1].Text("reset_cause"));
    }
}
