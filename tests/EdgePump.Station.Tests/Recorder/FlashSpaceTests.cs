using EdgePump.Control;
using EdgePump.Protocol;
using EdgePump.Station.Recorder;
using EdgePump.Station.Recorder.Pages;
using EdgePump.Station.Tests.Rig;

namespace EdgePump.Station.Tests.Recorder;

public class FlashSpaceTests
{
    private const string Slow = "sample.period_s=0.25 clock.period_s=10 telemetry.period_s=0.85";

    [Fact]
    public void On_a_full_file_system_the_settings_and_a_trip_take_the_recorders_space()
    {
        var flash = new BlockFlash();
        Bench bench = new Bench(Slow, flash).Run(4 * 3600);
        flash.Blocks = flash.UsedBlocks;

        bool isStored = bench.Set("end.kp", "0.6").Accepted().GetProperty("stored").GetBoolean();
        flash.Blocks = flash.UsedBlocks;
        RecordingTests.Tripped(bench).Run(1).CutPower(5).Run(5);

        Assert.True(isStored);
        Assert.Equal(0.6, bench.Station.Settings.Number(ParameterId.EndKp));
        Assert.Equal(StationState.Tripped, bench.Status.State);
        Assert.Empty(bench.Raised("storage"));
    }

    [Theory]
    [InlineData("discharge")]
    [InlineData("sensor")]
    public void On_a_small_file_system_the_recorder_keeps_the_newest_history_that_fits(string mode)
    {
        Bench bench = new Bench($"{Slow} control.mode={mode}", new BlockFlash { Blocks = 11 }).Run(14 * 3600);

        long[] times = bench.Minutes().Column("t_ms");

        Assert.InRange(times.Length, 114, 720);
        Assert.InRange(bench.UtcMs - times[^1], 0, 120_000);
        Assert.Empty(bench.Raised("storage"));
    }

    [Fact]
    public void Flash_that_fails_the_recorder_is_reported_once_and_changes_no_output()
    {
        var flash = new BlockFlash { Fails = slot => slot >= 100 };
        Bench failing = new Bench(Slow, flash).Run(3600);
        Bench sound = new Bench(Slow).Run(3600);

        Assert.Equal(sound.Hardware.SpeedPct, failing.Hardware.SpeedPct);
        Assert.Contains("no space", Assert.Single(failing.Events("recorder_fault")).Text("cause"));
        Assert.Empty(failing.Events("alarm"));

        flash.Fails = _ => false;
        Assert.InRange(failing.Run(900).CutPower(5).Run(5).Minutes().Count, 60, 75);
    }

    [Fact]
    public void A_broken_slot_of_the_settings_does_not_eat_the_history_with_its_retries()
    {
        var flash = new BlockFlash();
        Bench bench = new Bench(Slow, flash).Run(10 * 3600);
        flash.Fails = slot => slot < 2;

        bench.Set("end.kp", "0.6");

        Assert.InRange(bench.Run(1800).Minutes().Count, 630 - (3 * 114) - 2, 630);
        Assert.Single(bench.Raised("storage"));
    }

    [Fact]
    public void A_broken_slot_makes_room_once_whatever_the_sound_slots_do_meanwhile()
    {
        var flash = new BlockFlash { Fails = slot => slot == 0 };
        var yielding = new YieldingFlash(flash, LoadedPages(flash));
        Assert.Throws<IOException>(() => yielding.Write(0, [1]));
        int releases = flash.RecorderWrites;

        yielding.Write(2, [1]);
        Assert.Throws<IOException>(() => yielding.Write(0, [1]));

        Assert.Equal((1, 1), (releases, flash.RecorderWrites));
    }

    [Fact]
    public void A_broken_slot_of_the_settings_does_not_keep_a_trip_from_the_recorders_space()
    {
        var flash = new BlockFlash { Fails = slot => slot == 0 };
        var yielding = new YieldingFlash(flash, LoadedPages(flash));
        Assert.Throws<IOException>(() => yielding.Write(0, [1]));
        flash.Write(PageStore.FirstSlot, [1]);
        flash.Blocks = flash.UsedBlocks;

        yielding.Write(2, [7]);

        Assert.Equal([7], flash.Read(2));
    }

    [Fact]
    public void A_page_whose_slot_is_given_up_before_it_is_read_back_is_written_again_and_is_no_fault()
    {
        var flash = new BlockFlash();
        Bench bench = new Bench(Slow, flash).Run(300);
        bench.Acknowledges = false;
        bench.Set("end.kp", "0.6");
        int writes = flash.RecorderWrites;
        ServeUntil(bench, () => flash.RecorderWrites > writes);

        // The trip is stored at the start of the next call, on a file system that has just filled up.
        flash.Blocks = flash.UsedBlocks;
        bench.Hardware.Dry = true;
        for (int scan = 0; scan < 1000 && bench.Status.State != StationState.Tripped; scan++)
        {
            Scan(bench);
        }

        ServeUntil(bench, () => flash.Written.Exists(write => write.Data.Length == 0));
        flash.Blocks = 1000;
        bench.Run(30);

        Assert.Empty(bench.Events("recorder_fault"));
        bench.Link.Sent.Clear();
        Assert.NotEmpty(bench.CutPower(5).Run(15).Events("config_change"));
    }

    [Fact]
    public void A_changed_byte_in_any_page_costs_that_page_and_never_gives_a_false_row()
    {
        var flash = new BlockFlash();
        Bench bench = new Bench(Slow, flash).Run(5 * 3600);
        bench.Station.StoreBeforeStop(bench.NowUs);
        long endUtcMs = bench.UtcMs - 600_000;
        HashSet<string> rows = [.. bench.Minutes(0, endUtcMs).Select(row => $"{row}")];
        var random = new Random(17);

        foreach (int slot in flash.Slots.Keys.Where(slot => slot >= 100).SelectMany(slot => new[] { slot, slot }))
        {
            byte[] damaged = [.. flash.Slots[slot]];
            damaged[random.Next(random.Next(2) == 0 ? 93 : damaged.Length)] ^= 0x10;
            var copy = new BenchFlash { Slots = new(flash.Slots) { [slot] = damaged } };
            var restarted = new Bench(Slow, copy) { Epoch = bench.Epoch.AddHours(6) };

            HashSet<string> kept = [.. restarted.Run(2).Minutes(0, endUtcMs).Select(row => $"{row}")];

            Assert.Subset(rows, kept);
            Assert.InRange(rows.Count - kept.Count, 0, 114);
        }
    }

    [Fact]
    public void Pages_of_newer_firmware_are_reported_and_the_recorder_goes_on()
    {
        var flash = new BenchFlash { Slots = { [100] = [(byte)'E', (byte)'R', 2, .. new byte[200]] } };

        Bench bench = new Bench(Slow, flash).Run(960).CutPower(5).Run(5);

        Assert.Contains("newer firmware", Assert.Single(bench.Events("recorder_fault")).Text("cause"));
        Assert.Equal(15, bench.Minutes().Count);
    }

    [Theory]
    [InlineData(0, 0)]
    [InlineData(33.414, 33.41)]
    [InlineData(-9.876, -9.88)]
    [InlineData(143.82, 143.82)]
    [InlineData(143.87, 143.9)]
    [InlineData(-25.04, -25)]
    [InlineData(1499.6, 1500)]
    [InlineData(100_004, 100_000)]
    [InlineData(1e300, 143_820)]
    [InlineData(double.NegativeInfinity, -20_000)]
    [InlineData(double.NaN, double.NaN)]
    public void A_measurement_is_stored_in_steps_that_suit_its_size(double value, double expected)
    {
        byte[] row = new byte[2];

        PackedNumber.Write(row, 0, value);

        Assert.Equal(expected, PackedNumber.Read(row, 0));
    }

    private static PageStore LoadedPages(BlockFlash flash)
    {
        var pages = new PageStore(flash, "north");
        pages.Load(out _);
        return pages;
    }

    // One call at a time, where a step of the bench would finish the write.
    private static void ServeUntil(Bench bench, Func<bool> isDone)
    {
        for (int call = 0; !isDone(); call++)
        {
            Assert.InRange(call, 0, 1000);
            Scan(bench);
            bench.Station.Service(bench.NowUs);
        }
    }

    private static void Scan(Bench bench)
    {
        bench.NowUs += bench.Station.SamplePeriodUs;
        bench.Station.Scan(bench.NowUs);
    }
}
