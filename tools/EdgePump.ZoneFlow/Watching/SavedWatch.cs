using System.Text.Json;
using System.Text.Json.Serialization;
using EdgePump.Common;

namespace EdgePump.Bursts.Flow.Watching;

/// <summary>
/// Stores an <see cref="InflowWatch"/> as JSON, with its models, its alarms and the readings that it keeps. A watch
/// that is read back goes on as if it had never stopped. The calendar and the options are not stored.
/// </summary>
public static class SavedWatch
{
    /// <summary>The version of the format that is written. A newer one is refused.</summary>
    public const int Version = 1;

    private static readonly JsonSerializerOptions Format = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        IgnoreReadOnlyProperties = true,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
        Converters = { new JsonStringEnumConverter(JsonNamingPolicy.SnakeCaseLower) },
    };

    public static string ToJson(InflowWatch watch)
    {
        WatchHistory history = watch.History;
        WatchStep[] steps = [.. Enumerable.Range(0, history.Count).Select(index => history[index])];
        var document = new Document(
            Version,
            history.StartS,
            history.StepS,
            watch.TrainedAtS,
            [.. watch.Alarms],
            watch.Model,
            Array.ConvertAll(steps, step => step.Flow),
            Array.ConvertAll(steps, step => (byte)step.State));
        return JsonSerializer.Serialize(document, Format);
    }

    /// <exception cref="InputException">The text is damaged.</exception>
    /// <exception cref="CannotCompleteException">A newer release wrote it.</exception>
    public static InflowWatch FromJson(string json, DemandCalendar calendar, WatchOptions options)
    {
        Document document = Parse(json);
        var history = new WatchHistory(document.StartS, document.StepS, calendar);
        foreach ((double flow, byte state) in document.Flow.Zip(document.States))
        {
            history.Add(flow, (StepState)state);
        }

        return new InflowWatch(history, document.Model, document.TrainedAtS, document.Alarms, options);
    }

    private static Document Parse(string json)
    {
        try
        {
            // The version is read on its own first, as a newer format may not parse at all.
            if (JsonSerializer.Deserialize<Header>(json, Format) is { Version: > Version } newer)
            {
                throw new CannotCompleteException(
                    $"The flow models are version {newer.Version}, and this release reads up to {Version}.");
            }

            Document? document = JsonSerializer.Deserialize<Document>(json, Format);
            return document is not null && IsConsistent(document) ? document : throw new JsonException();
        }
        catch (JsonException damage)
        {
            throw new InputException("The saved flow models are damaged.", damage);
        }
    }

    private static bool IsConsistent(Document document)
    {
        if (document.StepS < InflowWatch.ShortestStepS || FlowSeries.HourS % document.StepS != 0)
        {
            return false;
        }

        WatchModel model = document.Model;
        int slots = DemandCalendar.DayTypeCount * FlowSeries.DayS / document.StepS;
        IEnumerable<DurationThreshold> thresholds = model.Detectors.SelectMany(detector => detector.Durations);
        return document.Flow.Length == document.States.Length
            && model.Profile.Length == slots
            && model.Deviations.Length == slots
            && model.Detectors.Length == Enum.GetValues<FlowModel>().Length
            && thresholds.All(each => each.BaseThresholds.Length == slots && each.Deviations.Length == slots);
    }

    private sealed record Header(int Version);

    private sealed record Document(
        int Version,
        long StartS,
        int StepS,
        long TrainedAtS,
        FlowAlarm[] Alarms,
        WatchModel Model,
        double[] Flow,
        [property: JsonPropertyName("use")] byte[] States);
}
