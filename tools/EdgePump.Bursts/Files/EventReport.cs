using System.Text.Json;
using System.Text.Json.Nodes;
using NetTopologySuite.Algorithm;
using NetTopologySuite.Geometries;
using NetTopologySuite.Geometries.Utilities;

namespace EdgePump.Bursts.Files;

/// <summary>Writes pressure events as JSON and GeoJSON, in the coordinates that the sensors were given in.</summary>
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
        json["arrivals"] = ArrayOf(happening.Arrivals, arrival => new JsonObject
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
    /// A feature collection of each event's region, candidate pipes and best point, and then the sensors. The property
    /// <c>role</c> says which of those a feature is.
    /// </summary>
    public JsonObject ToGeoJson(IEnumerable<PressureEvent> events)
    {
        IEnumerable<JsonObject> sensors = site.Sensors.Where(sensor => sensor.Position.IsKnown).Select(SensorFeature);
        JsonArray features = [.. events.SelectMany(EventFeatures), .. sensors];
        return new JsonObject { ["type"] = "FeatureCollection", ["features"] = features };
    }

    private static JsonObject Summary(PressureEvent pressureEvent) => new()
    {
        ["id"] = pressureEvent.Id,
        ["revision"] = pressureEvent.Revision,
        ["kind"] = KindName(pressureEvent.Kind),
        ["time_s"] = Number(pressureEvent.TimeS, 6),
        ["explanation"] = pressureEvent.Explanation,
    };

    // JSON has no NaN, so an unknown value is null. Adding zero turns -0 into 0.
    private static JsonValue? Number(double value, int decimals) =>
        double.IsFinite(value) ? JsonValue.Create(Math.Round(value, decimals) + 0.0) : null;

    private static JsonArray ArrayOf<T>(IEnumerable<T> items, Func<T, JsonNode?> convert) => [.. items.Select(convert)];

    private static JsonArray DroppedPairs(RegionFix? region) =>
        ArrayOf(region?.DroppedPairs ?? [], pair => new JsonArray(pair.First, pair.Second));

    private static JsonObject GeoJsonGeometry(string type, JsonNode? coordinates) =>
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
        json["region"] = AreaGeometry(region.Area);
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
        json["region"] = AreaGeometry(pipes.Area);
        json["region_area_km2"] = Number(pipes.AreaKm2, 6);
        json["dropped_pairs"] = DroppedPairs(region);
        json["candidates"] = ArrayOf(pipes.Candidates, pipe => pipe.Link);
        json["candidate_length_m"] = Number(pipes.CandidateLengthM, 1);
        json["ranked_pipes"] = ArrayOf(pipes.Candidates, Describe);
        json["method"] = pipes.UsedWaveforms ? "waveforms" : "arrivals";
        json["flow_m3h"] = Number(pipes.FlowM3h, 1);
        json["wave_speed_factor"] = Number(pipes.WaveSpeedFactor, 3);
        json["ignored_sensors"] = ArrayOf(pipes.IgnoredSensors, sensor => sensor);
        json["without_network"] = region is null ? null : AddRegion([], region);
    }

    private JsonObject SensorFeature(Sensor sensor) =>
        Feature("sensor", PointGeometry(sensor.Position), new JsonObject { ["sensor"] = sensor.Id });

    // The answer along the pipes is preferred where there is one.
    private IEnumerable<JsonObject> EventFeatures(PressureEvent pressureEvent)
    {
        PipeFix? pipes = pressureEvent.Pipes;
        RegionFix? region = pressureEvent.Region;
        Geometry? area = pipes?.Area ?? region?.Area;
        if (area is null || area.IsEmpty)
        {
            yield break;
        }

        JsonObject summary = Summary(pressureEvent);
        summary["region_area_km2"] = Number(pipes?.AreaKm2 ?? region!.AreaKm2, 6);
        yield return Feature("region", AreaGeometry(area), summary);
        foreach (CandidatePipe pipe in pipes?.Candidates.Where(pipe => pipe.Path.Count > 0) ?? [])
        {
            JsonObject properties = Describe(pipe);
            properties["id"] = pressureEvent.Id;
            yield return Feature("candidate", GeoJsonGeometry("LineString", ArrayOf(pipe.Path, Position)), properties);
        }

        SitePoint best = pipes?.Best.Position ?? region!.Best;
        if (best.IsKnown)
        {
            yield return Feature("best", PointGeometry(best), Summary(pressureEvent));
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

    private JsonObject PointGeometry(SitePoint point) => GeoJsonGeometry("Point", Position(point));

    private JsonArray Position(SitePoint point) => site.Projection?.ToDegrees(point) is var (latitude, longitude)
        ? [Number(longitude, 10), Number(latitude, 10)]
        : [Number(point.XM, 6), Number(point.YM, 6)];

    private JsonObject AreaGeometry(Geometry area)
    {
        if (area is Polygon { IsEmpty: false } polygon)
        {
            return GeoJsonGeometry("Polygon", Rings(polygon));
        }

        IEnumerable<Polygon> parts = PolygonExtracter.GetPolygons(area).Cast<Polygon>().Where(part => !part.IsEmpty);
        return GeoJsonGeometry("MultiPolygon", ArrayOf(parts, Rings));
    }

    // RFC 7946 wants the outer ring anticlockwise, and holes clockwise.
    private JsonArray Rings(Polygon polygon) =>
        [Ring(polygon.Shell, anticlockwise: true), .. polygon.Holes.Select(hole => Ring(hole, anticlockwise: false))];

    private JsonArray Ring(LinearRing ring, bool anticlockwise)
    {
        IEnumerable<Coordinate> corners = ring.Coordinates;
        if (Orientation.IsCCW(ring.Coordinates) != anticlockwise)
        {
            corners = corners.Reverse();
        }

        return ArrayOf(corners, corner => Position(new SitePoint(corner.X, corner.Y)));
    }
}
