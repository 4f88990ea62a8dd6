using EdgePump.Estimation.Readings;

namespace EdgePump.Estimation.Demands;

public enum Zoning
{
    /// <summary>Neighbours along the pipes; in a small model, each junction alone.</summary>
    Distance,
    Tag,
    Pattern,
}

public sealed record FilterOptions
{
    public const int MostZones = 300;
    public const int MostHarmonics = 6;

    public SensorNoise Noise { get; init; } = new();

    public Zoning Zoning { get; init; }

    /// <summary>The most zones made by distance.</summary>
    public int Zones { get; init; } = 40;

    /// <summary>The periods are 24 h, 12 h, 8 h and so on.</summary>
    public int Harmonics { get; init; } = 4;

    /// <summary>How far the head of a reservoir without a gauge may be from the model's.</summary>
    public double SourceHeadSdM { get; init; } = 0.3;
}
