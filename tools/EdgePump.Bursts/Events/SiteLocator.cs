using EdgePump.Bursts.Pipes;
using EdgePump.Bursts.Plane;
using EdgePump.Common;
using NetTopologySuite.Geometries;

namespace EdgePump.Bursts.Events;

/// <summary>
/// Completes a site with stated assumptions, and locates an event on it by every method that the site allows.
/// </summary>
internal sealed class SiteLocator
{
    private const double LeastMarginM = 500;
    private const int LeastSensors = 3;

    // On a grid of streets a wave covers as little as 0.7 of its path as the crow flies.
    private const double DetourShare = 0.7;

    private readonly List<string> _assumptions = [];
    private readonly HyperbolicLocator? _plane;
    private readonly PipeLocator? _pipes;

    public SiteLocator(BurstSite site)
    {
        site.Check();
        if (site.Network is { } model)
        {
            Network = new SensorNetwork(site, model);
            _assumptions.AddRange(Network.Assumptions);
            _pipes = new PipeLocator(Network);
            site = WithDefaultsFrom(Network, site with { Sensors = Network.Sensors, KnownDraws = Network.KnownDraws });
        }
        else
        {
            site = WithStatedDefaults(site);
        }

        Site = site;
        Dictionary<string, SitePoint> positions = site.Sensors.ToDictionary(
            sensor => sensor.Id,
            sensor => sensor.Position);
        Travel = Network is null
            ? TravelTable.InStraightLines(positions, site.WaveSpeed!, site.Bounds!, site.DetourM ?? 0)
            : TravelTable.AlongPipes(Network);
        bool hasPlane = Network?.Map.IsInMetres != false && positions.Values.All(position => position.IsKnown);
        _plane = hasPlane ? new HyperbolicLocator(positions, site.WaveSpeed!, site.Bounds!, site.DetourM ?? 0) : null;
    }

    public BurstSite Site { get; }

    public SensorNetwork? Network { get; }

    public IReadOnlyList<string> Assumptions => _assumptions;

    public TravelTable Travel { get; }

    public PressureEvent Locate(Evidence evidence)
    {
        string explanation = "";
        RegionFix? region = _plane?.Locate(evidence.Arrivals, out explanation);
        PipeAnswer? answer = _pipes?.Locate(evidence, out explanation);
        KnownDraw? draw = _pipes is null ? Site.KnownDraws.FirstOrDefault(each => IsNear(each, region)) : answer?.Draw;

        (PressureEventKind kind, explanation) = draw is not null
            ? (PressureEventKind.KnownDraw, $"It comes from the known draw '{draw.Name}'.")
            : IsConfirmed(evidence, answer?.Fix) ? (PressureEventKind.Burst, answer?.Explanation ?? explanation)
            : (PressureEventKind.Unconfirmed, answer is null
            ? explanation
            : "Only two sensors agree on it; a third, or their waveforms, would confirm it.");
        return new PressureEvent(0, 0, kind, evidence.Arrivals,
            explanation)
        { Region = region, Pipes = answer?.Fix, Source = draw?.Name };
    }

    // Two drops may be a coincidence, unless the waveforms show that one wave made both or the site has no third
    // sensor.
    private bool IsConfirmed(Evidence evidence, PipeFix? fix) =>
        fix is null
            ? evidence.Arrivals.Count >= LeastSensors
            : fix.UsedWaveforms
                || evidence.Arrivals.Count - fix.IgnoredSensors.Count >= Math.Min(LeastSensors, Site.Sensors.Count);

    private static bool IsNear(KnownDraw draw, RegionFix? region) =>
        region?.Area.IsWithinDistance(new Point(draw.Position.XM, draw.Position.YM), draw.RadiusM) == true;

    private static BurstSite WithDefaultsFrom(SensorNetwork network, BurstSite site)
    {
        double meanMs = network.Graph.MeanSpeedMs;
        double margin = Math.Exp(1.5 * network.Speeds.Spread);
        List<SitePoint> drawn = [.. network.Map.Paths.SelectMany(path => path)];
        MapBounds? box = drawn.Count > 0 ? MapBounds.Around(drawn) : null;
        return site with
        {
            WaveSpeed = site.WaveSpeed ?? new WaveSpeedRange(DetourShare * meanMs / margin, meanMs * margin),
            DetourM = site.DetourM ?? Math.Round(network.Graph.TypicalDelayS * meanMs / 3),
            Bounds = site.Bounds ?? box?.Widened(box.DiagonalM / 100),
        };
    }

    private BurstSite WithStatedDefaults(BurstSite site)
    {
        if (site.Sensors.Select(sensor => (sensor.Id, sensor.Position))
            .Concat(site.KnownDraws.Select(draw => (Id: draw.Name, draw.Position)))
            .FirstOrDefault(place => !place.Position.IsKnown).Id is { } unplaced)
        {
            throw new InputException(
                $"'{unplaced}' has no position. Without a network, every sensor and known draw needs one.");
        }

        WaveSpeedRange speed = site.WaveSpeed ?? WaveSpeedRange.AnyPipe;
        MapBounds around = MapBounds.Around([.. site.Sensors.Select(sensor => sensor.Position)]);
        MapBounds bounds = site.Bounds ?? around.Widened(Math.Max(LeastMarginM, around.DiagonalM / 4));
        if (site.WaveSpeed is null)
        {
            _assumptions.Add(
                $"No wave speed was given: assumed {speed.MinMs:0} to {speed.MaxMs:0} m/s, "
                    + $"which covers plastic to steel.");
        }

        if (site.Bounds is null)
        {
            _assumptions.Add(
                $"No service area was given: "
                    + $"assumed the sensors' rectangle and {around.MinXM - bounds.MinXM:0} m around it.");
        }

        return site with { WaveSpeed = speed, Bounds = bounds };
    }
}
