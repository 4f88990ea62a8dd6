using EdgePump.Control;
using EdgePump.Station.Modbus;

namespace EdgePump.Station.Tests.Modbus;

public class NoisyLineTests
{
    [Fact]
    public void A_request_has_the_well_known_bytes()
    {
        byte[] frame = new byte[8];
        RtuFrame.FillRequest(frame, 1, RtuFrame.ReadHoldingRegisters, 0, 1);

        Assert.Equal("010300000001840A", Convert.ToHexString(frame));
        Assert.Equal(0x4B37, RtuFrame.Crc("123456789"u8.ToArray(), 0, 9));
    }

    [Fact]
    public void A_stray_byte_before_each_reply_costs_no_retry()
    {
        DriveBus bus = ModbusDrivesTests.Running("modbus.retries=0");
        bus.Corrupt = reply => [reply[0], .. reply];

        bus.Run(5, () => Assert.Equal(DriveStatus.Running, bus.Master.ReadStatus(0)));
    }

    [Fact]
    public void Another_units_reply_is_not_taken()
    {
        DriveBus bus = ModbusDrivesTests.Running();
        bus.Corrupt = reply => DriveBus.WithCrc([2, .. reply[1..^2]]);
        bus.Run(2);

        Assert.Equal(DriveStatus.Unreachable, bus.Master.ReadStatus(0));
    }

    [Fact]
    public void Nothing_is_sent_into_a_line_that_never_falls_silent()
    {
        var bus = new DriveBus();
        bus.Babble(0x55);
        bus.Run(2, () => bus.Babble(0x55));

        Assert.Empty(bus.Requests);
        Assert.Equal(DriveStatus.Unreachable, bus.Master.ReadStatus(0));
    }

    [Fact]
    public void Requests_keep_three_and_a_half_characters_from_the_reply_before()
    {
        DriveBus bus = ModbusDrivesTests.Running("modbus.baud=1200");
        const long LastByteUs = 10_000 + (6 * 573);

        Assert.All(
            bus.Requests.Zip(bus.Requests.Skip(1)),
            pair => Assert.True(pair.Second.TimeUs - pair.First.TimeUs >= LastByteUs + 32_000));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void Damaged_and_late_replies_never_give_a_wrong_status_or_speed(int seed)
    {
        var random = new Random(seed);
        DriveBus bus = ModbusDrivesTests.Running("modbus.timeout_s=0.1", "modbus.retries=5");
        bus.ReplyDelayUs = () => random.Next(5) == 0 ? random.Next(100_000, 190_000) : 10_000;
        bus.Corrupt = reply => random.Next(8) switch
        {
            0 => reply[..random.Next(reply.Length)],
            1 => [.. reply.Select((value, index) => index == 3 ? (byte)(value ^ (1 << random.Next(8))) : value)],
            2 => [.. Enumerable.Range(0, random.Next(60)).Select(_ => (byte)random.Next(256))],
            _ => reply,
        };

        int goodSteps = 0;
        bus.Run(120, () =>
        {
            Assert.True(bus.Master.ReadStatus(0) is DriveStatus.Running or DriveStatus.Unreachable);
            Assert.True(bus.Master.ReadSpeedPct(0) is 75 or double.NaN);
            goodSteps += bus.Master.ReadStatus(0) == DriveStatus.Running ? 1 : 0;
        });
        Assert.Equal(1, bus.Drives[0].Starts);
        Assert.InRange(goodSteps, 60_000, 120_000);
    }
}
