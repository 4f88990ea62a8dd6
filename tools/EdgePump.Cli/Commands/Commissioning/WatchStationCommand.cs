using System.CommandLine;
using System.Text.Json;
using System.Threading.Channels;
using EdgePump.Common;
using EdgePump.Companion.Stations;

namespace EdgePump.Cli.Commands.Commissioning;

/// <summary>
/// <c>edgepump station watch</c>: prints a line for each telemetry message and each event. With <c>--json</c> it
/// collects them, and writes one document at the end.
/// </summary>
internal sealed class WatchStationCommand() : StationCommand("watch", "Follow a station's readings and events.")
{
    private const double MaxDurationS = 1e6;
    private const double MaxJsonDurationS = 3600;

    // If the terminal cannot keep up, the oldest messages are dropped.
    private const int MaxQueuedMessages = 1000;

    private readonly NumberOption _forS = new(
        "--for-s",
        "S",
        "Stop after this long. Default: at Ctrl-C.",
        new(0, MaxDurationS) { ExcludesMin = true, AllowsThousandsCommas = true });

    protected override void AddOptions(Command command) => command.Add(_forS);

    protected override void ReadInput(ParseResult parsed)
    {
        double? forS = parsed.GetValue(_forS);
        if (parsed.GetValue(CommonOptions.Json) && forS is not <= MaxJsonDurationS)
        {
            throw new InputException(
                $"With --json, give --for-s, up to {MaxJsonDurationS}: the result is one document.");
        }
    }

    protected override async Task RunAsync(StationContext context)
    {
        var messages = Channel.CreateBounded<object>(
            new BoundedChannelOptions(MaxQueuedMessages) { FullMode = BoundedChannelFullMode.DropOldest });
        using IDisposable telemetryWatch = context.Station.WatchTelemetry(each => messages.Writer.TryWrite(each));
        using IDisposable eventWatch = context.Station.WatchEvents(each => messages.Writer.TryWrite(each));

        // This fails with a clear message if the station is not there.
        await context.Station.ReadTelemetryAsync(context.Cancellation);

        using var stop = CancellationTokenSource.CreateLinkedTokenSource(context.Cancellation);
        if (context.Parsed.GetValue(_forS) is { } seconds)
        {
            stop.CancelAfter(TimeSpan.FromSeconds(seconds));
        }

        await ShowAllAsync(context, messages.Reader, stop.Token);
    }

    private static async Task ShowAllAsync(
        StationContext context, ChannelReader<object> messages, CancellationToken stop)
    {
        List<Telemetry> readings = [];
        List<JsonElement> events = [];
        HashSet<EventKey> seenEvents = [];
        while (await NextOrNullAsync(context, messages, stop) is { } message)
        {
            // A station repeats an event until a companion acknowledges it.
            if (message is StationEvent candidate && !seenEvents.Add(candidate.Key))
            {
                continue;
            }

            switch (message)
            {
                case Telemetry reading when context.WantsJson:
                    readings.Add(reading);
                    break;
                case Telemetry reading:
                    context.Terminal.Line(StationMessageText.Of(reading));
                    break;
                case StationEvent stationEvent when context.WantsJson:
                    events.Add(stationEvent.Payload);
                    break;
                case StationEvent stationEvent:
                    context.Terminal.Line(StationMessageText.Of(stationEvent));
                    break;
            }
        }

        if (context.WantsJson)
        {
            context.Terminal.Json(new { Telemetry = readings, Events = events });
        }
    }

    /// <summary>Waits for the next message, and warns while none comes. Returns null when it is time to stop.</summary>
    private static async Task<object?> NextOrNullAsync(
        StationContext context, ChannelReader<object> messages, CancellationToken stop)
    {
        Task<object> next = messages.ReadAsync(stop).AsTask();
        while (true)
        {
            try
            {
                return await next.WaitAsync(context.Station.Timeout, CancellationToken.None);
            }
            catch (TimeoutException)
            {
                context.Terminal.Warn($"Station {context.Id} is silent: the last line is stale.");
            }
            catch (OperationCanceledException)
            {
                return null;
            }
        }
    }
}
