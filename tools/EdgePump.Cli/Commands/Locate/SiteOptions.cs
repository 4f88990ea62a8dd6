using System.CommandLine;
using EdgePump.Bursts;
using EdgePump.Bursts.Files;
using EdgePump.Cli.Output;
using EdgePump.Common;
using EdgePump.Companion.Sites;
using EdgePump.Hydraulics;
using EdgePump.Tables;

namespace EdgePump.Cli.Commands.Locate;

/// <summary>
/// The options that describe a district to the burst locator: its sensors, its network if there is one, and its wave
/// speed. With a network, that is the speed along the pipes. Without one, it is the apparent speed in a straight line,
/// which is lower because the pipes make detours.
/// </summary>
internal sealed class SiteOptions
{
    // A range of speeds in the pipes is taken to reach one and a half standard deviations either side of its middle.
    private const double StandardDeviationsInRange = 3;

    // On a square grid of streets, a diagonal is about 0.7 of the way along the pipes.
    private const double StraightLineToPipeLength = 0.7;

    private readonly Option<string> _sensors = new("--sensors")
    {
        HelpName = "FILE",
        Description = "Table of id,x,y in metres, or id,lat,lon, or id,node with a network.",
    };

    private readonly Option<string> _siteFile = new("--site")
    {
        HelpName = "SITE.toml",
        Description = "Take the sensors, the network and the wave speeds from a site file instead.",
    };

    private readonly Option<string> _network =
        new("--network") { HelpName = "NET.inp", Description = "The pipes, as an EPANET file." };

    private readonly NumberListOption _waveSpeedMs = new(
        "--wave-speed",
        "A[:B]",
        "Wave speed in m/s, or its range: in the pipes with a network, otherwise in a straight line.",
        new(WaveSpeedRange.SlowestMs, WaveSpeedRange.FastestMs),
        separator: ':');

    private readonly Option<string> _pipes = new("--pipes")
    {
        HelpName = "FILE",
        Description = "Table of link,material or link,wave_speed, for pipes with a wave speed of their own.",
    };

    private readonly bool _needsSensors;

    public SiteOptions(Command command, bool needsSensors = true)
    {
        _needsSensors = needsSensors;
        command.AddOptions(_sensors, _network, _waveSpeedMs, _pipes);
        if (needsSensors)
        {
            command.Add(_siteFile);
        }
    }

    public static IReadOnlyCollection<string>? NodeIds(PipeNetwork? network) =>
        network?.Nodes.Select(node => node.Id).ToList();

    /// <summary>A typed point: in metres, or as longitude and latitude where the sensors are in degrees.</summary>
    public static SitePoint ToSitePoint(double x, double y, LocalProjection? projection) =>
        projection?.ToMap(y, x) ?? new SitePoint(x, y);

    public static void CheckCanBeDrawn(BurstSite site, string? mapPath)
    {
        if (mapPath is not null && site.Network is { } network && network.Nodes.All(node => node.Position is null))
        {
            throw new InputException("--map needs a network with [COORDINATES], and this one has none.");
        }
    }

    public IEnumerable<string?> Inputs(ParseResult parsed) =>
        [parsed.GetValue(_sensors), parsed.GetValue(_network), parsed.GetValue(_pipes), parsed.GetValue(_siteFile)];

    public BurstSite Read(ParseResult parsed, TableReadOptions readOptions, Terminal terminal)
    {
        if (parsed.GetValue(_siteFile) is { } sitePath)
        {
            return ReadSiteFile(sitePath, parsed);
        }

        if (_needsSensors && parsed.GetValue(_sensors) is null)
        {
            throw new InputException("Option '--sensors' is required, unless --site names a site file.");
        }

        double[]? speedsMs = ReadWaveSpeeds(parsed);
        string? pipesPath = parsed.GetValue(_pipes);
        PipeNetwork? network = parsed.GetValue(_network) is { } networkPath ? InpFile.Read(networkPath) : null;
        terminal.WarnAll(network?.ReadWarnings ?? []);
        BurstSite site = parsed.GetValue(_sensors) is { } sensorsPath
            ? SensorFile.Read(UserTable.Read(sensorsPath, readOptions), NodeIds(network))
            : new BurstSite([]);
        if (network is null)
        {
            return pipesPath is null
                ? site with { WaveSpeed = StraightLineRange(speedsMs, terminal) }
                : throw new InputException("--pipes needs --network.");
        }

        site = Georeference.Join(site, network, terminal.Note) with { PipeWaveSpeedMs = speedsMs?.Average() };
        if (speedsMs is [var lowMs, var highMs])
        {
            double relativeDeviation = Math.Log(highMs / lowMs) / StandardDeviationsInRange;
            site = site with { PipeWaveSpeedUncertainty = Math.Clamp(relativeDeviation, 0.01, 1) };
        }

        if (pipesPath is not null)
        {
            UserTable pipes = UserTable.Read(pipesPath, readOptions);
            site = site with { WaveSpeedByPipeMs = PipeSpeedFile.Read(pipes, network) };
        }

        return site;
    }

    private BurstSite ReadSiteFile(string path, ParseResult parsed)
    {
        Option[] replaced = [_sensors, _network, _waveSpeedMs, _pipes];
        if (Array.Find(replaced, option => parsed.GetResult(option) is { Implicit: false }) is { } given)
        {
            throw new InputException($"{given.Name} cannot be given together with --site, whose file takes its place.");
        }

        return SiteFile.Read(path).Bursts
            ?? throw InputException.InFile(path, "no station has a 'discharge' or 'end' sensor with a place.");
    }

    /// <summary>One speed, or a low and a high one, or null if none was given.</summary>
    private double[]? ReadWaveSpeeds(ParseResult parsed)
    {
        double[]? speedsMs = _waveSpeedMs.Values(parsed);
        if (speedsMs is not null && (speedsMs.Length > 2 || speedsMs[0] > speedsMs[^1]))
        {
            throw new InputException(
                "--wave-speed must be a speed such as 1000 or a rising range such as 620:800, "
                + $"not '{string.Join(':', speedsMs)}'.");
        }

        return speedsMs;
    }

    // Locating without a network needs a range, so a single speed is widened to one.
    private static WaveSpeedRange? StraightLineRange(double[]? speedsMs, Terminal terminal)
    {
        if (speedsMs is null)
        {
            return null;
        }

        if (speedsMs is [var lowMs, var highMs] && lowMs < highMs)
        {
            return new WaveSpeedRange(lowMs, highMs);
        }

        WaveSpeedRange range = WaveSpeedRange.Around(speedsMs[0]);
        double advisedLowMs = Math.Max(WaveSpeedRange.SlowestMs, StraightLineToPipeLength * speedsMs[0]);
        double advisedHighMs = Math.Min(WaveSpeedRange.FastestMs, range.MaxMs);
        terminal.Note(
            $"One wave speed was given: assumed {range.MinMs:0} to {range.MaxMs:0} m/s in a straight line. "
            + "If it is the speed in the pipes, allow for their detours: "
            + $"--wave-speed {advisedLowMs:0}:{advisedHighMs:0}.");
        return range;
    }
}
