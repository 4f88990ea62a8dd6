using System.Collections.Concurrent;
using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using EdgePump.Common;
using EdgePump.Companion.Messaging;
using EdgePump.Protocol;
using EdgePump.Simulation;
using EdgePump.Simulation.Messaging;

namespace EdgePump.Cli.Commands.Demo;

/// <summary>
/// Joins a simulation's virtual broker to a real one, by one MQTT connection. Everything between the stations and the
/// control room crosses it. Peer messages and the clock exchange do not: they depend on their timing, which only the
/// virtual broker keeps at any speed. Use it from the simulator's thread.
/// </summary>
internal sealed partial class BrokerBridge : IDisposable
{
    private const string ClientId = "simulated-stations";

    private static readonly TimeSpan Timeout = TimeSpan.FromMinutes(1);

    private static readonly string[] FromStations =
    [
        Topics.Status, Topics.Telemetry, Topics.Event, Topics.Waveform, Topics.Energy, Topics.History,
        Topics.Config, Topics.ConfigSchema, Topics.ConfigResult, Topics.CommandResult, Topics.FirmwareResult,
    ];

    private static readonly string[] ToStations =
    [
        Topics.EventAck, Topics.HistoryRequest, Topics.Command, Topics.ConfigSet, Topics.ConfigSet + "/+",
        Topics.FirmwarePiece,
    ];

    private readonly Simulator _simulator;
    private readonly MqttConnection _connection;
    private readonly ConcurrentQueue<BusMessage> _incoming = new();
    private readonly List<BusMessage> _outgoing = [];

    public BrokerBridge(Simulator simulator)
    {
        _simulator = simulator;
        _connection = new MqttConnection(_incoming.Enqueue);
    }

    /// <summary>The stations' retained messages cross at the first exchange.</summary>
    public async Task ConnectAsync(BrokerAddress broker, CancellationToken cancellation)
    {
        await _connection.ConnectAsync(broker.ClientOptions(ClientId).Build(), cancellation);
        await _connection.SubscribeAsync([.. ToStations.Select(OfEveryStation)], cancellation);
        foreach (string leaf in FromStations)
        {
            _simulator.Broker.Subscribe(OfEveryStation(leaf), Collect);
        }
    }

    /// <summary>
    /// Sends what the stations have published, waits until the real broker has handled it, and passes on what has come
    /// for the stations.
    /// </summary>
    /// <exception cref="CannotCompleteException">The connection has failed.</exception>
    public void Exchange(CancellationToken cancellation)
    {
        try
        {
            SendAsync(cancellation).WaitAsync(Timeout, cancellation).GetAwaiter().GetResult();
        }
        catch (Exception failure) when (!cancellation.IsCancellationRequested)
        {
            throw new CannotCompleteException($"The link to the companion's broker failed. {failure.Message}", failure);
        }

        while (_incoming.TryDequeue(out BusMessage? message))
        {
            bool isCommand = message.Topic.EndsWith("/" + Topics.Command, StringComparison.Ordinal);
            byte[] payload = isCommand ? WithSimulatedExpiry(message.Payload.Span) : message.Payload.ToArray();
            _simulator.Broker.Publish(new Message(message.Topic, payload, message.Reliable ? 1 : 0));
        }
    }

    public void Dispose() => _connection.Dispose();

    [GeneratedRegex("""(?<="expires_t_ms"\s*:\s*)[0-9]{1,15}(?=\s*[,}])""")]
    private static partial Regex Expiry();

    private string OfEveryStation(string leaf) => _simulator.Scada.TopicOf("+", leaf);

    // A subscriber is not told that a live message was to be retained, so the broker's store is asked.
    private void Collect(Message message)
    {
        bool isRetained = _simulator.Broker.Retained(message.Topic) is not null;
        _outgoing.Add(new BusMessage(message.Topic, message.Payload, message.Qos > 0, isRetained));
    }

    private async Task SendAsync(CancellationToken cancellation)
    {
        if (_outgoing.Count == 0)
        {
            return;
        }

        foreach (BusMessage message in _outgoing)
        {
            await _connection.PublishAsync(message, cancellation);
        }

        // The broker takes a client's packets in order, so it answers this only after all that came before.
        await _connection.UnsubscribeAsync(ClientId, cancellation);
        _outgoing.Clear();
    }

    /// <summary>
    /// A sender dates a command's expiry by the wall clock, and a station judges it by the simulated one. So the
    /// command keeps the life that it has left. Every other byte stays as it is, for the station to judge.
    /// </summary>
    private byte[] WithSimulatedExpiry(ReadOnlySpan<byte> command)
    {
        long aheadMs = _simulator.Time.NowMs() - TimeProvider.System.NowMs();
        string Shifted(Match expiry) =>
            $"{Math.Max(long.Parse(expiry.Value, CultureInfo.InvariantCulture) + aheadMs, 0)}";

        return Encoding.Latin1.GetBytes(Expiry().Replace(Encoding.Latin1.GetString(command), Shifted));
    }
}
