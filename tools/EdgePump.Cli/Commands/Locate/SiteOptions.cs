using System.CommandLine;
using EdgePump.Bursts;
using EdgePump.Bursts.Files;
using EdgePump.Cli.Output;
using EdgePump.Tables;

namespace EdgePump.Cli.Commands.Locate;

/// <summary>The options that describe a district: its sensors, wave speeds and service area.</summary>
internal sealed class SiteOptions
{
    private readonly Option<string> _sensors = new("--sensors")
    {
        HelpName = "FILE",
        Description = "Table of id,x,y in metres, or id,lat,lon, or id,node with a network.",
        Required = true,
    };

    private readonly Option<string> _waveSpeed = new("--wave-speed")
    {
        HelpName = "A[:B]",
        Description = "Wave speed in m/s, or its range. One value stands for 10 % either way.",
    };

    private readonly Option<string> _bounds = new("--bounds")
    {
        HelpName = "X0,Y0,X1,Y1",
        Description = "The service area, in the sensors' coordinates: metres, or longitude before latitude.",
    };

    public SiteOptions(Command command) => Array.ForEach<Option>([_sensors, _waveSpeed, _bounds], command.Options.Add);

    public IEnumerable<string?> Inputs(ParseResult parsed) => [parsed.GetValue(_sensors)];

    public BurstSite Read(ParseResult parsed, TableReadOptions reading, Terminal terminal)
    {
        WaveSpeedRange? speed = ReadWaveSpeed(parsed, terminal);
        BurstSite site = SensorFile.Read(UserTable.Read(parsed.GetRequiredValue(_sensors), reading));
        return site with { WaveSpeed = speed, Bounds = ReadBounds(parsed, site.Projection) };
    }

    private WaveSpeedRange? ReadWaveSpeed(ParseResult parsed, Terminal terminal)
    {
        double[]? speeds = NumberList.Read(
            parsed, _waveSpeed, ':',
            values => values.Length <= 2 && values[0] <= values[^1] && values[0] >= WaveSpeedRange.SlowestMs && values[^1] <= WaveSpeedRange.FastestMs,
            $"a speed such as 1000 or a rising range such as 620:800, within {WaveSpeedRange.SlowestMs} to {WaveSpeedRange.FastestMs} m/s");
        if (speeds is [var only])
        {
            WaveSpeedRange range = WaveSpeedRange.Around(only);
            terminal.Note($"One wave speed was given: assumed {range.MinMs:0} to {range.MaxMs:0} m/s.");
            return range;
        }

        return speeds is null ? null : new WaveSpeedRange(speeds[0], speeds[1]);
    }

    private MapBounds? ReadBounds(ParseResult parsed, LocalProjection? projection)
    {
        bool IsValid(double[] values) => values is [var x0, var y0, var x1, var y1] && x0 != x1 && y0 != y1
            && values.All(value => Math.Abs(value) <= 1e8) && (projection is null || (Math.Abs(y0) <= 90 && Math.Abs(y1) <= 90));
        string expected = projection is null
            ? "two opposite corners in metres, such as -4000,-4000,6000,6000"
            : "two opposite corners in degrees, longitude first, such as 139.6,35.6,139.8,35.7";
        if (NumberList.Read(parsed, _bounds, ',', IsValid, expected) is not [var west, var south, var east, var north])
        {
            return null;
        }

        return MapBounds.Around(projection is null
            ? [new SitePoint(west, south), new SitePoint(east, north)]
            : [projection.ToMap(south, west), projection.ToMap(north, east)]);
    }
}
