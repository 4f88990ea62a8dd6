using System.Text.Json;
using EdgePump.Control;
using EdgePump.Station.Tests.Rig;

namespace EdgePump.Station.Tests;

/// <summary>A run relay that has welded, up to the moment at which <see cref="PermitTests"/> begin.</summary>
public class PumpNotStoppingTests
{
    private readonly Bench _bench = new();
    private readonly StopCircuit _wiring;

    public PumpNotStoppingTests()
    {
        _wiring = new StopCircuit(_bench);
        _bench.Run(120);
        _wiring.WeldedRelays[0] = true;
    }

    [Fact]
    public void A_pump_that_runs_on_after_a_stop_is_named_until_it_stands()
    {
        _bench.Command("stop").Accepted();

        Assert.Empty(_bench.Run(29).Raised("pump_not_stopping"));
        JsonElement alarm = Assert.Single(_bench.Run(2).Raised("pump_not_stopping"));
        Assert.StartsWith("pump 1 ", alarm.Text("cause"), StringComparison.Ordinal);
        Assert.Equal(30, alarm.Number("limit"));

        _wiring.WeldedRelays[0] = false;
        Assert.False(_bench.Run(1).Status.IsActive(Alarm.PumpNotStopping));
    }

    [Fact]
    public void Without_a_trip_it_keeps_the_permit()
    {
        _bench.Command("stop").Accepted();

        Assert.Equal((1, 1), _bench.Range(200, () => _wiring.HasPermit ? 1 : 0));
    }

    [Fact]
    public void It_arms_the_dry_run_trip_although_no_pump_is_commanded()
    {
        _bench.Command("stop").Accepted();
        Assert.Equal(0, _bench.Run(5).PumpsOn);

        _bench.Hardware.Dry = true;

        Assert.True(_bench.Run(4).Status.IsActive(Alarm.DryRun));
    }

    [Fact]
    public void It_arms_the_overpressure_trip_although_no_pump_is_commanded()
    {
        _bench.Command("stop").Accepted();
        Assert.Equal(0, _bench.Run(5).PumpsOn);

        _bench.Plant.Stuck[0] = BenchPlant.Milliamps(65);

        Assert.True(_bench.Run(3).Status.IsActive(Alarm.Overpressure));
    }

    [Fact]
    public void Pumps_that_do_stand_arm_neither_trip()
    {
        _wiring.WeldedRelays[0] = false;
        _bench.Command("stop").Accepted();

        _bench.Run(5).Hardware.Dry = true;
        _bench.Plant.Stuck[0] = BenchPlant.Milliamps(65);

        Assert.Equal(StationState.Stopped, _bench.Run(60).Status.State);
        Assert.Empty(_bench.Raised("pump_not_stopping"));
    }

    [Fact]
    public void A_dry_run_trip_that_does_not_stop_it_drops_the_permit()
    {
        _bench.Hardware.Dry = true;

        // The trip's 3 s, pump.stop_s, and the 10 s of the watchdog.
        Assert.Equal(43, _bench.RunUntil(() => !_wiring.Turns(0), 120), 1.0);
        Assert.False(_wiring.HasPermit);
    }

    [Fact]
    public void An_overpressure_trip_that_does_not_stop_it_drops_the_permit()
    {
        _bench.Plant.Stuck[0] = BenchPlant.Milliamps(65);
        _bench.Plant.Stuck[1] = BenchPlant.Milliamps(65);

        Assert.Equal(41.5, _bench.RunUntil(() => !_wiring.Turns(0), 120), 1.0);
        Assert.True(_bench.Status.IsActive(Alarm.Overpressure));
    }

    [Fact]
    public void A_trip_that_finds_it_already_running_on_drops_the_permit_at_once()
    {
        _bench.Command("stop").Accepted();

        _bench.Run(60).Hardware.Dry = true;

        Assert.Equal(13, _bench.RunUntil(() => !_wiring.Turns(0), 120), 1.0);
    }

    [Fact]
    public void A_trip_whose_stop_is_confirmed_in_time_keeps_the_permit()
    {
        _bench.Hardware.Dry = true;

        _bench.Run(28);
        _wiring.WeldedRelays[0] = false;

        Assert.Equal((1, 1), _bench.Range(120, () => _wiring.HasPermit ? 1 : 0));
        Assert.Empty(_bench.Raised("pump_not_stopping"));
    }

    [Fact]
    public void A_drive_that_falls_silent_at_a_trip_has_not_confirmed_its_stop()
    {
        _bench.Hardware.Dry = true;
        _bench.RunUntil(() => _bench.Status.IsActive(Alarm.DryRun), 5);

        _bench.AfterScan += () => _bench.Hardware.ForcedStatus[0] = DriveStatus.Unreachable;

        Assert.Equal(40, _bench.RunUntil(() => !_wiring.HasPermit, 120), 1.0);
    }
}
