using EdgePump.Station.Tests.Rig;

namespace EdgePump.Station.Tests;

public class ScheduleTests
{
    private const string NewYork = "clock.zone=EST5EDT,M3.2.0,M11.1.0 sample.period_s=0.25 control.ramp_m_s=5";

    [Theory]
    [InlineData("cascade")]
    [InlineData("parallel")]
    [InlineData("estimated")]
    public void The_far_end_follows_its_schedule_into_the_night_and_back(string mode)
    {
        var bench = new Bench($"control.mode={mode} headloss.static_m=2 headloss.loss_m=12 headloss.exponent=2")
        {
            Epoch = new DateTimeOffset(2026, 1, 15, 22, 45, 0, TimeSpan.Zero),
        };
        bench.Run(5).Set("end.schedule", "23:15=33 23:00=26 06:00=31").Accepted();

        Assert.Equal(31, bench.Run(870).Plant.EndM, 0.2);
        Assert.Equal(26, bench.Run(900).Plant.EndM, 0.2);
        Assert.Equal(26, bench.Messages("telemetry")[^1].Number("setpoint_m"));
        Assert.Equal(33, bench.Run(900).Plant.EndM, 0.2);
    }

    [Theory]
    [InlineData("program.schedule")]
    [InlineData("end.schedule")]
    [InlineData("valve.schedule")]
    public void Entries_come_in_any_order_but_each_time_only_once(string name)
    {
        Bench bench = new Bench().Run(1);

        bench.Set(name, "22:00=30 06:00=38; 06-01..09-30 23:00=32 5:05=41").Accepted();
        bench.Set(name, "06:00=38; 06-01..09-30 5:05=41 23:00=32 05:05=40").Refused("has two entries for 05:05");
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void The_hour_that_comes_twice_in_autumn_runs_its_steps_once(bool restartsInIt)
    {
        // Local 01:00 to 02:00 is from 05:00 UTC, and again from 06:00.
        var bench = new Bench($"control.mode=program program.schedule=01:20=37,01:40=41,02:05=33 {NewYork}")
        {
            Epoch = new DateTimeOffset(2026, 11, 1, 5, 0, 0, TimeSpan.Zero),
        };
        bench.Run(65 * 60);
        List<double> setpointsM = Setpoints(bench, skip: 600);
        if (restartsInIt)
        {
            bench.Restart();
        }

        bench.Run(300).Link.Sent.Clear();
        bench.Run(60 * 60);

        Assert.Equal([33, 37, 41], setpointsM);
        Assert.Equal([41, 33], Setpoints(bench, skip: 0));
    }

    [Fact]
    public void An_entry_in_the_hour_that_spring_skips_takes_effect_when_the_clock_jumps()
    {
        var bench = new Bench($"control.mode=program program.schedule=02:30=39,22:00=31 {NewYork}")
        {
            Epoch = new DateTimeOffset(2026, 3, 8, 6, 50, 0, TimeSpan.Zero),
        };

        Assert.Equal(31, bench.Run(580).Status.SetpointM);
        Assert.Equal(39, bench.Run(30).Status.SetpointM);
    }

    /// <summary>The setpoints that were held, without the ramps between them.</summary>
    private static List<double> Setpoints(Bench bench, int skip)
    {
        List<double> allM = [.. bench.Messages("telemetry").Skip(skip).Select(message => message.Number("setpoint_m"))];
        List<double> heldM = [.. allM.Where((setpointM, index) => index >= 5 && allM[index - 5] == setpointM)];
        return [.. heldM.Where((setpointM, index) => index == 0 || heldM[index - 1] != setpointM)];
    }
}
