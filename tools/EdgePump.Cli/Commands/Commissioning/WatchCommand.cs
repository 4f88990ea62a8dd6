using System.CommandLine;
using System.Text.Json;
using System.Threading.Channels;
using EdgePump.Cli.Output;
using EdgePump.Common;
using EdgePump.Companion;
using EdgePump.Companion.Stations;

namespace EdgePump.Cli.Commands.Commissioning;

internal sealed class WatchCommand() : StationCommand("watch", "Follow a station's readings and events.")
{
    private const double LongestJsonS = 3600;
    private const int MostWaiting = 1000;

    private static readonly string[] EnvelopeKeys =
    [
        "boot", "seq", "t_ms", "clock_uncertainty_ms", "uptime_ms", "kind",
    ];

    private readonly Option<double?> _forS = new("--for-s")
    {
        HelpName = "S",
        Description = "Stop after this long. Default: at Ctrl-C.",
    };

    protected override void Define(Command command) => command.Add(_forS);

    protected override bool Prepare(ParseResult parsed, Terminal terminal) =>
        (parsed.GetValue(_forS), parsed.GetValue(CommonOptions.Json)) switch
        {
            (null, false) or ( > 0 and <= 1e6, false) or ( > 0 and <= LongestJsonS, true) => false,
            (_, true) => throw new InputException(
                $"With --json, give --for-s, up to {LongestJsonS}: the result is one document."),
            _ => throw new InputException("--for-s must be above 0, and at most 1000000."),
        };

    protected override async Task RunAsync(StationCall call)
    {
        var messages = Channel.CreateBounded<object>(
            new BoundedChannelOptions(MostWaiting) { FullMode = BoundedChannelFullMode.DropOldest });
        using IDisposable readings = call.Station.WatchTelemetry(reading => messages.Writer.TryWrite(reading));
        using IDisposable events = call.Station.WatchEvents(happened => messages.Writer.TryWrite(happened));
        await call.Station.ReadTelemetryAsync(call.Cancellation);

        using var stop = CancellationTokenSource.CreateLinkedTokenSource(call.Cancellation);
        stop.CancelAfter(
            call.Parsed.GetValue(_forS) is { } seconds ? TimeSpan.FromSeconds(seconds) : Timeout.InfiniteTimeSpan);
        List<object> kept = [];
        HashSet<EventKey> seen = [];
        while (await NextAsync(call, messages.Reader, stop.Token) is { } message)
        {
            if (message is StationEvent happened && !seen.Add(happened.Key))
            {
                continue;
            }

            if (call.WantsJson)
            {
                kept.Add(message);
            }
            else
            {
                call.Terminal.Line(message is Telemetry reading ? Describe(reading) : Describe((StationEvent)message));
            }
        }

        if (call.WantsJson)
        {
            call.Terminal.Json(
                new
                {
                    Telemetry = kept.OfType<Telemetry>(),
                    Events = kept.OfType<StationEvent>().Select(each => each.Payload),
                });
        }
    }

    private static async Task<object?> NextAsync(
        StationCall call,
        ChannelReader<object> messages,
        CancellationToken stop)
    {
        try
        {
            Task<object> next = messages.ReadAsync(stop).AsTask();
            while (
                await Task.WhenAny(next, Task.Delay(call.Connection.Timeout, stop)) != next
                && !stop.IsCancellationRequested)
            {
                call.Terminal.Warn($"Station {call.Station.Station} is silent: the last line is stale.");
            }

            return await next;
        }
        catch (OperationCanceledException)
        {
            return null;
        }
    }

    private static string Describe(Telemetry now)
    {
        string?[] parts =
        [
            $"{Clock(now.TMs)}  {now.State}" + (now.Loop is null or "none" ? "" : $" ({now.Loop})"),
            Reading("discharge", now.DischargeM, "m", now.DischargeQuality),
            Reading("end", now.EndM, "m", now.EndQuality),
            Reading("level", now.LevelM, "m", now.LevelQuality),
            Reading("flow", now.FlowM3h, "m3/h", now.FlowQuality),
            now.SetpointM is null ? null : $"setpoint {now.SetpointM:0.00} m",
            now.Pumps > 0 ? $"{now.Pumps} running at {now.SpeedPct:0.0} %" : null,
            now.ValvePct is null ? null : $"valve {now.ValvePct:0.0} %",
            now.Inputs is null
                ? null
                : string.Join(
                    ", ",
                    now.Inputs.Select(input => $"in{input.Channel} {Cell.Of(input.Ma, 3)} mA ({input.Counts})")),
            now.Alarms is [_, ..] ? "ALARM " + string.Join(", ", now.Alarms) : null,
        ];
        return string.Join("  ", parts.OfType<string>());
    }

    private static string Describe(StationEvent happened) =>
        $"{Clock(happened.TMs)}  EVENT {happened.Kind}  "
        + string.Join(
            ' ',
            happened
                .Payload.EnumerateObject()
                .Where(key => !EnvelopeKeys.Contains(key.Name) && key.Value.ValueKind != JsonValueKind.Null)
                .Select(key => $"{key.Name}={Json.Display(key.Value)}"));

    private static string? Reading(string name, double? value, string unit, string? quality) =>
        quality is null or "absent"
            ? null
            : $"{name} {Cell.Of(value, unit == "m" ? 2 : 0)} {unit}" + (quality == "good" ? "" : $" ({quality})");

    private static string Clock(long? utcMs) =>
        utcMs is { } ms ? $"{DateTimeOffset.FromUnixTimeMilliseconds(ms):HH:mm:ss.f}Z" : "no time yet";
}
