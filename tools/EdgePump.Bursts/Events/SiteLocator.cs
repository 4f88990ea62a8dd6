using EdgePump.Bursts.Pipes;
using EdgePump.Bursts.Plane;
using EdgePump.Common;
using NetTopologySuite.Geometries;

namespace EdgePump.Bursts.Events;

/// <summary>
/// Locates an event by every method that a site allows: by hyperbolas if the sensors have positions in metres, and
/// along the pipes if there is a network model. It first fills in what the site leaves open, and lists what it assumed.
/// </summary>
internal sealed class SiteLocator
{
    private const double MinServiceAreaMarginM = 500;
    private const int SensorsToConfirm = 3;

    // On a grid of streets, the straight distance can be as little as this share of a wave's path.
    private const double StraightShareOfPath = 0.7;
    private const double SpeedRangeDeviations = 1.5;

    private readonly List<string> _assumptions = [];
    private readonly HyperbolicLocator? _hyperbolicLocator;
    private readonly PipeLocator? _pipeLocator;

    public SiteLocator(BurstSite site)
    {
        site.Validate();
        if (site.Network is { } model)
        {
            Network = new SensorNetwork(site, model);
            _assumptions.AddRange(Network.Assumptions);
            _pipeLocator = new PipeLocator(Network);
            Site = CompleteFromNetwork(site, Network);
        }
        else
        {
            Site = CompleteWithoutNetwork(site);
        }

        Dictionary<string, SitePoint> positions = Site.Sensors.ToDictionary(each => each.Id, each => each.Position);
        double detourM = Site.DetourM ?? 0;
        TravelTimes = Network is null
            ? TravelTimeTable.InStraightLines(positions, Site.WaveSpeed!, Site.Bounds!, detourM)
            : TravelTimeTable.AlongPipes(Network);

        bool isInMetres = Network is null || Network.Map.IsInMetres;
        if (isInMetres && positions.Values.All(position => position.IsKnown))
        {
            _hyperbolicLocator = new HyperbolicLocator(positions, Site.WaveSpeed!, Site.Bounds!, detourM);
        }
    }

    /// <summary>The site with the assumed values filled in.</summary>
    public BurstSite Site { get; }

    public SensorNetwork? Network { get; }

    public IReadOnlyList<string> Assumptions => _assumptions;

    public TravelTimeTable TravelTimes { get; }

    /// <summary>Gives a burst, a known draw or an unconfirmed event. Its id and revision are not yet set.</summary>
    public PressureEvent Locate(EventObservations observed)
    {
        // Where both methods run, the one along the pipes has the last word.
        string explanation = "";
        RegionFix? region = _hyperbolicLocator?.Locate(observed.Arrivals, out explanation);
        PipeLocation? onPipes = _pipeLocator?.Locate(observed, out explanation);
        KnownDraw? draw =
            _pipeLocator is null ? Site.KnownDraws.FirstOrDefault(each => IsNear(each, region)) : onPipes?.Draw;

        PressureEventKind kind = PressureEventKind.Unconfirmed;
        if (draw is not null)
        {
            kind = PressureEventKind.KnownDraw;
            explanation = $"It comes from the known draw '{draw.Name}'.";
        }
        else if (IsConfirmed(observed, onPipes?.Fix))
        {
            kind = PressureEventKind.Burst;
            explanation = onPipes?.Explanation ?? explanation;
        }
        else if (onPipes is not null)
        {
            explanation = "Only two sensors agree on it; a third, or their waveforms, would confirm it.";
        }

        return new PressureEvent(Id: 0, Revision: 0, kind, observed.Arrivals, explanation)
        {
            Region = region,
            Pipes = onPipes?.Fix,
            Source = draw?.Name,
        };
    }

    private static bool IsNear(KnownDraw draw, RegionFix? region) =>
        region is not null && region.Area.IsWithinDistance(new Point(draw.Position.XM, draw.Position.YM), draw.RadiusM);

    private static BurstSite CompleteFromNetwork(BurstSite site, SensorNetwork network)
    {
        double meanMs = network.Graph.MeanSpeedMs;
        double speedMargin = Math.Exp(SpeedRangeDeviations * network.Speeds.Spread);
        var speeds = new WaveSpeedRange(StraightShareOfPath * meanMs / speedMargin, meanMs * speedMargin);
        double typicalPipeM = network.Graph.TypicalDelayS * meanMs;
        List<SitePoint> drawn = [.. network.Map.Paths.SelectMany(path => path)];
        MapBounds? extent = drawn.Count > 0 ? MapBounds.Around(drawn) : null;
        return site with
        {
            Sensors = network.Sensors,
            KnownDraws = network.KnownDraws,
            WaveSpeed = site.WaveSpeed ?? speeds,
            DetourM = site.DetourM ?? Math.Round(typicalPipeM / 3),
            Bounds = site.Bounds ?? extent?.Widened(extent.DiagonalM / 100),
        };
    }

    private BurstSite CompleteWithoutNetwork(BurstSite site)
    {
        string? unplaced = site.Sensors.FirstOrDefault(sensor => !sensor.Position.IsKnown)?.Id
            ?? site.KnownDraws.FirstOrDefault(draw => !draw.Position.IsKnown)?.Name;
        if (unplaced is not null)
        {
            throw new InputException(
                $"'{unplaced}' has no position. Without a network, every sensor and known draw needs one.");
        }

        WaveSpeedRange speeds = site.WaveSpeed ?? WaveSpeedRange.AnyPipe;
        if (site.WaveSpeed is null)
        {
            _assumptions.Add($"No wave speed was given: assumed {speeds.MinMs:0} to {speeds.MaxMs:0} m/s, "
                + "which covers plastic to steel.");
        }

        MapBounds extent = MapBounds.Around([.. site.Sensors.Select(sensor => sensor.Position)]);
        MapBounds bounds = site.Bounds ?? extent.Widened(Math.Max(MinServiceAreaMarginM, extent.DiagonalM / 4));
        if (site.Bounds is null)
        {
            double marginM = extent.MinXM - bounds.MinXM;
            _assumptions.Add($"No service area was given: assumed the sensors' rectangle and {marginM:0} m around it.");
        }

        return site with { WaveSpeed = speeds, Bounds = bounds };
    }

    // Two drops may be a coincidence, unless the waveforms show that one wave made both, or there is no third sensor.
    private bool IsConfirmed(EventObservations observed, PipeFix? fix)
    {
        if (fix is null)
        {
            return observed.Arrivals.Count >= SensorsToConfirm;
        }

        int agreeing = observed.Arrivals.Count - fix.IgnoredSensors.Count;
        return fix.UsedWaveforms || agreeing >= Math.Min(SensorsToConfirm, Site.Sensors.Count);
    }
}
