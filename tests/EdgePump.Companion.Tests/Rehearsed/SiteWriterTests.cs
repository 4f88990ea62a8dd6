using EdgePump.Companion.Sites;
using EdgePump.Hydraulics;
using EdgePump.Rehearsal.Files;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Companion.Tests.Rehearsed;

public sealed class SiteWriterTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void The_districts_site_has_its_names_neighbours_and_sensors()
    {
        var district = new Simulation.Demo.District();

        (Site site, _) = Written(district.Scenario(1), "Demo \"district\"");

        Assert.Equal(("demo", "Demo \"district\""), (site.Id, site.Name));
        Assert.Equal(district.Stations.Select(station => station.Id), site.Stations.Select(station => station.Id));
        Assert.Equal(("West pumps", "church"), (site.Stations[0].Name, site.Stations[0].Neighbours.Single()));
        Assert.Equal(("west/discharge", "A3"), (site.Bursts!.Sensors[0].Id, site.Bursts.Sensors[0].Node));
        Assert.Contains(site.Bursts.Sensors, sensor => sensor is { Id: "church/end", Node: "A6" });
        Assert.Equal(1000, site.Bursts.PipeWaveSpeedMs);
    }

    private (Site Site, IReadOnlyList<string> Notes) Written(Scenario design, string name = "Town")
    {
        InpFile.Write(design.Network!.Model, _folder.PathOf(SiteWriter.NetworkFileName));
        IReadOnlyList<string> notes = SiteWriter.Write(design, name, _folder.Root);
        return (SiteFile.Read(_folder.PathOf(SiteWriter.FileName)), notes);
    }
}
