using System.Text.Json;
using EdgePump.Bursts;
using EdgePump.Companion.Located;

namespace EdgePump.Companion.Dashboard.Bursts;

/// <summary>A pipe that the burst may be on, and the stretch to search, measured from the pipe's start.</summary>
internal sealed record SuspectPipe(string Link, double? Probability, double? FromM, double? ToM);

/// <summary>
/// Reads the location JSON of a stored burst (<see cref="Burst.Location"/>), for the map and the summary.
/// </summary>
internal sealed class BurstPlace(JsonElement location, LocalProjection? projection)
{
    private readonly JsonElement _best = location.Member("best") ?? default;

    /// <summary>The most likely place, in the map's metres.</summary>
    public SitePoint Best => Degrees is var (latitude, longitude) && projection is not null
        ? projection.ToMap(latitude, longitude)
        : new SitePoint(_best.NumberAt("x_m") ?? double.NaN, _best.NumberAt("y_m") ?? double.NaN);

    public (double Latitude, double Longitude)? Degrees =>
        _best.NumberAt("lat") is { } lat && _best.NumberAt("lon") is { } lon ? (lat, lon) : null;

    public string? Link => _best.TextAt("link");

    public double? OffsetM => _best.NumberAt("offset_m");

    public double? AreaKm2 => location.NumberAt("region_area_km2");

    public double? FlowM3h => location.NumberAt("flow_m3h");

    /// <summary>The likeliest first. Empty without a network.</summary>
    public IReadOnlyList<SuspectPipe> Pipes { get; } = Items(location.Member("ranked_pipes")).ConvertAll(ReadPipe);

    /// <summary>The region's rings, from its GeoJSON polygon or multipolygon.</summary>
    public IReadOnlyList<IReadOnlyList<SitePoint>> Outlines
    {
        get
        {
            if (location.Member("region") is not { } region)
            {
                return [];
            }

            List<JsonElement> polygons = region.TextAt("type") == "Polygon"
                ? [region.GetProperty("coordinates")]
                : Items(region.Member("coordinates"));
            IEnumerable<JsonElement> rings = polygons.SelectMany(polygon => Items(polygon));
            return [.. rings.Select(ring => Items(ring).ConvertAll(Corner))];
        }
    }

    /// <summary>Null for a burst whose times fit no place.</summary>
    public static BurstPlace? Of(Burst burst, BurstSite? site) =>
        burst.Location is { ValueKind: JsonValueKind.Object } location
            ? new BurstPlace(location, site?.Projection)
            : null;

    private static List<JsonElement> Items(JsonElement? list) =>
        list is { ValueKind: JsonValueKind.Array } array ? [.. array.EnumerateArray()] : [];

    private static SuspectPipe ReadPipe(JsonElement pipe) => new(
        pipe.TextAt("link") ?? "", pipe.NumberAt("probability"), pipe.NumberAt("from_m"), pipe.NumberAt("to_m"));

    // GeoJSON puts the longitude first.
    private SitePoint Corner(JsonElement position) =>
        projection?.ToMap(position[1].GetDouble(), position[0].GetDouble())
            ?? new SitePoint(position[0].GetDouble(), position[1].GetDouble());
}
