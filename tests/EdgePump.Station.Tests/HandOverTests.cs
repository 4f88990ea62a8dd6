using EdgePump.Control;
using EdgePump.Station.Tests.Rig;

namespace EdgePump.Station.Tests;

/// <summary>The turn from Hand to Auto, on the wiring of the drawings.</summary>
public class HandOverTests
{
    [Fact]
    public void A_wired_drive_finds_its_run_contact_closed_and_its_speed_set_when_Auto_comes()
    {
        (Bench bench, StopCircuit wiring) = InHand("analog");

        bench.Hardware.Selector = Selector.Auto;

        Assert.Equal((true, 81), (wiring.Turns(1), bench.Hardware.SpeedPct[1]));
        Assert.Equal((1, 1), bench.Range(5, () => wiring.Turns(1) ? 1 : 0));
        Assert.Equal([false, true, false, false], bench.Hardware.Run);
    }

    [Theory]
    [InlineData("analog")]
    [InlineData("modbus")]
    public void A_drive_has_its_run_command_by_the_time_that_the_selector_has_passed_Off(string kind)
    {
        (Bench bench, StopCircuit wiring) = InHand(kind);

        bench.Hardware.Selector = Selector.Off;
        Assert.False(wiring.Turns(1));
        bench.Run(0.2).Hardware.Selector = Selector.Auto;

        Assert.Equal((true, 81), (wiring.Turns(1), bench.Hardware.SpeedPct[1]));
        Assert.Equal((1, 1), bench.Range(5, () => wiring.Turns(1) ? 1 : 0));
    }

    [Theory]
    [InlineData("analog")]
    [InlineData("modbus")]
    public void In_Hand_a_pump_stops_as_soon_as_its_switch_opens(string kind)
    {
        (Bench bench, StopCircuit wiring) = InHand(kind);

        wiring.PumpSwitches[1] = false;

        Assert.Equal((0, 0), bench.Range(5, () => wiring.Turns(1) ? 1 : 0));
        Assert.Equal(0, bench.PumpsOn);
    }

    [Theory]
    [InlineData("analog")]
    [InlineData("modbus")]
    public void A_selector_that_goes_back_to_Hand_or_stays_at_Off_latches_no_pump(string kind)
    {
        (Bench bench, StopCircuit wiring) = InHand(kind);
        bench.Hardware.Selector = Selector.Off;
        bench.Run(0.2).Hardware.Selector = Selector.Hand;
        bench.Run(0.2);

        wiring.PumpSwitches[1] = false;
        Assert.Equal((0, 0), bench.Range(5, () => wiring.Turns(1) ? 1 : 0));

        wiring.PumpSwitches[1] = true;
        bench.Run(5).Hardware.Selector = Selector.Off;
        Assert.Equal(0, bench.Run(1.5).PumpsOn);
    }

    [Theory]
    [InlineData("analog", "stop")]
    [InlineData("modbus", "stop")]
    [InlineData("analog", "trip")]
    [InlineData("modbus", "trip")]
    public void A_stopped_or_tripped_station_takes_no_pump_over_even_for_a_scan(string kind, string reason)
    {
        (Bench bench, StopCircuit wiring) = InHand(kind);
        bench.Hardware.Dry = reason == "trip";
        if (reason == "stop")
        {
            bench.Command("stop").Accepted();
        }

        bench.Run(30).Hardware.Selector = Selector.Off;
        bench.Run(0.2).Hardware.Selector = Selector.Auto;

        Assert.Equal((0, 0), bench.Range(5, () => wiring.Turns(1) ? 1 : 0));
    }

    private static (Bench Bench, StopCircuit Wiring) InHand(string kind)
    {
        var bench = new Bench("sensor.frozen_s=0 drive.kind=" + kind) { Plant = null };
        bench.Hardware.Selector = Selector.Hand;
        bench.Hardware.ReportedSpeedPct = 81;
        bench.Hardware.Milliamps[0] = 9.6;
        var wiring = new StopCircuit(bench);
        wiring.PumpSwitches[1] = true;
        return (bench.Run(30), wiring);
    }
}
