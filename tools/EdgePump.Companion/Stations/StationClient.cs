using System.Security.Cryptography;
using System.Text.Json;
using EdgePump.Companion.Messaging;

namespace EdgePump.Companion.Stations;

/// <summary>
/// Talks to one station. A refusal is a result with <c>Ok</c> false; no answer in time is a
/// <see cref="CannotCompleteException"/>.
/// </summary>
public sealed class StationClient(IMessageBus bus, string site, string station, TimeProvider? time = null)
{
    private static readonly TimeSpan CommandLifetime = TimeSpan.FromMinutes(1);

    private readonly SiteTopics _topics = new(site);
    private readonly TimeProvider _time = time ?? TimeProvider.System;

    public string Station { get; } = SiteTopics.RequireId(station, "station");

    public TimeSpan Timeout { get; init; } = TimeSpan.FromSeconds(10);

    public Task<StationStatus> ReadStatusAsync(CancellationToken cancellation = default) =>
        AwaitAsync(Topics.Status, Json.TryParse<StationStatus>, null, cancellation);

    /// <summary>With <paramref name="atLeastRevision"/>, waits for the settings that follow a change.</summary>
    public Task<StationConfig> ReadConfigAsync(long atLeastRevision = 0, CancellationToken cancellation = default) =>
        AwaitAsync(
            Topics.Config,
            payload =>
                StationConfig.TryParse(payload) is { } config && config.Revision >= atLeastRevision ? config : null,
            null,
            cancellation);

    public Task<StationSchema> ReadSchemaAsync(CancellationToken cancellation = default) =>
        AwaitAsync(Topics.ConfigSchema, StationSchema.TryParse, null, cancellation);

    public Task<Telemetry> ReadTelemetryAsync(CancellationToken cancellation = default) =>
        AwaitAsync(Topics.Telemetry, Telemetry.TryParse, null, cancellation);

    public IDisposable WatchTelemetry(Action<Telemetry> listener) =>
        Watch(Topics.Telemetry, Telemetry.TryParse, listener);

    /// <summary>An event may come more than once.</summary>
    public IDisposable WatchEvents(Action<StationEvent> listener) =>
        Watch(Topics.Event, payload => StationEvent.TryParse(Station, payload), listener);

    /// <summary>Applies all values or none. A value is a number, a bool, a string or a <c>JsonElement</c>.</summary>
    public Task<ConfigResult> SetAsync(
        IReadOnlyDictionary<string, object> values,
        string by,
        long? ifRevision = null,
        CancellationToken cancellation = default)
    {
        string id = NewId();
        Dictionary<string, object> request = new() { ["id"] = id, ["values"] = values, ["by"] = by };
        if (ifRevision is { } revision)
        {
            request["if_revision"] = revision;
        }

        return AwaitAsync(
            Topics.ConfigResult,
            payload => Json.TryParse<ConfigResult>(payload) is { } result && result.Id == id ? result : null,
            Request(Topics.ConfigSet, request),
            cancellation);
    }

    /// <summary>Sends a command with its own keys, such as <c>step_pct</c>. It expires in a minute.</summary>
    public Task<CommandResult> CommandAsync(
        string name,
        string by,
        IReadOnlyDictionary<string, object>? arguments = null,
        CancellationToken cancellation = default)
    {
        string id = NewId();
        Dictionary<string, object> request = new(arguments ?? new Dictionary<string, object>())
        {
            ["id"] = id,
            ["name"] = name,
            ["expires_t_ms"] = (_time.GetUtcNow() + CommandLifetime).ToUnixTimeMilliseconds(),
            ["by"] = by,
        };
        return AwaitAsync(
            Topics.CommandResult,
            payload => Json.TryParse<CommandResult>(payload) is { } result && result.Id == id ? result : null,
            Request(Topics.Command, request),
            cancellation);
    }

    private static string NewId() => RandomNumberGenerator.GetHexString(16, lowercase: true);

    // A station cannot read the id of an oversized request, so its refusal could not be matched.
    private BusMessage Request(string leaf, Dictionary<string, object> request) =>
        Encode(request) is { Length: <= Topics.MaxRequestBytes } payload
            ? new BusMessage(_topics.Of(Station, leaf), payload, Reliable: true)
            : throw new InputException(
                $"The request to station {Station} is longer than {Topics.MaxRequestBytes} bytes.");

    private byte[] Encode(Dictionary<string, object> request)
    {
        try
        {
            return Json.Bytes(request);
        }
        catch (JsonException)
        {
            throw new InputException(
                $"The request to station {Station} is nested too deeply, or holds text that is not Unicode.");
        }
    }

    private IDisposable Watch<T>(string leaf, Func<ReadOnlyMemory<byte>, T?> parse, Action<T> listener)
        where T : class => bus.Listen(_topics.Of(Station, leaf), message =>
        {
            if (parse(message.Payload) is { } parsed)
            {
                listener(parsed);
            }
        });

    private async Task<T> AwaitAsync<T>(
        string leaf, Func<ReadOnlyMemory<byte>, T?> parse, BusMessage? request, CancellationToken cancellation)
        where T : class
    {
        if (!bus.IsConnected)
        {
            throw new CannotCompleteException(
                $"The broker is not connected, so nothing was sent to station {Station}.");
        }

        var answer = new TaskCompletionSource<T>(TaskCreationOptions.RunContinuationsAsynchronously);
        using IDisposable subscription = Watch(leaf, parse, parsed => answer.TrySetResult(parsed));
        if (request is not null)
        {
            bus.Publish(request);
        }

        try
        {
            return await answer.Task.WaitAsync(Timeout, _time, cancellation);
        }
        catch (TimeoutException)
        {
            throw new CannotCompleteException(
                $"Station {Station} of site {site} sent no {leaf} within {Timeout.TotalSeconds} s. "
                    + "Check its id, that it is online, and that this account may use it."
                    + (request is null ? "" : " The request may still have reached it."));
        }
    }
}
