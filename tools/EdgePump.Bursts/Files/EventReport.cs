using System.Text.Json;
using System.Text.Json.Nodes;
using NetTopologySuite.Algorithm;
using NetTopologySuite.Geometries;
using NetTopologySuite.Geometries.Utilities;

namespace EdgePump.Bursts.Files;

/// <summary>Events as JSON and GeoJSON, in the coordinates that the sensors were given in.</summary>
public sealed class EventReport(BurstSite site)
{
    /// <summary>The name of a kind in JSON, such as <c>known_draw</c>.</summary>
    public static string KindName(PressureEventKind kind) =>
        JsonNamingPolicy.SnakeCaseLower.ConvertName(kind.ToString());

    /// <summary>
    /// One event. With a network, the answer of the method without one is under <c>without_network</c>.
    /// </summary>
    public JsonObject ToJson(PressureEvent happening)
    {
        JsonObject json = Summary(happening);
        json["arrivals"] = List(happening.Arrivals, arrival => new JsonObject
        {
            ["sensor"] = arrival.Sensor,
            ["time_s"] = Number(arrival.TimeS, 6),
            ["uncertainty_s"] = Number(arrival.DeviationS, 4),
            ["drop_m"] = Number(arrival.DropM, 2),
        });
        if (happening.Pipes is { } pipes)
        {
            AddPipes(json, pipes, happening.Region);
        }
        else if (happening.Region is { } region)
        {
            AddRegion(json, region);
        }

        return json;
    }

    /// <summary>
    /// A feature collection: each event's region, candidate pipes and best point, then the sensors. See <c>role</c>.
    /// </summary>
    public JsonObject ToGeoJson(IEnumerable<PressureEvent> events)
    {
        IEnumerable<JsonObject> sensors = site.Sensors.Where(sensor => sensor.Position.IsKnown)
            .Select(sensor => Feature("sensor", PointAt(sensor.Position), new JsonObject { ["sensor"] = sensor.Id }));
        JsonArray features = List(events.SelectMany(Features).Concat(sensors), feature => feature);
        return new JsonObject { ["type"] = "FeatureCollection", ["features"] = features };
    }

    private static JsonObject Summary(PressureEvent happening) => new()
    {
        ["id"] = happening.Id,
        ["revision"] = happening.Revision,
        ["kind"] = KindName(happening.Kind),
        ["time_s"] = Number(happening.TimeS, 6),
        ["explanation"] = happening.Explanation,
    };

    private static JsonValue? Number(double value, int decimals) =>
        double.IsFinite(value) ? JsonValue.Create(Math.Round(value, decimals) + 0.0) : null;

    private static JsonArray List<T>(IEnumerable<T> items, Func<T, JsonNode?> convert) => [.. items.Select(convert)];

    private static JsonArray DroppedPairs(RegionFix? region) =>
        List(region?.DroppedPairs ?? [], pair => new JsonArray(pair.First, pair.Second));

    private static JsonObject Shape(string type, JsonNode? coordinates) =>
        new() { ["type"] = type, ["coordinates"] = coordinates };

    private static JsonObject Feature(string role, JsonObject geometry, JsonObject properties)
    {
        properties.Insert(0, "role", role);
        return new JsonObject { ["type"] = "Feature", ["geometry"] = geometry, ["properties"] = properties };
    }

    private static JsonObject Describe(CandidatePipe pipe) => new()
    {
        ["link"] = pipe.Link,
        ["probability"] = Number(pipe.Probability, 4),
        ["length_m"] = Number(pipe.LengthM, 1),
        ["from_m"] = Number(pipe.FromM, 1),
        ["to_m"] = Number(pipe.ToM, 1),
    };

    private JsonObject AddRegion(JsonObject json, RegionFix region)
    {
        json["best"] = Place(region.Best);
        json["region"] = Area(region.Area);
        json["region_area_km2"] = Number(region.AreaKm2, 6);
        json["dropped_pairs"] = DroppedPairs(region);
        return json;
    }

    private void AddPipes(JsonObject json, PipeFix pipes, RegionFix? region)
    {
        JsonObject best = Place(pipes.Best.Position);
        best["link"] = pipes.Best.Link;
        best["offset_m"] = Number(pipes.Best.OffsetM, 2);
        json["best"] = best;
        json["region"] = Area(pipes.Area);
        json["region_area_km2"] = Number(pipes.AreaKm2, 6);
        json["dropped_pairs"] = DroppedPairs(region);
        json["candidates"] = List(pipes.Candidates, pipe => pipe.Link);
        json["candidate_length_m"] = Number(pipes.CandidateLengthM, 1);
        json["ranked_pipes"] = List(pipes.Candidates, Describe);
        json["method"] = pipes.UsedWaveforms ? "waveforms" : "arrivals";
        json["flow_m3h"] = Number(pipes.FlowM3h, 1);
        json["wave_speed_factor"] = Number(pipes.WaveSpeedFactor, 3);
        json["ignored_sensors"] = List(pipes.IgnoredSensors, sensor => sensor);
        json["without_network"] = region is null ? null : AddRegion([], region);
    }

    private IEnumerable<JsonObject> Features(PressureEvent happening)
    {
        if ((happening.Pipes?.Area ?? happening.Region?.Area) is not { IsEmpty: false } area)
        {
            yield break;
        }

        JsonObject summary = Summary(happening);
        summary["region_area_km2"] = Number(happening.Pipes?.AreaKm2 ?? happening.Region!.AreaKm2, 6);
        yield return Feature("region", Area(area), summary);
        foreach (CandidatePipe pipe in happening.Pipes?.Candidates.Where(pipe => pipe.Path.Count > 0) ?? [])
        {
            JsonObject properties = Describe(pipe);
            properties["id"] = happening.Id;
            yield return Feature("candidate", Shape("LineString", List(pipe.Path, Position)), properties);
        }

        if ((happening.Pipes?.Best.Position ?? happening.Region!.Best) is { IsKnown: true } best)
        {
            yield return Feature("best", PointAt(best), Summary(happening));
        }
    }

    private JsonObject Place(SitePoint point)
    {
        var json = new JsonObject { ["x_m"] = Number(point.XM, 6), ["y_m"] = Number(point.YM, 6) };
        if (site.Projection?.ToDegrees(point) is var (latitude, longitude))
        {
            json["lat"] = Number(latitude, 8);
            json["lon"] = Number(longitude, 8);
        }

        return json;
    }

    private JsonObject PointAt(SitePoint point) => Shape("Point", Position(point));

    private JsonArray Position(SitePoint point) => site.Projection?.ToDegrees(point) is var (latitude, longitude)
        ? [Number(longitude, 10), Number(latitude, 10)]
        : [Number(point.XM, 6), Number(point.YM, 6)];

    private JsonObject Area(Geometry area) =>
        area is Polygon { IsEmpty: false } polygon
            ? Shape("Polygon", Rings(polygon))
            : Shape(
                "MultiPolygon",
                List(PolygonExtracter.GetPolygons(area).Cast<Polygon>().Where(part => !part.IsEmpty), Rings));

    // RFC 7946 wants outer rings anticlockwise and holes clockwise.
    private JsonArray Rings(Polygon polygon) => List(polygon.Holes.Prepend(polygon.Shell), ring => List(
        Orientation.IsCCW(ring.Coordinates) == ReferenceEquals(ring, polygon.Shell)
            ? ring.Coordinates
            : Enumerable.Reverse(ring.Coordinates),
        corner => Position(new SitePoint(corner.X, corner.Y))));
}
