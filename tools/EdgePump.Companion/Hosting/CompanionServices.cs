using EdgePump.Companion.Alarms;
using EdgePump.Companion.Audit;
using EdgePump.Companion.Broker;
using EdgePump.Companion.Central;
using EdgePump.Companion.Fleet;
using EdgePump.Companion.History;
using EdgePump.Companion.Live;
using EdgePump.Companion.Located;
using EdgePump.Companion.Messaging;
using EdgePump.Companion.Modules;
using EdgePump.Companion.Security;
using EdgePump.Companion.Sites;
using EdgePump.Companion.Stations;
using EdgePump.Companion.Storage;
using Microsoft.Extensions.DependencyInjection;
using MQTTnet;

namespace EdgePump.Companion.Hosting;

/// <summary>The companion's services, and how the stations' messages flow through them.</summary>
internal static class CompanionServices
{
    public static void AddCompanion(
        this IServiceCollection services,
        CompanionOptions options,
        Exposure exposure,
        Store store)
    {
        Site site = options.Site;
        services.AddSingleton(site)
            .AddSingleton(options.Time)
            .AddSingleton(store)
            .AddSingleton(exposure)
            .AddSingleton(site.Store.Retention);
        services.AddSingleton<EventLog>()
            .AddSingleton<TelemetryHistory>()
            .AddSingleton<RollUps>()
            .AddSingleton<AuditTrail>()
            .AddSingleton<ModelStore>();
        services
            .AddSingleton<FleetState>()
            .AddSingleton<AlarmBoard>()
            .AddSingleton<StationAlarms>()
            .AddSingleton<BurstLog>();
        services
            .AddSingleton<AccountBook>()
            .AddSingleton<Doorkeeper>()
            .AddSingleton<AccessRules>()
            .AddSingleton<ControlRoom>();
        services.AddSingleton<StationClients>().AddSingleton<Refusals>().AddSingleton<SiteMetrics>();
        services.AddSingleton(provider => new WebUsers(provider.Get<AccountBook>(), exposure.WebIsOnLoopback));
        services.AddSingleton(provider => options.Bus ?? CreateBus(provider, site, exposure));
        services.AddSingleton(CreateCore);
        services.AddLiveService<BurstLocating>()
            .AddLiveService<SiteWatch>()
            .AddLiveService<AccountWatch>()
            .AddLiveService<RetainedReports>();
        services.AddLiveService<TelemetryWriting>().AddLiveService<Housekeeping>();
        foreach (ICompanionModule module in site.Modules)
        {
            module.AddServices(services);
        }
    }

    private static T Get<T>(this IServiceProvider provider)
        where T : notnull => provider.GetRequiredService<T>();

    private static IMessageBus CreateBus(IServiceProvider provider, Site site, Exposure exposure)
    {
        if (exposure.OutsideBroker is { } address)
        {
            // A fixed client id and a kept session: the broker holds the stations' events while the companion is away.
            MqttClientOptions client = address.ClientOptions($"edgepump-companion-{site.Id}")
                .WithCleanSession(false)
                .WithWill(RetainedReports.State(site, online: false))
                .Build();
            return new MqttBus(address, () => client, provider.Get<ILogger<MqttBus>>());
        }

        var settings = new BrokerOptions(exposure.BrokerListen!)
        {
            PacketsPerS = site.Broker.PacketsPerS,
            Certificate = exposure.BrokerUsesTls ? exposure.Certificate : null,
            Gate = new BrokerGate(
                provider.Get<AccountBook>(),
                provider.Get<Doorkeeper>(),
                provider.Get<AccessRules>(),
                exposure.BrokerIsOnLoopback),
        };
        var broker = new EmbeddedBroker(settings, provider.Get<ILogger<EmbeddedBroker>>());
        broker.Refused += provider.Get<Refusals>().Add;
        return broker;
    }

    private static CoreServices CreateCore(IServiceProvider provider)
    {
        Site site = provider.Get<Site>();
        FleetState fleet = provider.Get<FleetState>();
        EventLog events = provider.Get<EventLog>();
        StationAlarms alarms = provider.Get<StationAlarms>();
        Refusals refusals = provider.Get<Refusals>();
        var core = new CoreServices(
            provider.Get<IMessageBus>(), site.Id, site.Bursts, provider.Get<TimeProvider>(), fleet.Admit,
            events.AddAsync);
        events.NewestKeys(EventIntake.RememberedEvents).ForEach(key => core.Events.Remember(key));
        core.Events.Received += alarms.Add;
        core.Feed.TelemetryReceived += alarms.Add;
        core.Feed.TelemetryReceived += provider.Get<TelemetryHistory>().Add;
        core.Feed.WaveformReceived += events.AddWaveform;
        fleet.Follow(core.Feed);
        provider.Get<SiteMetrics>().Follow(core);

        void Malformed(BusMessage message) =>
            refusals.Add("malformed", $"A message on {message.Topic} was ignored: it is malformed or too large.");
        core.Events.Malformed += Malformed;
        core.Feed.Malformed += Malformed;
        fleet.StrangerHeard += id =>
            refusals.Add("station", $"Station {id} is ignored: the site file does not list it, or the fleet is full.");
        return core;
    }
}
