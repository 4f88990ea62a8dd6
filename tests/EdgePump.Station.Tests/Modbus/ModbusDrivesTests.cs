using EdgePump.Control;
using EdgePump.Protocol;
using EdgePump.Station.Modbus;

namespace EdgePump.Station.Tests.Modbus;

public class ModbusDrivesTests
{
    [Fact]
    public void A_drive_just_powered_up_gets_its_reference_and_the_stop_word_before_the_run_word()
    {
        DriveBus bus = Running();

        Assert.Equal(
            [(1, 15000), (0, 0x047E), (1, 15000), (0, 0x047F)],
            bus.Requests.Where(sent => sent.Frame[1] == 6)
            .Select(sent => (RtuFrame.Word(sent.Frame, 2), RtuFrame.Word(sent.Frame, 4))).Take(4));
        Assert.Equal(DriveStatus.Running, bus.Master.ReadStatus(0));
        Assert.Equal(75, bus.Master.ReadSpeedPct(0));
        Assert.Equal([(19200, ModbusParity.Even)], bus.Openings);
    }

    [Theory]
    [InlineData(double.NaN, 0, false)]
    [InlineData(double.PositiveInfinity, 20000, true)]
    [InlineData(-5, 0, true)]
    public void An_invalid_speed_never_leaves_the_reference_range(double speedPct, int reference, bool runs)
    {
        DriveBus bus = Running();
        bus.Master.Command(0, true, speedPct);
        bus.Run(1);

        Assert.Equal((reference, runs), (bus.Drives[0].Reference, bus.Drives[0].IsRunning));
    }

    [Fact]
    public void A_tripped_drive_is_reported_and_starts_again_after_its_keypad_reset()
    {
        DriveBus bus = Running();
        bus.Drives[0].Trip();
        bus.Run(0.5);
        Assert.Equal(DriveStatus.Faulted, bus.Master.ReadStatus(0));

        bus.Drives[0].ResetAtKeypad();
        bus.Run(1.5);
        Assert.Equal(DriveStatus.Running, bus.Master.ReadStatus(0));
    }

    [Fact]
    public void A_dead_drive_is_asked_once_more_for_each_retry_and_then_seldom()
    {
        var bus = new DriveBus("modbus.retries=2", "modbus.timeout_s=0.3");
        bus.Drives[0].IsPowered = false;
        bus.Run(0.85);
        Assert.Equal((3, DriveStatus.Stopped), (bus.Requests.Count, bus.Master.ReadStatus(0)));

        bus.Run(10);
        Assert.Equal((6, DriveStatus.Unreachable), (bus.Requests.Count, bus.Master.ReadStatus(0)));
        Assert.Equal(double.NaN, bus.Master.ReadSpeedPct(0));
    }

    [Fact]
    public void A_dead_drive_does_not_starve_the_others_of_their_references()
    {
        DriveBus bus = Running("pump.count=4");
        bus.Drives[3].IsPowered = false;
        bus.Run(3);
        bus.Requests.Clear();
        bus.Run(20);

        long[] times = [.. bus.Requests.Where(sent => sent.Frame is [1, 6, 0, 1, ..]).Select(sent => sent.TimeUs)];
        Assert.InRange(times.Zip(times.Skip(1), (before, after) => after - before).Max(), 1, 1_000_000);
    }

    [Fact]
    public void A_pump_runs_on_through_a_loose_cable()
    {
        DriveBus bus = Running();
        bus.Drives[0].IsPowered = false;
        bus.Run(2);
        bus.Drives[0].IsPowered = true;
        bus.Run(4);

        Assert.Equal((1, DriveStatus.Running), (bus.Drives[0].Starts, bus.Master.ReadStatus(0)));
    }

    [Fact]
    public void A_stop_goes_ahead_of_the_other_drives_rounds()
    {
        DriveBus bus = Running("pump.count=4");
        bus.Master.Command(0, false, 0);
        Assert.True(bus.Master.IsStopOwed);
        bus.Run(0.1);

        Assert.False(bus.Drives[0].IsRunning || bus.Master.IsStopOwed);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void With_a_wrong_reference_or_status_register_a_pump_stops_but_does_not_start(int address)
    {
        DriveBus bus = Running();
        bus.Drives[0].RefusedAddress = address;
        bus.Run(1);
        Assert.Equal(DriveStatus.Unreachable, bus.Master.ReadStatus(0));

        bus.Master.Command(0, false, 0);
        bus.Run(4);
        Assert.False(bus.Drives[0].IsRunning);

        bus.Master.Command(0, true, 80);
        bus.Run(10);
        Assert.Equal((false, DriveStatus.Unreachable), (bus.Drives[0].IsRunning, bus.Master.ReadStatus(0)));
    }

    [Fact]
    public void A_wrong_actual_register_costs_only_the_speed_reading()
    {
        DriveBus bus = Running();
        bus.Drives[0].RefusedAddress = 4;
        bus.Run(1);

        Assert.Equal((DriveStatus.Running, double.NaN), (bus.Master.ReadStatus(0), bus.Master.ReadSpeedPct(0)));
    }

    [Fact]
    public void A_custom_map_without_feedback_goes_by_the_acknowledged_word()
    {
        DriveBus bus = Running(
            "modbus.profile=custom", "modbus.run_word=1151", "modbus.stop_word=1150", "modbus.full_scale=5000",
            "modbus.running_mask=0", "modbus.actual_register=0");

        Assert.Equal((3750, DriveStatus.Running), (bus.Drives[0].Reference, bus.Master.ReadStatus(0)));
        Assert.DoesNotContain(bus.Requests, sent => sent.Frame is [_, 3, _, not 3, ..]);
    }

    [Fact]
    public void A_hung_scan_stops_the_pumps()
    {
        DriveBus bus = Running();
        bus.IsScanning = false;
        bus.Run(8);
        Assert.True(bus.Drives[0].IsRunning);

        bus.Run(3.5);
        Assert.False(bus.Drives[0].IsRunning);
    }

    [Fact]
    public void A_hung_port_does_not_pass_for_a_running_drive()
    {
        DriveBus bus = Running();
        bus.Master.Poll(bus.NowUs + 12_000_000);

        Assert.Equal(DriveStatus.Unreachable, bus.Master.ReadStatus(0));
    }

    [Fact]
    public void An_unplugged_adapter_is_reported_and_opened_again()
    {
        DriveBus bus = Running();
        bus.IsPortBroken = true;
        bus.Run(5);
        Assert.Equal((DriveStatus.Unreachable, "unplugged"), (bus.Master.ReadStatus(0), bus.Master.PortFault));

        bus.IsPortBroken = false;
        bus.Run(3);
        Assert.Equal((DriveStatus.Running, null), (bus.Master.ReadStatus(0), bus.Master.PortFault));
    }

    [Theory]
    [InlineData("pump.count=0", false)]
    [InlineData("drive.kind=analog", false)]
    [InlineData("modbus.first_address=2", false)]
    [InlineData("modbus.timeout_s=1", true)]
    [InlineData("end.kp=0.6", true)]
    public void A_change_of_settings_stops_only_a_drive_that_it_leaves_out(string setting, bool runsOn)
    {
        DriveBus bus = Running();
        bus.Configure(setting);
        bus.Run(2);

        Assert.Equal((runsOn, 1), (bus.Drives[0].IsRunning, bus.Drives[0].Starts));
    }

    [Fact]
    public void The_scans_calls_touch_no_port_and_allocate_nothing()
    {
        DriveBus bus = Running();
        bus.IsPortBroken = true;
        long before = GC.GetAllocatedBytesForCurrentThread();
        bus.Master.Poll(bus.NowUs);
        bus.Master.Command(0, true, 80);
        DriveStatus status = bus.Master.ReadStatus(0);
        double speedPct = bus.Master.ReadSpeedPct(0);
        long allocated = GC.GetAllocatedBytesForCurrentThread() - before;

        Assert.Equal((0, DriveStatus.Running, 75), (allocated, status, speedPct));
    }

    internal static DriveBus Running(params string[] settings)
    {
        var bus = new DriveBus(settings);
        bus.Master.Command(0, true, 75);
        bus.Run(2);
        Assert.True(bus.Drives[0].IsRunning);
        return bus;
    }
}
