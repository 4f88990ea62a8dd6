using System.Text.Json;
using EdgePump.Bursts;
using EdgePump.Companion.Located;

namespace EdgePump.Companion.Dashboard.Bursts;

internal sealed record SuspectPipe(string Link, double? Probability, double? FromM, double? ToM);

/// <summary>Where a stored burst is, read from its report.</summary>
internal sealed class BurstPlace(JsonElement location, LocalProjection? projection)
{
    private readonly JsonElement _best = location.Member("best") ?? default;

    public SitePoint Best => Degrees is var (latitude, longitude) && projection is not null
        ? projection.ToMap(latitude, longitude)
        : new SitePoint(_best.NumberAt("x_m") ?? double.NaN, _best.NumberAt("y_m") ?? double.NaN);

    public (double Latitude, double Longitude)? Degrees =>
        (_best.NumberAt("lat"), _best.NumberAt("lon")) is ({ } lat, { } lon) ? (lat, lon) : null;

    public string? Link => _best.TextAt("link");

    public double? OffsetM => _best.NumberAt("offset_m");

    public double? AreaKm2 => location.NumberAt("region_area_km2");

    public double? FlowM3h => location.NumberAt("flow_m3h");

    /// <summary>The likeliest first. Empty without a network.</summary>
    public IReadOnlyList<SuspectPipe> Pipes { get; } =
    [
        .. Items(location.Member("ranked_pipes"))
            .Select(pipe => new SuspectPipe(
                pipe.TextAt("link") ?? "",
                pipe.NumberAt("probability"),
                pipe.NumberAt("from_m"),
                pipe.NumberAt("to_m"))),
    ];

    /// <summary>The region's rings, from its GeoJSON polygon or multipolygon.</summary>
    public IReadOnlyList<IReadOnlyList<SitePoint>> Outlines => location.Member("region") is { } region
        ?
        [
            .. from polygon in region.TextAt("type") == "Polygon"
                ? [region.GetProperty("coordinates")]
                : Items(region.Member("coordinates"))
               from ring in Items(polygon)
               select Items(ring).Select(Corner).ToList(),
        ]
        : [];

    /// <summary>Null for a burst whose times fit no place.</summary>
    public static BurstPlace? Of(Burst burst, BurstSite? site) =>
        burst.Location is { ValueKind: JsonValueKind.Object } location
            ? new BurstPlace(location, site?.Projection)
            : null;

    private static List<JsonElement> Items(JsonElement? list) =>
        list is { ValueKind: JsonValueKind.Array } array ? [.. array.EnumerateArray()] : [];

    private SitePoint Corner(JsonElement position) =>
        projection?.ToMap(position[1].GetDouble(), position[0].GetDouble())
            ?? new SitePoint(position[0].GetDouble(), position[1].GetDouble());
}
