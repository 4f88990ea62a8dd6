using EdgePump.Control;
using EdgePump.Protocol;
using EdgePump.Station.Storage;
using EdgePump.Station.Tests.Rig;

namespace EdgePump.Station.Tests;

public class DamagedFlashTests
{
    private const int FirstStateSlot = 2;
    private const int FlagsOffset = 5;
    private const int HoursOffset = 9;
    private const int CommandCountOffset = 345;

    [Fact]
    public void Two_damaged_state_slots_keep_the_pumps_off_through_restarts_until_a_reset()
    {
        var bench = new Bench().Run(30);
        bench.Command("stop").Accepted();
        Damage(bench, 2);
        Damage(bench, 3);

        bench.Restart();
        AssertStateLost(bench, "damaged");
        bench.Restart();
        AssertStateLost(bench, "before the restart");

        bench.Command("reset").Accepted();
        bench.Restart();
        AssertHealthy(bench);
    }

    [Theory]
    [InlineData("empty", "cut short")]
    [InlineData("half", "cut short")]
    [InlineData("one byte less", "cut short")]
    [InlineData("version", "no sense")]
    [InlineData("boots", "no sense")]
    [InlineData("flags", "no sense")]
    [InlineData("hours", "no sense")]
    [InlineData("commands", "no sense")]
    public void A_state_record_that_cannot_be_used_trips_the_station(string flaw, string cause)
    {
        var bench = new Bench().Run(1);
        byte[] sound = ReadState(bench.Flash);
        WriteState(bench.Flash, flaw switch
        {
            "empty" => [],
            "half" => sound[..(CommandCountOffset / 2)],
            "one byte less" => sound[..CommandCountOffset],
            "version" => With(sound, 0, 0),
            "boots" => With(sound, 1, 0),
            "flags" => With(sound, FlagsOffset + 1, 0xFF),
            "hours" => With(sound, HoursOffset + 7, 0x80),
            _ => [.. With(sound, CommandCountOffset, 40), .. new byte[40 * 16]],
        });

        bench.Restart();

        AssertStateLost(bench, cause);
        Assert.Equal(0, bench.Status.RunHoursOf(0));
    }

    [Fact]
    public void A_state_record_with_more_fields_at_its_tail_is_used()
    {
        var bench = new Bench().Run(30);
        bench.Command("stop").Accepted();
        WriteState(bench.Flash, [.. ReadState(bench.Flash), .. new byte[200]]);

        bench.Restart();

        Assert.Equal(StationState.Stopped, bench.Run(30).Status.State);
    }

    [Fact]
    public void The_state_of_newer_firmware_trips_the_station_and_stays_untouched_until_a_reset()
    {
        var flash = new BenchFlash();
        WriteState(flash, [2, 9, 9, 9]);

        var bench = new Bench(flash: flash);
        AssertStateLost(bench, "newer firmware");
        bench.Restart();
        AssertStateLost(bench, "newer firmware");
        Assert.Equal([FirstStateSlot], flash.Slots.Keys);
        Assert.Equal([2, 9, 9, 9], ReadState(flash));

        bench.Command("reset").Accepted();
        Damage(bench, 2);
        bench.Restart();
        AssertHealthy(bench);
    }

    [Fact]
    public void A_stop_is_kept_beside_the_state_of_newer_firmware()
    {
        var flash = new BenchFlash();
        WriteState(flash, [2, 9, 9, 9]);
        var bench = new Bench(flash: flash).Run(1);

        bench.Command("stop").Accepted();
        bench.Restart();

        AssertStateLost(bench, "newer firmware");
        Assert.Equal([2, 9, 9, 9], ReadState(flash));
        bench.Command("reset").Accepted();
        Assert.Equal(StationState.Stopped, bench.Run(1).Status.State);
    }

    [Fact]
    public void A_lost_state_is_stored_so_that_the_first_release_reads_a_stop_and_no_held_sensor()
    {
        var flash = new BenchFlash { Slots = { [2] = [1], [3] = [1] } };

        new Bench(flash: flash).Run(1);

        byte[] record = ReadState(flash);
        int flags = BitConverter.ToInt32(record, FlagsOffset);
        Assert.Equal((1, 1, 0), (record[0], (flags >> 28) & 1, (flags >> 20) & 0x3F));
    }

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    public void One_damaged_slot_loses_no_trip(int slot)
    {
        var bench = new Bench().Run(30);
        bench.Hardware.Dry = true;
        bench.Run(30).Hardware.Dry = false;
        Damage(bench, slot);

        bench.Restart();

        Assert.Equal((0, true), (bench.Run(30).PumpsOn, bench.Status.IsActive(Alarm.DryRun)));
        Assert.False(bench.Status.IsActive(Alarm.StateLost));
    }

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    public void A_stop_outlives_damage_to_each_slot_in_turn(int slot)
    {
        var bench = new Bench().Run(30);
        bench.Command("stop").Accepted();

        Damage(bench, slot);
        bench.Restart();
        Damage(bench.Run(1), slot ^ 1);
        bench.Restart();

        Assert.Equal(StationState.Stopped, bench.Run(30).Status.State);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void A_slot_that_keeps_nothing_is_reported_and_loses_no_trip(int slot)
    {
        var bench = new Bench().Run(30);
        bench.Flash.WornSlot = slot;
        bench.Set("end.kp", "2").Accepted();
        bench.Hardware.Dry = true;
        bench.Run(15).Hardware.Dry = false;
        Assert.True(bench.Status.IsActive(Alarm.Storage));

        bench.Restart();

        Assert.Equal((0, true), (bench.Run(30).PumpsOn, bench.Status.IsActive(Alarm.DryRun)));
    }

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    public void One_damaged_slot_does_not_stop_a_healthy_station(int slot)
    {
        var bench = new Bench().Run(30);
        Damage(bench, slot);

        bench.Restart();

        AssertHealthy(bench);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_power_cut_at_any_byte_of_the_first_writes_is_no_loss(bool keepsOldTail)
    {
        int bytes = new Bench().Run(1).Flash.Slots[FirstStateSlot].Length;
        for (int cut = 0; cut <= 2 * bytes; cut++)
        {
            var bench = new Bench { Plant = null, Link = { Session = 0 }, Flash = { KeepsOldTail = keepsOldTail } };
            bench.Flash.BytesUntilCut = cut;
            bench.Step(50_000);

            bench.Restart();

            Assert.Equal(0, bench.Status.AlarmMask);
        }
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void Damage_to_each_slot_of_the_settings_in_turn_does_not_bring_back_older_ones(int slot)
    {
        var bench = new Bench().Run(1);
        bench.Set("end.kp", "2").Accepted();
        bench.Set("end.kp", "3").Accepted();

        Damage(bench, slot);
        bench.Restart();
        Damage(bench.Run(1), slot ^ 1);
        bench.Restart();

        Assert.Equal((3, 0), (bench.Station.Settings.Number(ParameterId.EndKp), bench.Status.AlarmMask));
    }

    [Fact]
    public void A_restart_writes_one_slot_when_both_hold_the_same_trips()
    {
        var bench = new Bench().Run(1);
        bench.Set("end.kp", "2").Accepted();
        int writes = bench.Flash.Writes;

        bench.Restart();

        // The first pump starts after 5 s, and that is stored too.
        Assert.Equal(writes + 1, bench.Run(4).Flash.Writes);
    }

    private static void AssertStateLost(Bench bench, string cause)
    {
        Assert.Equal((0, 0), bench.Range(30, () => bench.PumpsOn));
        Assert.Equal(StationState.Tripped, bench.Status.State);
        Assert.Contains(cause, bench.Events("alarm").Last(alarm => alarm.Text("alarm") == "state_lost").Text("cause"));
    }

    private static void AssertHealthy(Bench bench) =>
        Assert.Equal((1, 0), (bench.Run(120).PumpsOn, bench.Status.AlarmMask));

    private static void Damage(Bench bench, int slot) => bench.Flash.Slots[slot][20] ^= 1;

    private static byte[] ReadState(BenchFlash flash) => new TwoSlotStore(flash, FirstStateSlot).Load();

    private static void WriteState(BenchFlash flash, byte[] record) =>
        new TwoSlotStore(flash, FirstStateSlot).Save(record);

    private static byte[] With(byte[] record, int offset, byte value) =>
        [.. record[..offset], value, .. record[(offset + 1)..]];
}
