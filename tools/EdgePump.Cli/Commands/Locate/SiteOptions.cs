using System.CommandLine;
using EdgePump.Bursts;
using EdgePump.Bursts.Files;
using EdgePump.Cli.Output;
using EdgePump.Common;
using EdgePump.Hydraulics;
using EdgePump.Tables;

namespace EdgePump.Cli.Commands.Locate;

/// <summary>
/// The options that describe a district: its sensors, its network if there is one, and its wave speeds.
/// </summary>
internal sealed class SiteOptions
{
    private readonly Option<string> _sensors = new("--sensors")
    {
        HelpName = "FILE",
        Description = "Table of id,x,y in metres, or id,lat,lon, or id,node with a network.",
    };

    private readonly Option<string> _network = new(
        "--network")
    { HelpName = "NET.inp", Description = "The pipes, as an EPANET file." };

    private readonly Option<string> _waveSpeed = new("--wave-speed")
    {
        HelpName = "A[:B]",
        Description = "Wave speed in m/s, or its range: in the pipes with a network, else as the crow flies.",
    };

    private readonly Option<string> _pipes = new("--pipes")
    {
        HelpName = "FILE",
        Description = "Table of link,material or link,wave_speed, for pipes that differ.",
    };

    public SiteOptions(Command command, bool needsSensors = true)
    {
        _sensors.Required = needsSensors;
        Array.ForEach<Option>([_sensors, _network, _waveSpeed, _pipes], command.Options.Add);
    }

    public IEnumerable<string?> Inputs(ParseResult parsed) =>
        [parsed.GetValue(_sensors), parsed.GetValue(_network), parsed.GetValue(_pipes)];

    public static IReadOnlyCollection<string>? NodeIds(PipeNetwork? network) =>
        network?.Nodes.Select(node => node.Id).ToList();

    public static void CheckCanBeDrawn(BurstSite site, string? mapPath)
    {
        if (mapPath is not null && site.Network?.Nodes.All(node => node.Position is null) == true)
        {
            throw new InputException("--map needs a network with [COORDINATES], and this one has none.");
        }
    }

    public BurstSite Read(ParseResult parsed, TableReadOptions reading, Terminal terminal)
    {
        double[]? speedsMs = ReadWaveSpeed(parsed);
        PipeNetwork? network = parsed.GetValue(_network) is { } path ? InpFile.Read(path) : null;
        network?.ReadWarnings.ToList().ForEach(terminal.Warn);
        BurstSite site = parsed.GetValue(_sensors) is { } sensors
            ? SensorFile.Read(UserTable.Read(sensors, reading), NodeIds(network))
            : new([]);
        if (network is null)
        {
            return parsed.GetValue(_pipes) is null
                ? site with { WaveSpeed = StraightLineRange(speedsMs, terminal) }
                : throw new InputException("--pipes needs --network.");
        }

        site = Georeference.Join(site, network, terminal.Note) with { PipeWaveSpeedMs = speedsMs?.Average() };
        if (speedsMs is [var least, var most])
        {
            // The range stands for about one and a half standard deviations either way.
            site = site with { PipeWaveSpeedUncertainty = Math.Clamp(Math.Log(most / least) / 3, 0.01, 1) };
        }

        return parsed.GetValue(_pipes) is { } pipes
            ? site with { WaveSpeedByPipeMs = PipeSpeedFile.Read(UserTable.Read(pipes, reading), network) }
            : site;
    }

    private static WaveSpeedRange? StraightLineRange(double[]? speedsMs, Terminal terminal)
    {
        if (speedsMs is null || speedsMs[0] < speedsMs[^1])
        {
            return speedsMs is null ? null : new WaveSpeedRange(speedsMs[0], speedsMs[1]);
        }

        WaveSpeedRange range = WaveSpeedRange.Around(speedsMs[0]);
        terminal.Note(
            $"One wave speed was given: assumed {range.MinMs:0} to {range.MaxMs:0} m/s as the crow flies. If it is the "
                + $"speed in the pipes, allow for their detours: "
                + $"--wave-speed {Math.Max(WaveSpeedRange.SlowestMs, 0.7 * speedsMs[0]):0}:"
                + $"{Math.Min(WaveSpeedRange.FastestMs, range.MaxMs):0}.");
        return range;
    }

    private double[]? ReadWaveSpeed(ParseResult parsed) => NumberList.Read(
        parsed, _waveSpeed, ':',
        values => values.Length <= 2 && values[0] <= values[^1] && values[0] >= WaveSpeedRange.SlowestMs
            && values[^1] <= WaveSpeedRange.FastestMs,
        $"a speed such as 1000 or a rising range such as 620:800, within {WaveSpeedRange.SlowestMs} to "
        + $"{WaveSpeedRange.FastestMs} m/s");
}
