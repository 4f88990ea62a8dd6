using System.Text.Json;
using EdgePump.Companion.Alarms;
using EdgePump.Companion.NetworkEstimate;
using Xunit.Abstractions;

namespace EdgePump.Companion.Tests.NetworkEstimate;

public class NetworkEstimateServiceTests(ITestOutputHelper output)
{
    [Theory]
    [InlineData(130, 19)]
    [InlineData(130, 26)]
    [InlineData(110, 19)]
    public async Task The_trim_brings_the_unmeasured_hill_near_its_minimum_though_the_model_is_wrong(
        double trueC, double minimumM)
    {
        await using TrimmedZone zone = await TrimmedZone.StartAsync(minimumM, trueC);
        await zone.RunAsync(NetworkEstimateService.SettlingSteps - 1);
        Assert.Empty(zone.SentM);
        await zone.RunAsync(60);
        output.WriteLine(
            $"C {trueC}: the hill has {zone.HillPressureM:0.00} m for a minimum of {minimumM} m, "
                + $"with a trim of {zone.TrimM} m");
        Assert.InRange(zone.HillPressureM, minimumM - 0.5, minimumM + 2.5);
        Assert.All(zone.SentM.Zip(zone.SentM.Skip(1)), pair => Assert.InRange(pair.Second - pair.First, -0.26, 1.01));
        JsonElement lowest = (await zone.Companion.ApiAsync("network/estimate")).GetProperty("lowest");
        Assert.Equal("Hill", lowest.GetProperty("id").GetString());
        Assert.Equal(zone.HillPressureM, lowest.GetProperty("pressure_m").GetDouble(), 2.0);
    }

    [Fact]
    public async Task A_model_with_the_hill_far_too_low_takes_no_more_than_the_commissioned_band()
    {
        await using TrimmedZone zone = await TrimmedZone.StartAsync(minimumM: 10, trueHillM: 27, stationBandM: 2);
        await zone.RunAsync(60);
        Assert.Equal(-2, zone.SentM.Min());
    }

    [Fact]
    public async Task A_minimum_beyond_the_band_raises_an_alarm()
    {
        await using TrimmedZone zone = await TrimmedZone.StartAsync(minimumM: 40, stationBandM: 3);
        await zone.RunAsync(30);
        Assert.Equal(3, zone.SentM.Max());
        Assert.Contains(zone.Companion.Get<AlarmManager>().Open, alarm =>
            alarm.Kind == SetpointTrimController.AlarmKind);
    }

    [Theory]
    [InlineData("fault", 0, "estimated", "logger end is silent")]
    [InlineData("good", 15, "estimated", "logger end is an outlier")]
    [InlineData("good", 0, "cascade", "not running on its head-loss curve")]
    public async Task A_trim_that_cannot_be_trusted_is_left_to_expire(
        string quality,
        double errorM,
        string loop,
        string reason)
    {
        await using TrimmedZone zone = await TrimmedZone.StartAsync(minimumM: 19);
        await zone.RunAsync(40);
        Assert.InRange(zone.TrimM, -6, -1);
        zone.LoggerQuality = quality;
        zone.LoggerErrorM = errorM;
        zone.Loop = loop;
        await zone.RunAsync(SetpointTrimController.LifetimeSteps);
        Assert.Equal((0, 0), (zone.TrimM, zone.Status.Trims[0].OffsetM));
        Assert.Contains(reason, zone.Status.Trims[0].Held);
    }

    [Fact]
    public async Task A_station_without_a_commissioned_band_is_never_trimmed()
    {
        await using TrimmedZone zone = await TrimmedZone.StartAsync(minimumM: 19, stationBandM: 0);
        await zone.RunAsync(20);
        Assert.Empty(zone.SentM);
        Assert.Contains("headloss.trim_band_m", zone.Status.Trims[0].Held);
    }

    [Theory]
    [InlineData("sensors = [{ station = 'a', signal = 'end', node = 'Moon' }]", "is not a node of the model")]
    [InlineData("sensors = [{ station = 'a', signal = 'discharge', node = 'Well' }]", "elevation_m")]
    [InlineData("sensors = [{ station = 'a', signal = 'flow', links = [] }]", "must name 1 to 16 different links")]
    [InlineData("sensors = [{ station = 'a', signal = 'pumps', links = ['Moon'] }]", "is not a link of the model")]
    [InlineData(
        "sensors = [{ station = 'a', signal = 'end', node = 'Mill' }]\ntrims = [{ station = 'a', "
            + "min_pressure_m = 20, band_m = 2 }]",
        "needs its discharge")]
    public async Task A_site_file_that_does_not_fit_the_model_is_refused(string keys, string cause)
    {
        string toml =
            $"[network_estimate]\nmodel = '{Repository.PathOf("tools/samples/networks/hillside.inp")}'\n{keys}\n";
        Assert.Contains(
            cause,
            (await Assert.ThrowsAsync<InputException>(() => TestCompanion.StartAsync(toml))).Message);
    }
}
