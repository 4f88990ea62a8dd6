using EdgePump.Estimation.Readings;
using EdgePump.Hydraulics;

namespace EdgePump.Estimation.Demands;

/// <summary>How junctions are grouped into zones. The filter estimates one demand for each zone.</summary>
public enum Zoning
{
    /// <summary>Neighbours along the pipes share a zone. In a small model, each junction has its own.</summary>
    Distance,

    /// <summary>Junctions with the same tag in the model share a zone.</summary>
    Tag,

    /// <summary>Junctions whose largest demand follows the same pattern share a zone.</summary>
    Pattern,
}

/// <summary>The settings of a <see cref="DemandFilter"/>.</summary>
public sealed record FilterOptions
{
    /// <summary>The upper limit on the number of demand zones.</summary>
    public const int MostZones = 300;

    /// <summary>The upper limit on <see cref="Harmonics"/>.</summary>
    public const int MostHarmonics = 6;

    /// <summary>The standard deviations of the sensors' errors.</summary>
    public SensorNoise Noise { get; init; } = new();

    public Zoning Zoning { get; init; }

    /// <summary>The largest number of zones that zoning by distance makes.</summary>
    public int Zones { get; init; } = 40;

    /// <summary>How many sinusoids describe a day's demand. Their periods are 24 h, 12 h, 8 h and so on.</summary>
    public int Harmonics { get; init; } = 4;

    /// <summary>The prior standard deviation, around the model's head, of a reservoir without a gauge.</summary>
    public double SourceHeadSdM { get; init; } = 0.3;

    /// <summary>
    /// Links that share one flow meter, such as pumps side by side. A reading of the first link's flow is their sum.
    /// </summary>
    public IReadOnlyList<IReadOnlyList<Link>> SharedMeters { get; init; } = [];
}
