using System.Diagnostics;
using Microsoft.Extensions.Logging.Abstractions;
using MQTTnet;

namespace EdgePump.Companion.Messaging;

/// <summary>
/// A message bus on a real MQTT broker. When the connection breaks it reconnects, after a wait that doubles from 0.2 s
/// to 2 s, and renews its subscriptions.
/// </summary>
public sealed class MqttBus : IMessageBus, IAsyncDisposable
{
    // MQTT 3.1.1 obliges a broker to accept client ids up to this length.
    private const int PortableClientIdLength = 23;

    // The link is unsteady after this many breaks, each within SteadyAfter of the one before.
    private const int BreaksBeforeUnsteady = 5;
    private static readonly TimeSpan SteadyAfter = TimeSpan.FromSeconds(10);

    private static readonly TimeSpan FirstRetryDelay = TimeSpan.FromMilliseconds(200);
    private static readonly TimeSpan LongestRetryDelay = TimeSpan.FromSeconds(2);

    private readonly BrokerAddress _address;
    private readonly string _clientId;
    private readonly MqttClientOptionsBuilder _options;
    private readonly Func<BusMessage>? _will;
    private readonly ILogger _log;
    private readonly MessageRouter _router;
    private readonly CancellationTokenSource _stopping = new();
    private readonly TaskCompletionSource<string?> _firstAttempt =
        new(TaskCreationOptions.RunContinuationsAsynchronously);

    private Task _running = Task.CompletedTask;
    private volatile BusSession? _session;
    private volatile bool _isSubscribed;
    private volatile int _breaksInARow;
    private long _lastBreakTimestamp;

    /// <summary>
    /// Makes a bus for a service, which connects at <see cref="StartAsync"/>. A short-lived program uses
    /// <see cref="ConnectAsync"/> instead.
    /// </summary>
    /// <param name="keepsSession">Whether the broker holds QoS 1 messages for this client while it is away.</param>
    /// <param name="will">Gives the message that announces this client's loss. It is asked at every attempt.</param>
    /// <exception cref="InputException">The address names a certificate file that cannot be used.</exception>
    public MqttBus(BrokerAddress address, string clientId, bool keepsSession, Func<BusMessage>? will, ILogger log)
    {
        _address = address;
        _clientId = clientId;
        _options = address.ClientOptions(clientId).WithCleanSession(!keepsSession);
        _will = will;
        _log = log;
        _router = new MessageRouter(filter => _session?.Unsubscribe(filter));
    }

    /// <inheritdoc/>
    public event Action? Connected;

    /// <inheritdoc/>
    public bool IsConnected => _isSubscribed;

    /// <summary>Whether the connection keeps breaking, as when two clients with one id displace each other.</summary>
    public bool IsUnsteady => _breaksInARow >= BreaksBeforeUnsteady && HasJustBroken;

    private bool HasJustBroken => Stopwatch.GetElapsedTime(Volatile.Read(ref _lastBreakTimestamp)) < SteadyAfter;

    /// <summary>Connects with a random client id and a clean session, as suits a command-line tool.</summary>
    /// <exception cref="CannotCompleteException">The broker cannot be reached, or refuses the login.</exception>
    public static async Task<MqttBus> ConnectAsync(BrokerAddress address, CancellationToken cancellation = default)
    {
        string clientId = $"edgepump-{Guid.NewGuid():N}"[..PortableClientIdLength];
        var bus = new MqttBus(address, clientId, keepsSession: false, will: null, NullLogger.Instance);
        try
        {
            string? problem = await bus.StartAsync().WaitAsync(cancellation);
            return problem is null ? bus : throw new CannotCompleteException(problem);
        }
        catch
        {
            await bus.DisposeAsync();
            throw;
        }
    }

    /// <summary>
    /// Starts to connect, and keeps trying until the bus is disposed of. Subscribe before this, because a kept session
    /// delivers its messages at once.
    /// </summary>
    /// <returns>What went wrong at the first attempt, or null if it succeeded.</returns>
    public Task<string?> StartAsync()
    {
        _running = Task.Run(StayConnectedAsync);
        return _firstAttempt.Task;
    }

    /// <inheritdoc/>
    public void Publish(BusMessage message) => _session?.Publish(message);

    /// <inheritdoc/>
    public IDisposable Subscribe(string filter, Func<BusMessage, Task> handler)
    {
        IDisposable subscription = _router.Add(filter, handler);
        _session?.Subscribe(filter);
        return subscription;
    }

    /// <summary>
    /// Opens a second connection, which lasts until the result is disposed of. It passes the matching messages to this
    /// bus's handlers, and does not wait for them. A broker stops sending QoS 1 messages to a client that has left
    /// too many unacknowledged, and this is the way around them. The first connection gets its own copy of each later.
    /// </summary>
    public IAsyncDisposable OpenBypass(IEnumerable<string> filters)
    {
        var bypass = new MqttBus(_address, $"{_clientId}.bypass", keepsSession: false, will: null, _log);
        foreach (string filter in filters)
        {
            bypass.Listen(filter, message => _ = _router.DeliverAsync(message));
        }

        _ = bypass.StartAsync();
        return bypass;
    }

    /// <summary>Sends what was published before, then disconnects.</summary>
    public async ValueTask DisposeAsync()
    {
        await _stopping.CancelAsync();
        await _running;
    }

    private async Task StayConnectedAsync()
    {
        string? loggedProblem = null;
        TimeSpan delay = FirstRetryDelay;
        while (!_stopping.IsCancellationRequested)
        {
            string problem = await RunSessionAsync();
            if (_isSubscribed)
            {
                CountBreak();
                bool isUnsteady = IsUnsteady;
                delay = isUnsteady ? LongestRetryDelay : FirstRetryDelay;

                // Every break is logged, until they come so often that they would flood the log.
                loggedProblem = isUnsteady ? loggedProblem : null;
            }

            _isSubscribed = false;
            _firstAttempt.TrySetResult(problem);
            if (problem != loggedProblem && !_stopping.IsCancellationRequested)
            {
                BusLog.Retrying(_log, problem);
            }

            loggedProblem = problem;
            await Task.Delay(delay, _stopping.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            delay = delay * 2 < LongestRetryDelay ? delay * 2 : LongestRetryDelay;
        }
    }

    private void CountBreak()
    {
        _breaksInARow = HasJustBroken ? _breaksInARow + 1 : 1;
        Volatile.Write(ref _lastBreakTimestamp, Stopwatch.GetTimestamp());
    }

    /// <summary>Connects and serves that connection. Returns a sentence that says why it failed or ended.</summary>
    private async Task<string> RunSessionAsync()
    {
        await using var session = new BusSession(_router, _log);
        try
        {
            _session = session;
            if (_will is not null)
            {
                _options.WithWill(_will());
            }

            await session.ConnectAsync(_options.Build(), _stopping.Token);
            _isSubscribed = true;
            BusLog.Connected(_log, _address);
            Connected?.Invoke();
            _firstAttempt.TrySetResult(null);
            await session.RunAsync(_stopping.Token);
            return $"The link to the broker at {_address} broke.";
        }
        catch (Exception failure)
        {
            return $"Cannot use the broker at {_address}: {failure.GetBaseException().Message.TrimEnd('.')}.";
        }
        finally
        {
            _session = null;
        }
    }
}
