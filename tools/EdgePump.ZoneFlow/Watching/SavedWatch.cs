using System.Text.Json;
using System.Text.Json.Serialization;
using EdgePump.Common;

namespace EdgePump.Bursts.Flow.Watching;

/// <summary>
/// A watch as JSON: its models, its alarms and the readings it remembers. One that is read back goes on as if never
/// stopped.
/// </summary>
public static class SavedWatch
{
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
        WatchRecord record = watch.Record;
        WatchStep[] steps = [.. Enumerable.Range(0, record.Count).Select(index => record[index])];
        var saved = new Saved(Version, record.StartS, record.StepS, watch.TrainedAtS, [.. watch.Alarms], watch.Model,
            Array.ConvertAll(steps, step => step.Flow), Array.ConvertAll(steps, step => (byte)step.Use));
        return JsonSerializer.Serialize(saved, Format);
    }

    public static InflowWatch FromJson(string json, DemandCalendar calendar, WatchOptions options)
    {
        Saved saved = Parse(json);
        var record = new WatchRecord(saved.StartS, saved.StepS, calendar);
        foreach ((double flow, byte use) in saved.Flow.Zip(saved.Use))
        {
            record.Add(flow, (StepUse)use);
        }

        return new InflowWatch(record, saved.Model, saved.TrainedAtS, saved.Alarms, options);
    }

    private static Saved Parse(string json)
    {
        try
        {
            if (JsonSerializer.Deserialize<Versioned>(json, Format) is { Version: > Version } newer)
            {
                throw new CannotCompleteException(
                    $"The flow models are version {newer.Version}, and this release reads up to {Version}.");
            }

            return JsonSerializer.Deserialize<Saved>(json, Format) is { } saved && IsWhole(saved)
                ? saved
                : throw new JsonException();
        }
        catch (JsonException damage)
        {
            throw new InputException("The saved flow models are damaged.", damage);
        }
    }

    private static bool IsWhole(Saved saved)
    {
        if (saved.StepS < InflowWatch.ShortestStepS || FlowSeries.HourS % saved.StepS != 0)
        {
            return false;
        }

        int slots = DemandCalendar.DayTypes * FlowSeries.DayS / saved.StepS;
        return saved.Flow.Length == saved.Use.Length
            && saved.Model.Profile.Length == slots
            && saved.Model.Spread.Length == slots
            && saved.Model.Judges.Length == Enum.GetValues<FlowModel>().Length
            && saved
                .Model.Judges.SelectMany(judge => judge.Durations)
                .All(each => each.Reached.Length == slots && each.Spread.Length == slots);
    }

    private sealed record Versioned(int Version);

    private sealed record Saved(
        int Version,
        long StartS,
        int StepS,
        long TrainedAtS,
        FlowAlarm[] Alarms,
        WatchModel Model,
        double[] Flow,
        byte[] Use);
}
