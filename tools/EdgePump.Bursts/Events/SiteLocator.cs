using EdgePump.Bursts.Plane;
using EdgePump.Common;
using NetTopologySuite.Geometries;

namespace EdgePump.Bursts.Events;

/// <summary>Completes a site with stated assumptions, and locates an event on it by every method that the site allows.</summary>
internal sealed class SiteLocator
{
    private const double LeastMarginM = 500;

    private readonly List<string> _assumptions = [];
    private readonly HyperbolicLocator _plane;

    public SiteLocator(BurstSite site)
    {
        Dictionary<string, SitePoint> positions = site.Sensors.ToDictionary(sensor => sensor.Id, sensor => sensor.Position);
        if (site.Sensors.Count == 0 || site.Sensors.Any(sensor => !sensor.Position.IsKnown))
        {
            throw new InputException("Without a network, there must be sensors and each needs a position.");
        }

        WaveSpeedRange speed = site.WaveSpeed ?? WaveSpeedRange.AnyPipe;
        MapBounds around = MapBounds.Around(positions.Values);
        MapBounds bounds = site.Bounds ?? around.Widened(Math.Max(LeastMarginM, around.DiagonalM / 4));
        if (site.WaveSpeed is null)
        {
            _assumptions.Add($"No wave speed was given: assumed {speed.MinMs:0} to {speed.MaxMs:0} m/s, which covers plastic to steel.");
        }

        if (site.Bounds is null)
        {
            _assumptions.Add($"No service area was given: assumed the sensors' rectangle and {around.MinXM - bounds.MinXM:0} m around it.");
        }

        Site = site with { WaveSpeed = speed, Bounds = bounds };
        Travel = TravelTable.InStraightLines(positions, speed, bounds);
        _plane = new HyperbolicLocator(positions, speed, bounds);
    }

    public BurstSite Site { get; }

    public IReadOnlyList<string> Assumptions => _assumptions;

    public TravelTable Travel { get; }

    public bool UsesWaveforms { get; }

    public PressureEvent Locate(Evidence evidence)
    {
        RegionFix? region = _plane.Locate(evidence.Arrivals, out string explanation);
        PressureEventKind kind = evidence.Arrivals.Count < 3 ? PressureEventKind.Unconfirmed : PressureEventKind.Burst;
        if (Site.KnownDraws.FirstOrDefault(draw => region?.Area.IsWithinDistance(new Point(draw.Position.XM, draw.Position.YM), draw.RadiusM) == true) is { } known)
        {
            (kind, explanation) = (PressureEventKind.KnownDraw, $"It comes from the known draw '{known.Name}'.");
        }

        return new PressureEvent(0, 0, kind, evidence.Arrivals, explanation) { Region = region };
    }
}
