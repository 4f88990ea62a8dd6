using EdgePump.Bursts;
using EdgePump.Bursts.Files;
using EdgePump.Companion.Stations;
using EdgePump.Hydraulics;
using EdgePump.Tables;

namespace EdgePump.Companion.Sites;

/// <summary>
/// Reads what burst location needs from a site file: <c>[bursts]</c>, the stations' sensors and <c>[[known_draws]]</c>.
/// </summary>
internal sealed class BurstSiteReader(TomlSection root)
{
    private const double MaxCoordinateM = 1e8;

    private readonly PipeNetwork? _network = root.Table("site").OptionalFilePath("network") is { } path
        ? InpFile.Read(path)
        : null;
    private LocalProjection? _projection;
    private bool _usesMetres;

    /// <summary>Null when no sensor has a position.</summary>
    public BurstSite? Read(IReadOnlyList<TomlSection> stations)
    {
        TomlSection table = root.Table("bursts");
        List<Sensor> sensors = [.. stations.SelectMany(ReadSensors)];
        var site = new BurstSite(sensors)
        {
            KnownDraws = [.. root.Tables("known_draws").Select(ReadDraw)],
            WaveSpeed = table.Find("wave_speed_m_s") is { } speeds ? ReadWaveSpeed(speeds) : null,
            Bounds = table.Find("bounds") is { } bounds ? ReadBounds(bounds) : null,
            Projection = _projection,
            DetourM = table.OptionalNumber("detour_m", 0, 10_000),
            Network = _network,
            PipeWaveSpeedMs = table.OptionalNumber(
                "pipe_wave_speed_m_s", WaveSpeedRange.SlowestMs, WaveSpeedRange.FastestMs),
            PipeWaveSpeedUncertainty = table.OptionalNumber("pipe_wave_speed_uncertainty", 0.001, 1),
            WaveSpeedByPipeMs =
                table.OptionalFilePath("pipes_file") is { } pipes && _network is not null
                    ? PipeSpeedFile.Read(UserTable.Read(pipes), _network)
                    : new Dictionary<string, double>(),
        };
        string? pipeKey = table.Keys.FirstOrDefault(key => key.StartsWith("pipe", StringComparison.Ordinal));
        if (_network is null && pipeKey is not null)
        {
            throw table.Error(pipeKey, "needs 'network' in [site].");
        }

        if (sensors.Count > BurstSite.MaxSensors)
        {
            throw root.Error(
                "stations",
                $"place {sensors.Count} sensors, and a site takes {BurstSite.MaxSensors}. Divide it into districts.");
        }

        return sensors.Count == 0 ? null : site;
    }

    private static WaveSpeedRange ReadWaveSpeed(TomlValue value)
    {
        IReadOnlyList<TomlValue> items = value.IsList ? value.AsList() : [value];
        double[] speeds = [.. items.Select(item => item.AsNumber(WaveSpeedRange.SlowestMs, WaveSpeedRange.FastestMs))];
        return speeds switch
        {
            [var one] => WaveSpeedRange.Around(one),
            [var low, var high] when low < high => new WaveSpeedRange(low, high),
            _ => throw value.Error("must be one speed, or [lowest, highest]."),
        };
    }

    private IEnumerable<Sensor> ReadSensors(TomlSection station)
    {
        foreach (string name in new[] { SensorIds.Discharge, SensorIds.End })
        {
            if (station.OptionalTable(name) is { } place)
            {
                (SitePoint position, string? node) = ReadPlace(place);
                yield return new Sensor(SensorIds.Of(station.Text("id"), name), position, node);
            }
        }
    }

    private KnownDraw ReadDraw(TomlSection draw)
    {
        (SitePoint position, string? node) = ReadPlace(draw);
        return new KnownDraw(
            draw.Text("name"), position, node, draw.Positive("radius_m", KnownDraw.DefaultRadiusM),
            draw.Positive("max_flow_m3h", double.PositiveInfinity));
    }

    /// <summary>
    /// A place is a node of the network, or else x and y in metres, or else a latitude and longitude. One site file
    /// uses only one of the three. The first latitude and longitude become the origin of the map.
    /// </summary>
    private (SitePoint Position, string? Node) ReadPlace(TomlSection place)
    {
        // Each key is asked for, so that none is refused later as unknown.
        bool hasDegrees = place.Has("lat") | place.Has("lon");
        bool hasMetres = place.Has("x_m") | place.Has("y_m");
        string coordinateKey = hasDegrees ? "lat" : "x_m";
        if (place.Has("node") || _network is not null)
        {
            if (hasDegrees || hasMetres)
            {
                throw place.Error(coordinateKey, "cannot be used here: with a network, a place is a 'node'.");
            }

            return (SitePoint.Unknown, ReadNode(place.Value("node")));
        }

        _usesMetres |= hasMetres;
        if (_usesMetres && (hasDegrees || _projection is not null))
        {
            throw place.Error(
                coordinateKey,
                "mixes metres with degrees. Give every place as x_m and y_m, or every one as lat and lon.");
        }

        if (!hasDegrees)
        {
            double xM = place.Number("x_m", null, -MaxCoordinateM, MaxCoordinateM);
            double yM = place.Number("y_m", null, -MaxCoordinateM, MaxCoordinateM);
            return (new SitePoint(xM, yM), null);
        }

        double latitude = place.Number("lat", null, -85, 85);
        double longitude = place.Number("lon", null, -180, 180);
        _projection ??= new LocalProjection(latitude, longitude);
        return (_projection.ToMap(latitude, longitude), null);
    }

    private string ReadNode(TomlValue value)
    {
        // Many networks number their nodes, and nobody quotes a number.
        string id = value.IsNumber ? value.ToString() : value.AsText();
        if (_network is null)
        {
            throw value.Error("needs 'network' in [site].");
        }

        return _network.FindNode(id)?.Id ?? throw value.Error(
            $"names '{id}', which the network lacks.{Spelling.Hint(id, _network.Nodes.Select(node => node.Id))}");
    }

    private MapBounds ReadBounds(TomlValue value)
    {
        double[] edges = [.. value.AsList().Select(edge => edge.AsNumber(-MaxCoordinateM, MaxCoordinateM))];
        if (edges is [var west, var south, var east, var north] && west < east && south < north)
        {
            if (_projection is null)
            {
                return new MapBounds(west, south, east, north);
            }

            if (west >= -180 && south >= -90 && east <= 180 && north <= 90)
            {
                return MapBounds.Around([_projection.ToMap(south, west), _projection.ToMap(north, east)]);
            }
        }

        string unit = _projection is null ? "metres" : "degrees";
        throw value.Error($"must be [west, south, east, north], in {unit} like the sensors.");
    }
}
