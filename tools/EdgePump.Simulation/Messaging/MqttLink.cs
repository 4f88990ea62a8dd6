using System.Diagnostics;
using EdgePump.Companion.Messaging;
using EdgePump.Linux;
using EdgePump.Station.Link;
using EdgePump.Station.Provisioning;
using MQTTnet;

namespace EdgePump.Simulation.Messaging;

/// <summary>
/// A simulated station's link to a real broker. It runs the firmware's <see cref="BrokerLink"/> on a thread of its own,
/// over the transport of the Linux service, so it reconnects, bounds its queue and checks on a silent broker as a board
/// does. No call blocks, and arriving messages are handed over on a network thread.
/// </summary>
/// <param name="broker">The broker's address, the login and the client id. The link adds the will.</param>
/// <param name="report">Told when the link connects or fails. A failure that repeats is reported once.</param>
public sealed class MqttLink(MqttClientOptionsBuilder broker, Action<string>? report = null) : IStationLink, IDisposable
{
    private volatile LinkThread? _running;
    private int _connections;
    private string? _lastReport;

    /// <summary>The number of the present connection, or 0 while there is none.</summary>
    public int Session => _running is { IsConnected: true } running ? running.Transport.ConnectionNumber : 0;

    /// <inheritdoc/>
    public void Open(Message will, Action<Message> receive)
    {
        Drop();
        var stop = new CancellationTokenSource();
        var transport = new Transport(this, broker.WithWill(will.ToBus()), receive, stop.Token);
        long startTimestamp = Stopwatch.GetTimestamp();
        long NowUs() => (long)Stopwatch.GetElapsedTime(startTimestamp).TotalMicroseconds;

        BrokerLink link = FirmwareLink.Create(transport, NowUs, Log, entropy: Random.Shared.NextInt64());
        var running = new LinkThread(link, transport, stop);
        _running = running;
        new Thread(() => Run(running)) { IsBackground = true, Name = "Broker link" }.Start();

        // An attempt that is cut short by Drop is no failure.
        void Log(string line)
        {
            if (!stop.IsCancellationRequested)
            {
                Report(line);
            }
        }
    }

    /// <summary>
    /// Ends the link's thread, which notices within 0.1 s. It closes the socket without a DISCONNECT, so that the
    /// broker publishes the will.
    /// </summary>
    public void Drop()
    {
        _running?.Stop.Cancel();
        _running = null;
    }

    /// <summary>The same as <see cref="Drop"/>.</summary>
    public void Dispose() => Drop();

    /// <inheritdoc/>
    public bool Publish(string topic, byte[] payload, int qos, bool retain) =>
        _running?.Link.Publish(topic, payload, qos, retain) ?? false;

    /// <inheritdoc/>
    public void Subscribe(string topicFilter) => _running?.Link.Subscribe(topicFilter);

    /// <inheritdoc/>
    public void Unsubscribe(string topicFilter) => _running?.Link.Unsubscribe(topicFilter);

    private static void Run(LinkThread running)
    {
        while (!running.Stop.IsCancellationRequested)
        {
            running.Link.Work();
            running.Link.WaitForWork();
        }

        running.Transport.Drop();
    }

    // The firmware's line is terse, and a person at a terminal should know that nothing has stopped.
    private static string ForTerminal(string line)
    {
        const string FailurePrefix = "No broker: ";
        if (!line.StartsWith(FailurePrefix, StringComparison.Ordinal))
        {
            return line;
        }

        string cause = line[FailurePrefix.Length..].TrimEnd('.');
        return $"No connection to the broker: {cause}. Control goes on, and so do the attempts.";
    }

    private void Report(string line)
    {
        if (line != _lastReport)
        {
            _lastReport = line;
            report?.Invoke(ForTerminal(line));
        }
    }

    /// <summary>
    /// The link and what its thread needs, from one <see cref="Open"/> to the next <see cref="Drop"/>.
    /// </summary>
    private sealed record LinkThread(BrokerLink Link, Transport Transport, CancellationTokenSource Stop)
    {
        public bool IsConnected => Link.Session != 0;
    }

    /// <summary>The Linux service's transport, with the given options in place of a provisioning file's.</summary>
    private sealed class Transport(
        MqttLink owner, MqttClientOptionsBuilder options, Action<Message> receive, CancellationToken stop)
        : MqttNetTransport
    {
        /// <summary>
        /// The number of the latest connection. Unlike the firmware's count, it outlasts a simulated power cut.
        /// </summary>
        public int ConnectionNumber { get; private set; }

        // The options already hold the address and the will, and messages go straight to the simulated station.
        public override void Connect(Provision provision, string willTopic, string willPayload, MessageHandler received)
        {
            Open(options, message => receive(Message.From(message)), stop);
            ConnectionNumber = Interlocked.Increment(ref owner._connections);
        }
    }
}
