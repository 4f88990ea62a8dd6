using System.Text.Json;
using EdgePump.Companion.Messaging;
using EdgePump.Companion.Stations;

namespace EdgePump.Cli.Tests.Serve;

/// <summary>
/// Real station logic, a real companion process and a real broker. Each change of a gain makes one event.
/// </summary>
public sealed class ExactlyOnceTests : IDisposable
{
    private static readonly string[] Stations = ["north", "south"];

    private readonly TempFolder _folder = new();
    private readonly HttpClient _http = new(new SocketsHttpHandler { UseProxy = false })
    {
        BaseAddress = new Uri($"http://127.0.0.1:{Loopback.FreePort()}"),
    };
    private readonly List<ChildProcess> _stations = [];
    private ChildProcess _companion;
    private string[] _brokerOptions;
    private MqttBus _technician;
    private int _changes;

    public void Dispose()
    {
        _stations.ForEach(station => station.Dispose());
        _companion?.Dispose();
        _http.Dispose();
        _folder.Dispose();
    }

    [SkippableFact]
    public async Task Every_event_is_stored_once_though_the_companion_and_Mosquitto_are_killed()
    {
        using Mosquitto mosquitto = await Mosquitto.StartAsync();
        await using MqttBus technician = await StartAsync(mosquitto.Url, "--broker", mosquitto.Url);

        // The broker keeps these for the companion's session.
        await KillCompanionInMidStreamAsync();
        await ChangeAsync(3);
        await ServeAsync();

        // These die with the broker, and only the stations' outboxes still have them.
        await KillCompanionInMidStreamAsync();
        await ChangeAsync(3);
        await mosquitto.RestartAsync();
        await ServeAsync();

        await ChangeAsync(3);
        await mosquitto.RestartAsync();
        await AssertEveryEventIsStoredOnceAsync();
    }

    [Fact]
    public async Task Every_event_is_stored_once_though_the_companion_is_killed_with_its_own_broker()
    {
        string address = $"127.0.0.1:{Loopback.FreePort()}";
        await using MqttBus technician = await StartAsync($"mqtt://{address}", "--broker-listen", address);

        for (int round = 0; round < 2; round++)
        {
            await KillCompanionInMidStreamAsync();
            await ServeAsync();
        }

        await AssertEveryEventIsStoredOnceAsync();
    }

    private async Task<MqttBus> StartAsync(string broker, params string[] brokerOptions)
    {
        _brokerOptions = brokerOptions;
        await ServeAsync();
        _stations.AddRange(
            Stations.Select(id =>
                CliRun.Start(
                    "station", "run", "--simulated", "--broker", broker, "--site", "demo", "--id", id, "--state",
                    _folder.PathOf(id))));
        _technician = await MqttBus.ConnectAsync(BrokerAddress.Parse(broker));

        // A station awaits acknowledgements once it has heard the companion.
        await Wait.UntilAsync(
            () => StoredEvents().Select(stored => stored.GetProperty("station").GetString()).Distinct().Count() == 2,
            "the stations");
        return _technician;
    }

    private async Task ServeAsync()
    {
        _companion = CliRun.Start([
            "serve", "--site", Repository.PathOf("tools/samples/site.toml"), "--data", _folder.PathOf("data"),
            "--urls", $"{_http.BaseAddress}", .. _brokerOptions,
        ]);
        await Wait.UntilAsync(() => _companion.OutputLines.Count > 0 || _companion.HasExited, "the companion");
        Assert.False(_companion.HasExited, string.Join('\n', _companion.ErrorLines));
    }

    private async Task KillCompanionInMidStreamAsync()
    {
        await ChangeAsync(2);
        var underWay = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        using IDisposable watching = _technician.Listen("edgepump/v1/demo/+/event", _ => underWay.TrySetResult());
        foreach (string id in Enumerable.Repeat(Stations, 6).SelectMany(ids => ids))
        {
            _technician.Publish(
                new BusMessage(
                    $"edgepump/v1/demo/{id}/config/set/end.kp",
                    JsonSerializer.SerializeToUtf8Bytes(NextGain()),
                    Reliable: true));
        }

        await underWay.Task.WaitAsync(TimeSpan.FromMinutes(2));
        _companion.Dispose();
    }

    private double NextGain() => Math.Round(0.5 + (Interlocked.Increment(ref _changes) / 1000.0), 3);

    /// <summary>Gives each station's revision afterwards.</summary>
    private Task<long[]> ChangeAsync(int count) => Task.WhenAll(Stations.Select(id => ChangeAsync(id, count)));

    // While the broker restarts a request may get no answer, and is then made again.
    private async Task<long> ChangeAsync(string station, int count)
    {
        var client = new StationClient(_technician, "demo", station) { Timeout = TimeSpan.FromSeconds(1.5) };
        List<long> revisions = [];
        for (int attempt = 0; revisions.Count < count; attempt++)
        {
            try
            {
                var values = new Dictionary<string, object> { ["end.kp"] = NextGain() };
                ConfigResult result = await client.SetAsync(values, "test");
                revisions.Add(result.Revision);
            }
            catch (Common.CannotCompleteException) when (attempt < 100)
            {
                await Task.Delay(200);
            }
        }

        return revisions[^1];
    }

    private List<JsonElement> StoredEvents()
    {
        using HttpResponseMessage response = _http.Send(
            new HttpRequestMessage(HttpMethod.Get, "/api/v1/events?limit=1000"));
        Stream body = response.EnsureSuccessStatusCode().Content.ReadAsStream();
        return [.. JsonDocument.Parse(body).RootElement.EnumerateArray()];
    }

    private async Task AssertEveryEventIsStoredOnceAsync()
    {
        long[] revisions = await ChangeAsync(1);
        foreach ((string id, long lastRevision) in Stations.Zip(revisions))
        {
            List<JsonElement> Own() =>
                StoredEvents().FindAll(stored => stored.GetProperty("station").GetString() == id);
            long? RevisionOf(JsonElement stored) =>
                stored.TryGetProperty("revision", out JsonElement revision) ? revision.GetInt64() : null;
            await Wait.UntilAsync(
                () => Own().Exists(stored => RevisionOf(stored) == lastRevision),
                $"the last change of {id}");
            var station = new StationClient(_technician, "demo", id) { Timeout = TimeSpan.FromMinutes(1) };
            for (int look = 0; (await station.ReadTelemetryAsync()).Outbox > 0; look++)
            {
                Assert.True(look < 120, $"The outbox of {id} does not empty.");
            }

            // A station numbers its events from 1 without gaps.
            List<JsonElement> own = Own();
            Assert.Equal(
                Enumerable.Range(1, own.Count),
                own.Select(stored => stored.GetProperty("seq").GetInt32()).Order());
            Assert.InRange(own.Count(stored => RevisionOf(stored) is not null), 7, 100);
        }
    }
}
