using System.Diagnostics;
using Microsoft.Extensions.Logging.Abstractions;
using MQTTnet;

namespace EdgePump.Companion.Messaging;

/// <summary>A client of a broker, which reconnects and subscribes again by itself.</summary>
public sealed class MqttBus : IMessageBus, IAsyncDisposable
{
    private const int BreaksBeforeUnsteady = 5;
    private static readonly TimeSpan SteadyAfter = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan FirstRetry = TimeSpan.FromMilliseconds(200);
    private static readonly TimeSpan LongestRetry = TimeSpan.FromSeconds(2);

    private readonly BrokerAddress _address;
    private readonly Func<MqttClientOptions> _options;
    private readonly ILogger _log;
    private readonly MessageRouter _router;
    private readonly CancellationTokenSource _stopping = new();
    private readonly TaskCompletionSource<string?> _firstAttempt = new(
        TaskCreationOptions.RunContinuationsAsynchronously);
    private Task _running = Task.CompletedTask;
    private volatile MqttConnection? _connection;
    private volatile bool _isSubscribed;
    private volatile int _breaksInARow;
    private long _brokeTimestamp;

    /// <param name="options">Asked for at every connect, because a will may change.</param>
    public MqttBus(BrokerAddress address, Func<MqttClientOptions> options, ILogger log)
    {
        _address = address;
        _options = options;
        _log = log;
        _router = new MessageRouter(filter => _connection?.Unsubscribe(filter));
    }

    public event Action? Connected;

    public bool IsConnected => _isSubscribed;

    /// <summary>
    /// The link is made and lost again and again, as when two clients with one id throw each other off.
    /// </summary>
    public bool IsUnsteady => _breaksInARow >= BreaksBeforeUnsteady && HasJustBroken;

    private bool HasJustBroken => Stopwatch.GetElapsedTime(Volatile.Read(ref _brokeTimestamp)) < SteadyAfter;

    /// <summary>
    /// A clean session, for a command-line tool. Throws when the broker cannot be reached or refuses the login.
    /// </summary>
    public static async Task<MqttBus> ConnectAsync(BrokerAddress address, CancellationToken cancellation = default)
    {
        MqttClientOptions options = address
            .ClientOptions($"edgepump-{Guid.NewGuid():N}"[..23])
            .WithCleanSession()
            .Build();
        var bus = new MqttBus(address, () => options, NullLogger.Instance);
        try
        {
            return await bus.StartAsync().WaitAsync(cancellation) is { } problem
                ? throw new CannotCompleteException(problem)
                : bus;
        }
        catch
        {
            await bus.DisposeAsync();
            throw;
        }
    }

    public void Publish(BusMessage message) => _connection?.Publish(message);

    public IDisposable Subscribe(string filter, Func<BusMessage, Task> handler)
    {
        IDisposable subscription = _router.Add(filter, handler);
        _connection?.Subscribe(filter);
        return subscription;
    }

    /// <summary>Sends what was published before, then disconnects.</summary>
    public async ValueTask DisposeAsync()
    {
        await _stopping.CancelAsync();
        await _running;
    }

    /// <summary>
    /// Subscribe first: a kept session delivers at once. Gives what went wrong at the first attempt, and keeps trying.
    /// </summary>
    public Task<string?> StartAsync()
    {
        _running = Task.Run(RunAsync);
        return _firstAttempt.Task;
    }

    private async Task RunAsync()
    {
        string? lastProblem = null;
        TimeSpan retry = FirstRetry;
        while (!_stopping.IsCancellationRequested)
        {
            string problem = await ServeOneConnectionAsync();
            if (_isSubscribed)
            {
                _breaksInARow = HasJustBroken ? _breaksInARow + 1 : 1;
                Volatile.Write(ref _brokeTimestamp, Stopwatch.GetTimestamp());
                (retry, lastProblem) = IsUnsteady ? (LongestRetry, lastProblem) : (FirstRetry, null);
            }

            _isSubscribed = false;
            _firstAttempt.TrySetResult(problem);
            if (problem != lastProblem && !_stopping.IsCancellationRequested)
            {
                BusLog.Retrying(_log, problem);
            }

            lastProblem = problem;
            await Task.Delay(retry, _stopping.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            retry = retry * 2 < LongestRetry ? retry * 2 : LongestRetry;
        }
    }

    private async Task<string> ServeOneConnectionAsync()
    {
        await using var connection = new MqttConnection(_router, _log);
        try
        {
            _connection = connection;
            await connection.ConnectAsync(_options(), _stopping.Token);
            _isSubscribed = true;
            BusLog.Connected(_log, _address);
            Connected?.Invoke();
            _firstAttempt.TrySetResult(null);
            await connection.RunAsync(_stopping.Token);
            return $"The link to the broker at {_address} broke.";
        }
        catch (Exception failure)
        {
            return $"Cannot use the broker at {_address}: {failure.GetBaseException().Message.TrimEnd('.')}.";
        }
        finally
        {
            _connection = null;
        }
    }
}
