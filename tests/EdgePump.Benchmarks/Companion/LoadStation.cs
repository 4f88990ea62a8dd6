using System.Collections.Concurrent;
using System.Diagnostics;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using EdgePump.Companion.Messaging;
using EdgePump.Protocol;
using MQTTnet;
using MQTTnet.Protocol;

namespace EdgePump.Benchmarks.Companion;

/// <summary>What a real station sent, for the load to repeat.</summary>
internal sealed record StationVoice(string Config, string Schema, string TelemetryTail)
{
    public static async Task<StationVoice> RecordAsync(ServedSite site)
    {
        await using MqttBus bus = await MqttBus.ConnectAsync(site.Broker);
        Task<string> First(string leaf)
        {
            var heard = new TaskCompletionSource<string>(TaskCreationOptions.RunContinuationsAsynchronously);
            bus.Listen(
                Topics.Prefix("elsewhere", "model") + leaf,
                message => heard.TrySetResult(Encoding.UTF8.GetString(message.Payload.Span)));
            return heard.Task;
        }

        Task<string[]> all = Task.WhenAll(First(Topics.Config), First(Topics.ConfigSchema), First(Topics.Telemetry));
        Process station = ServedSite.Start(
            "station", "run", "--simulated", "--broker", site.Broker.ToString(), "--site", "elsewhere", "--id",
            "model", "--state", site.PathOf("model"));
        try
        {
            string[] heard = await all.WaitAsync(TimeSpan.FromMinutes(1));
            JsonObject telemetry = JsonNode.Parse(heard[2])!.AsObject();
            Array.ForEach(["t_ms", "clock_uncertainty_ms", "end_m"], key => telemetry.Remove(key));
            return new StationVoice(heard[0], heard[1], telemetry.ToJsonString()[1..]);
        }
        finally
        {
            ServedSite.Stop(station);
        }
    }
}

/// <summary>One station's connection, subscriptions and traffic, without its control.</summary>
internal sealed class LoadStation(
    string id,
    string neighbour,
    StationVoice voice,
    ConcurrentQueue<double> timeRoundTripsMs) : IDisposable
{
    public const double PeriodS = 0.85;

    private const double ClockPeriodS = 2;
    private const double EventPeriodS = 300;

    private readonly IMqttClient _client = new MqttClientFactory().CreateMqttClient();
    private readonly string _prefix = Topics.Prefix("load", id);
    private int _seq;

    public string Id => id;

    public int TelemetrySent { get; private set; }

    public async Task ConnectAsync(BrokerAddress broker)
    {
        _client.ApplicationMessageReceivedAsync += received =>
        {
            if (received.ApplicationMessage.Topic.EndsWith(Topics.TimeReply, StringComparison.Ordinal))
            {
                long sent = JsonElement
                    .Parse(received.ApplicationMessage.Payload.FirstSpan)
                    .GetProperty("t1_us")
                    .GetInt64();
                timeRoundTripsMs.Enqueue(Stopwatch.GetElapsedTime(sent).TotalMilliseconds);
            }

            return Task.CompletedTask;
        };

        // MQTTnet's keep-alive polls ten times a second for each client, which would load the machine more than the
        // traffic does.
        await _client.ConnectAsync(
            broker.ClientOptions(id).WithNoKeepAlive().WithTimeout(TimeSpan.FromMinutes(2)).Build());
        string[] own = [Topics.ConfigSet, Topics.ConfigSet + "/+", Topics.Command, Topics.EventAck, Topics.TimeReply];
        foreach (
            string filter in own.Select(leaf => _prefix + leaf).Append(Topics.Prefix("load", neighbour) + Topics.Peer))
        {
            await _client.SubscribeAsync(filter, MqttQualityOfServiceLevel.AtLeastOnce);
        }

        await SendAsync(
            Topics.Status,
            """{"online":true,"firmware":"0.1.0","boot":1,"reset_cause":"power_on"}""",
            reliable: true,
            retain: true);
        await SendAsync(Topics.Config, voice.Config, reliable: true, retain: true);
        await SendAsync(Topics.ConfigSchema, voice.Schema, reliable: true, retain: true);
    }

    public async Task RunAsync(Random random, CancellationToken stop)
    {
        await Task.Delay(TimeSpan.FromSeconds(random.NextDouble() * PeriodS), CancellationToken.None);
        using var timer = new PeriodicTimer(TimeSpan.FromSeconds(PeriodS));
        for (
            double sinceClockS = random.NextDouble() * ClockPeriodS;
            !stop.IsCancellationRequested;
            sinceClockS += PeriodS)
        {
            long nowMs = DateTimeOffset.UtcNow.ToUnixTimeMilliseconds();
            double endM = Math.Round(29.9 + (random.NextDouble() / 5), 2);
            TelemetrySent++;
            await SendAsync(
                Topics.Telemetry,
                $$"""{"t_ms":{{nowMs}},"clock_uncertainty_ms":5,"end_m":{{endM}},{{voice.TelemetryTail}}""");
            string peerValues = $"\"end_m\":{endM},\"level_m\":null,\"error_m\":0,\"z\":0";
            await SendAsync(Topics.Peer, $$"""{"boot":1,"seq":{{TelemetrySent}},"uptime_ms":1,{{peerValues}}}""");
            if (sinceClockS >= ClockPeriodS)
            {
                sinceClockS -= ClockPeriodS;
                await SendAsync(Topics.TimeRequest, $$"""{"boot":1,"t1_us":{{Stopwatch.GetTimestamp()}}}""");
            }

            if (random.NextDouble() < PeriodS / EventPeriodS)
            {
                await SendEventAsync(nowMs, "\"kind\":\"state\",\"from\":\"sleeping\",\"to\":\"running\"");
            }

            await timer.WaitForNextTickAsync(CancellationToken.None);
        }
    }

    public Task SendEventAsync(long tMs, string members)
    {
        long seq = Interlocked.Increment(ref _seq);
        string payload = $$"""{"boot":1,"seq":{{seq}},"t_ms":{{tMs}},"clock_uncertainty_ms":5,{{members}}}""";
        return SendAsync(Topics.Event, payload, reliable: true);
    }

    public void Dispose() => _client.Dispose();

    private Task<MqttClientPublishResult> SendAsync(
        string leaf,
        string json,
        bool reliable = false,
        bool retain = false) =>
        _client.PublishStringAsync(
            _prefix + leaf,
            json,
            reliable ? MqttQualityOfServiceLevel.AtLeastOnce : MqttQualityOfServiceLevel.AtMostOnce,
            retain);
}
