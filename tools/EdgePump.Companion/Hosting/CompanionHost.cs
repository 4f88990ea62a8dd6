using EdgePump.Bursts;
using EdgePump.Companion.Broker;
using EdgePump.Companion.History;
using EdgePump.Companion.Live;
using EdgePump.Companion.Located;
using EdgePump.Companion.Messaging;
using EdgePump.Companion.Notifications;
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
public sealed class CompanionHost : IAsyncDisposable
{
    private readonly Stack<Func<ValueTask>> _stopSteps = new();
    private WebApplication _app = null!;

    private CompanionHost()
    {
    }

    /// <summary>Raised for every new or revised pressure event, on the thread that locates bursts.</summary>
    public event Action<PressureEvent>? PressureEventChanged;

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
    /// Starts a companion. An outside broker that is down does not stop the start: the companion keeps trying, and says
    /// so in its health check.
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

        var host = new CompanionHost();
        try
        {
            await host.RunAsync(options, cancellation);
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
        while (_stopSteps.TryPop(out Func<ValueTask>? stop))
        {
            await stop();
        }
    }

    internal T Get<T>()
        where T : notnull => Services.GetRequiredService<T>();

    private static async Task<Store> OpenStoreAsync(
        CompanionOptions options, DataFolder data, LineLogger log, CancellationToken cancellation)
    {
        try
        {
            return data.OpenStoreToServe(options.Site, log);
        }
        catch (CannotCompleteException down) when (down.InnerException is not null)
        {
            // The filter leaves out the refusal of a second companion: the first one still calls people.
            await new FailedStarts(options.Site, data, options.Time, log).AddAsync(down.Message, cancellation);
            throw;
        }
    }

    private async Task RunAsync(CompanionOptions options, CancellationToken cancellation)
    {
        var data = new DataFolder(options.DataFolder);
        var endpoints = new NetworkEndpoints(options, data);
        var log = new LineLogger(options.Log, options.Time);
        DisposeOnStop(data.Claim());
        Store store = DisposeOnStop(await OpenStoreAsync(options, data, log, cancellation));

        WebApplicationBuilder builder = WebSetup.CreateBuilder(endpoints, data, log);
        builder.Services.AddCompanion(options, endpoints, store);
        options.ConfigureServices?.Invoke(builder.Services);
        _app = builder.Build();
        _stopSteps.Push(_app.DisposeAsync);
        endpoints.RequireAccounts(Get<AccountStore>());
        _app.UseCompanion(options.Site);

        // This creates every service, so that all subscribe before the bus starts: a kept session delivers at once.
        Get<IEnumerable<IHostedService>>();
        Get<BurstLocationService>().Changed += pressureEvent => PressureEventChanged?.Invoke(pressureEvent);
        Get<CoreServices>().Assumptions.ToList().ForEach(log.Note);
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

    private T DisposeOnStop<T>(T resource)
        where T : IDisposable
    {
        _stopSteps.Push(() =>
        {
            resource.Dispose();
            return ValueTask.CompletedTask;
        });
        return resource;
    }
}
