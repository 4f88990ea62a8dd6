namespace EdgePump.Common.Tests;

public class BootWatchTests
{
    private readonly BootWatch _boots = new();

    [Fact]
    public void The_first_boot_that_is_heard_has_no_previous_one()
    {
        Assert.Null(_boots.Note("north", 7, 100));
        Assert.Null(_boots.Note("north", 7, 200));
    }

    [Fact]
    public void Every_message_of_a_new_boot_is_told_when_the_one_before_was_last_heard()
    {
        _boots.Note("north", 7, 100);
        _boots.Note("north", 7, 200);

        // The first reply may be lost, so the later ones must say the same.
        Assert.Equal(200, _boots.Note("north", 8, 900));
        Assert.Equal(200, _boots.Note("north", 8, 1000));
    }

    [Fact]
    public void Each_further_boot_counts_from_the_one_just_before_it_whatever_their_numbers()
    {
        _boots.Note("north", 7, 100);
        _boots.Note("north", 9, 500);

        Assert.Equal(500, _boots.Note("north", 3, 900));
    }

    [Fact]
    public void Stations_are_kept_apart()
    {
        _boots.Note("north", 7, 100);

        Assert.Null(_boots.Note("North", 8, 200));
        Assert.Equal(100, _boots.Note("north", 8, 300));
    }

    [Fact]
    public void A_full_watch_takes_no_further_station_and_still_follows_those_it_has()
    {
        for (int station = 0; station < BootWatch.MaxStations; station++)
        {
            _boots.Note($"s{station}", 1, 100);
        }

        string last = $"s{BootWatch.MaxStations - 1}";
        _boots.Note("late", 1, 200);
        _boots.Note(last, 1, 200);

        Assert.Null(_boots.Note("late", 2, 300));
        Assert.Equal(200, _boots.Note(last, 2, 300));
    }
}
