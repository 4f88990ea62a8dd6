using System.Net;
using EdgePump.Bursts;
using EdgePump.Companion.Broker;
using EdgePump.Companion.History;
using EdgePump.Companion.Live;
using EdgePump.Companion.Located;
using EdgePump.Companion.Messaging;
using EdgePump.Companion.Security;
using EdgePump.Companion.Sites;
using EdgePump.Companion.Storage;
using EdgePump.Companion.Web;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace EdgePump.Companion.Hosting;

/// <summary>
/// A running companion: the store, the MQTT broker or a client of one, the live services and the web server. Start it
/// with <see cref="StartAsync"/>, and dispose of it to stop it.
/// </summary>
/// <remarks>
/// While PostgreSQL is down at the start, the services run on an absent store. When it is back they are stopped and
/// made anew on the real one, so that each reads the database at its start as usual. Alarms and messages pass through
/// the same files as at any restart.
/// </remarks>
public sealed class CompanionHost : IAsyncDisposable
{
    private static readonly TimeSpan StoreRetryDelay = TimeSpan.FromSeconds(1);

    private readonly Stack<Func<ValueTask>> _stopSteps = new();
    private readonly CancellationTokenSource _stopping = new();
    private readonly DataFolder _data;
    private readonly LineLogger _log;
    private CompanionOptions _options;
    private KnownSiteFile _known = null!;
    private IDisposable? _claim;
    private WebApplication _app = null!;

    private CompanionHost(CompanionOptions options)
    {
        _options = options;
        _data = new DataFolder(options.DataFolder);
        _log = new LineLogger(options.Log, options.Time);
    }

    /// <summary>Raised for every new or revised pressure event, on the thread that locates bursts.</summary>
    public event Action<PressureEvent>? PressureEventChanged;

    /// <summary>It is replaced when a companion that started without its database takes that up.</summary>
    public IServiceProvider Services => _app.Services;

    public IReadOnlyList<string> WebUrls => [.. _app.Urls];

    public IMessageBus Bus => Get<IMessageBus>();

    /// <summary>Null on an <see cref="InMemoryBus"/>.</summary>
    public BrokerAddress? Broker => (Bus as EmbeddedBroker)?.Address ?? Get<NetworkEndpoints>().OutsideBroker;

    /// <summary>Names the database for a person, without any password.</summary>
    public string StoreName => Get<Store>().Name;

    /// <summary>False while the dashboard is on loopback only and no person has an account.</summary>
    public bool NeedsLogin => Get<WebUsers>().NeedsLogin;

    /// <summary>
    /// Completes once the companion runs on its database, which is at once unless PostgreSQL was down at the start. It
    /// fails as <see cref="StartAsync"/> does if the database comes back and cannot be used. Dispose of the companion
    /// then.
    /// </summary>
    public Task StoreOpened { get; private set; } = Task.CompletedTask;

    /// <summary>
    /// Starts a companion. An outside broker that is down does not stop the start: the companion keeps trying, and says
    /// so in its health check. Nor does PostgreSQL, once this data folder has served the site from it.
    /// </summary>
    /// <exception cref="InputException">The options, the site or the data folder cannot be used.</exception>
    /// <exception cref="CannotCompleteException">A port or the data folder is in use, or the database is
    /// down.</exception>
    public static async Task<CompanionHost> StartAsync(
        CompanionOptions options,
        CancellationToken cancellation = default)
    {
        if (options.Time is SimulatedClock)
        {
            options = options with { Site = options.Site.ForSimulatedTime() };
        }

        var host = new CompanionHost(options);
        try
        {
            await host.RunAsync(cancellation);
            return host;
        }
        catch
        {
            await host.DisposeAsync();
            throw;
        }
    }

    /// <summary>Stops in the reverse order of the start, so that all that was received is stored.</summary>
    public async ValueTask DisposeAsync()
    {
        await _stopping.CancelAsync();
        await StoreOpened.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await StopServicesAsync();
        _claim?.Dispose();
    }

    internal T Get<T>()
        where T : notnull => Services.GetRequiredService<T>();

    // The refusal of a second companion has no cause inside it.
    private static bool IsDown(CannotCompleteException failure) => failure.InnerException is not null;

    private async Task RunAsync(CancellationToken cancellation)
    {
        var endpoints = new NetworkEndpoints(_options, _data);
        _claim = _data.Claim();
        _known = new KnownSiteFile(_options.Site, _data, _log);
        Store? absent = null;
        try
        {
            MakeServices(OpenStore(), endpoints);
        }
        catch (CannotCompleteException down) when (IsDown(down) && _options.Site.Store.Postgres is not null)
        {
            await StopServicesAsync();
            absent = StandIn(down);
            MakeServices(absent, endpoints);
        }

        await StartServicesAsync(cancellation);
        if (absent is not null)
        {
            KeepChosenPorts(endpoints);
            StoreOpened = Task.Run(() => TakeUpStoreAsync(absent), CancellationToken.None);
        }
    }

    private Store OpenStore()
    {
        try
        {
            return _data.OpenStoreToServe(_options.Site, _log);
        }
        catch (CannotCompleteException refusal) when (!IsDown(refusal))
        {
            // A standby must not start beside the serving companion when the database goes down.
            _known.Discard();
            throw;
        }
    }

    private Store StandIn(CannotCompleteException down)
    {
        string problem = $"{down.Message} The companion started without it, and runs only its alarms, "
            + "burst location and commands until it is back.";
        Store absent = _data.AbsentStore(_options.Site, problem);
        if (_known.Loaded?.StoreName != absent.Name)
        {
            absent.Dispose();
            throw new CannotCompleteException(
                $"{down.Message} The companion cannot start without it, because {_data.Root} has no copy of "
                    + "the site's accounts from it.",
                down);
        }

        _log.Warn(problem);
        return absent;
    }

    // Port 0 would take another port when the services start again.
    private void KeepChosenPorts(NetworkEndpoints endpoints) => _options = _options with
    {
        Urls = WebUrls,
        BrokerListen = endpoints.BrokerListen is { } listen ? new IPEndPoint(listen.Address, Broker!.Port) : null,
    };

    private async Task TakeUpStoreAsync(Store absent)
    {
        while (Get<Store>().IsAbsent)
        {
            Store store = await WaitForStoreAsync();
            try
            {
                _log.Note($"{store.Name} is back. The companion starts again on it.");
                await StopServicesAsync();
                await RemakeServicesAsync(store, absent);
                await StartServicesAsync(_stopping.Token);
            }
            catch
            {
                await StopServicesAsync();
                store.Dispose();
                throw;
            }
        }
    }

    // A database that has only just come back may well go down again.
    private async Task RemakeServicesAsync(Store store, Store absent)
    {
        var endpoints = new NetworkEndpoints(_options, _data);
        try
        {
            await absent.HandOverAsync(store);
            MakeServices(store, endpoints);
        }
        catch (CannotCompleteException down) when (IsDown(down))
        {
            _log.Warn($"{down.Message} The companion goes on without it.");
            await StopServicesAsync();
            store.Dispose();
            MakeServices(absent, endpoints);
        }
    }

    private async Task<Store> WaitForStoreAsync()
    {
        string? loggedProblem = null;
        while (true)
        {
            await Task.Delay(StoreRetryDelay, _stopping.Token);
            try
            {
                return OpenStore();
            }
            catch (CannotCompleteException down) when (IsDown(down))
            {
                if (down.Message != loggedProblem)
                {
                    _log.Warn($"{down.Message} It is tried every second.");
                }

                loggedProblem = down.Message;
            }
        }
    }

    private async Task StopServicesAsync()
    {
        while (_stopSteps.TryPop(out Func<ValueTask>? stop))
        {
            await stop();
        }
    }

    private void MakeServices(Store store, NetworkEndpoints endpoints)
    {
        _stopSteps.Push(() =>
        {
            store.Dispose();
            return ValueTask.CompletedTask;
        });
        WebApplicationBuilder builder = WebSetup.CreateBuilder(endpoints, _data, _log);
        builder.Services.AddCompanion(_options, endpoints, store, _known);
        _options.ConfigureServices?.Invoke(builder.Services);
        _app = builder.Build();
        _stopSteps.Push(_app.DisposeAsync);
        endpoints.RequireAccounts(Get<AccountStore>());
        _app.UseCompanion(_options.Site);

        // This creates every service, so that all subscribe before the bus starts: a kept session delivers at once.
        Get<IEnumerable<IHostedService>>();
        Get<BurstLocationService>().Changed += pressureEvent => PressureEventChanged?.Invoke(pressureEvent);
        Get<CoreServices>().Assumptions.ToList().ForEach(_log.Note);
    }

    private async Task StartServicesAsync(CancellationToken cancellation)
    {
        _stopSteps.Push(() => new ValueTask(Get<TelemetryHistory>().FlushAsync()));
        await StartBusAsync(cancellation);
        await StartWebAsync(cancellation);
    }

    private async Task StartBusAsync(CancellationToken cancellation)
    {
        if (Bus is IAsyncDisposable network)
        {
            _stopSteps.Push(network.DisposeAsync);
            Task starting = Bus is EmbeddedBroker embedded ? embedded.StartAsync() : ((MqttBus)Bus).StartAsync();
            await starting.WaitAsync(cancellation);
        }
    }

    private async Task StartWebAsync(CancellationToken cancellation)
    {
        _stopSteps.Push(() => new ValueTask(_app.StopAsync(CancellationToken.None)));
        try
        {
            await _app.StartAsync(cancellation);
        }
        catch (Exception failure) when (failure is IOException or System.Net.Sockets.SocketException)
        {
            throw new CannotCompleteException(
                $"The web server cannot listen. {failure.Message} Choose another address with --urls.", failure);
        }
    }
}
