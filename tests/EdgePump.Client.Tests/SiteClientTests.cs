namespace EdgePump.Client.Tests;

public class SiteClientTests
{
    private readonly FakeStation _station = new();

    [Fact]
    public async Task The_list_has_offline_stations_too_and_passes_over_a_malformed_status()
    {
        _station.Send("east/status", new StationStatus(Online: false), retained: true);
        _station.Send("west/status", "no status", retained: true);

        Task<IReadOnlyList<StationSummary>> listing = _station.Site.ListStationsAsync();
        _station.Send("north/telemetry", new Telemetry { EndM = 30 });
        _station.Time.Advance(TimeSpan.FromSeconds(1.8));

        Assert.Equal(
            [("east", false, null), ("north", true, 30)],
            (await listing).Select(each => (each.Id, each.Status.Online, each.Telemetry?.EndM)));
    }

    [Fact]
    public async Task An_offline_station_is_sent_no_command()
    {
        _station.Send("north/status", new StationStatus(Online: false), retained: true);

        CannotCompleteException failure = await Assert.ThrowsAsync<CannotCompleteException>(
            () => _station.Site.Station("north").CommandOrThrowAsync("start", "anna"));

        Assert.Contains("offline", failure.Message);
        Assert.Empty(_station.Commands);
    }

    [Fact]
    public void A_watcher_hears_its_own_station_until_it_is_disposed_of()
    {
        List<double?> heardM = [];

        using (_station.Site.Station("north").WatchTelemetry(reading => heardM.Add(reading.EndM)))
        {
            _station.Send("north/telemetry", new Telemetry { EndM = 30 });
            _station.Send("south/telemetry", new Telemetry { EndM = 31 });
        }

        _station.Send("north/telemetry", new Telemetry { EndM = 32 });

        Assert.Equal([30], heardM);
    }
}
