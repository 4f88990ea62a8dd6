using EdgePump.Bursts;
using EdgePump.Companion.Sites;
using EdgePump.Companion.Stations;
using EdgePump.Hydraulics;
using EdgePump.Simulation.Demo;

namespace EdgePump.Cli.Commands.Demo;

/// <summary>The built-in district as a run of the demo, with what the companion is told of it.</summary>
internal static class DistrictDemo
{
    // How far beyond the district the companion searches.
    private const double MarginM = 100;

    // The extra length of a wave's way that the companion allows for: half a block.
    private const double DetourM = 400;

    // A wave follows the streets, which lengthen its way by up to the square root of two. So along a straight line it
    // seems slower than it is.
    private static readonly WaveSpeedRange StraightLineSpeed = new(
        0.65 * District.WaveSpeedMs,
        1.05 * District.WaveSpeedMs);

    public static DemoRun NewRun(int seed)
    {
        var district = new District();
        MapPoint corner = District.NorthEastCorner;
        var site = new Site(District.Site)
        {
            Name = "Demo district",
            Stations = [.. district.Stations.Select(SiteStationOf)],
            Bursts = new BurstSite([.. district.Stations.Select(SensorOf)])
            {
                Network = district.Network,
                PipeWaveSpeedMs = District.WaveSpeedMs,
                WaveSpeed = StraightLineSpeed,
                DetourM = DetourM,
                Bounds = new MapBounds(-MarginM, -MarginM, corner.X + MarginM, corner.Y + MarginM),
            },
        };
        return new DemoRun(district.Scenario(seed), site, seed);
    }

    private static SiteStation SiteStationOf(DistrictStation station)
    {
        string capitalised = char.ToUpperInvariant(station.Id[0]) + station.Id[1..];
        return new SiteStation(station.Id) { Name = station.HasPumps ? $"{capitalised} pumps" : capitalised };
    }

    // A pump station feels a wave at its discharge sensor, and a sensor station has only one sensor.
    private static Sensor SensorOf(DistrictStation station)
    {
        string id = station.HasPumps ? SensorIds.Of(station.Id, SensorIds.Discharge) : station.Id;
        return new Sensor(id, new SitePoint(station.Position.X, station.Position.Y), station.Node);
    }
}
