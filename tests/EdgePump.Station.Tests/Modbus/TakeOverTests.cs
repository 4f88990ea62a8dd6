using EdgePump.Control;

namespace EdgePump.Station.Tests.Modbus;

/// <summary>The run word must reach a drive in the time that the selector takes from Hand to Auto.</summary>
public class TakeOverTests
{
    public static TheoryData<int> MomentsMs => [0, 60, 120, 180, 240, 300];

    [Theory]
    [MemberData(nameof(MomentsMs))]
    public void A_drive_that_Hand_ran_gets_the_run_word_within_150_ms(int momentMs)
    {
        var bus = new DriveBus("pump.count=1");
        bus.Master.Command(0, false, 75);

        // Under its terminals the drive says that it runs, whatever the control word.
        bus.Corrupt = reply => IsStatus(bus) ? DriveBus.WithCrc(1, 3, 2, 0x02, 0x35) : reply;
        bus.Run(2 + (momentMs / 1000.0));
        Assert.Equal((DriveStatus.Running, 0), (bus.Master.ReadStatus(0), bus.Drives[0].Starts));

        bus.Corrupt = reply => reply;
        bus.Master.Command(0, true, 75);
        bus.Run(0.15);

        Assert.Equal((true, 15000), (bus.Drives[0].IsRunning, bus.Drives[0].Reference));
    }

    private static bool IsStatus(DriveBus bus) => bus.Requests[^1].Frame is [1, 3, 0, 3, ..];
}
