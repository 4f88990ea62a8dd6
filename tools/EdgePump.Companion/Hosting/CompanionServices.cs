using EdgePump.Companion.Alarms;
using EdgePump.Companion.Audit;
using EdgePump.Companion.Broker;
using EdgePump.Companion.Central;
using EdgePump.Companion.Energy;
using EdgePump.Companion.Fleet;
using EdgePump.Companion.History;
using EdgePump.Companion.Live;
using EdgePump.Companion.Located;
using EdgePump.Companion.Messaging;
using EdgePump.Companion.Modules;
using EdgePump.Companion.Security;
using EdgePump.Companion.Sites;
using EdgePump.Companion.Storage;
using Microsoft.Extensions.DependencyInjection;

namespace EdgePump.Companion.Hosting;

/// <summary>Registers the companion's services, and connects them to the stations' messages.</summary>
internal static class CompanionServices
{
    public static void AddCompanion(
        this IServiceCollection services,
        CompanionOptions options,
        NetworkEndpoints endpoints,
        Store store,
        KnownSiteFile known)
    {
        Site site = options.Site;
        services.AddSingleton(site)
            .AddSingleton(options.Time)
            .AddSingleton(store)
            .AddSingleton(known)
            .AddSingleton(endpoints)
            .AddSingleton(site.Store.Retention);
        services.AddSingleton<EventLog>()
            .AddSingleton<TelemetryHistory>()
            .AddSingleton<RollUps>()
            .AddSingleton<MinuteBackfill>()
            .AddSingleton<Recordings>()
            .AddSingleton<AuditTrail>()
            .AddSingleton<EnergyLedger>()
            .AddSingleton<ModelStore>();
        services.AddSingleton<FleetState>()
            .AddSingleton<AlarmManager>()
            .AddSingleton<StationAlarms>()
            .AddSingleton<BurstLog>();
        services.AddAlarmServices(new DataFolder(options.DataFolder));
        services.AddFleetServices();
        services.AddSingleton<AccountStore>()
            .AddSingleton<Authenticator>()
            .AddSingleton<AccessRules>()
            .AddSingleton<UserActions>();

        // On a broker, commands expire by the wall clock, whoever sends them.
        TimeProvider wallClock = SimulatedClock.WallClockOf(options.Time);
        services.AddSingleton(provider => new SiteClient(provider.Get<IMessageBus>(), site.Id, wallClock));
        services.AddSingleton<RejectionLog>().AddSingleton<SiteMetrics>();
        services.AddSingleton(provider =>
            new WebUsers(provider.Get<AccountStore>(), provider.Get<OpenLogins>(), endpoints.WebIsOnLoopback));
        services.AddSingleton(provider => options.Bus ?? CreateBus(provider, site, endpoints));
        services.AddSingleton(CreateCore);
        services.AddLiveService<BurstLocationService>()
            .AddLiveService<OutageBypass>()
            .AddLiveService<SiteHealthMonitor>()
            .AddLiveService<AccountRefreshService>()
            .AddLiveService<RetainedReports>()
            .AddLiveService<TelemetryFlushService>()
            .AddLiveService<BackfillService>()
            .AddLiveService<RetentionService>();
        if (site.Store.Postgres is not null)
        {
            services.AddLiveService<KnownSiteKeeper>();
        }

        foreach (ICompanionModule module in site.ModulesOn(store))
        {
            module.AddServices(services);
        }
    }

    private static T Get<T>(this IServiceProvider provider)
        where T : notnull => provider.GetRequiredService<T>();

    private static IMessageBus CreateBus(IServiceProvider provider, Site site, NetworkEndpoints endpoints)
    {
        if (endpoints.OutsideBroker is { } address)
        {
            // A fixed client id and a kept session: the broker holds the stations' events while the companion is away.
            return new MqttBus(
                address,
                $"edgepump-companion-{site.Id}",
                keepsSession: true,
                will: () => RetainedReports.PresenceMessage(site, online: false),
                provider.Get<ILogger<MqttBus>>());
        }

        var settings = new BrokerOptions(endpoints.BrokerListen!)
        {
            PacketsPerS = site.Broker.PacketsPerS,
            Certificate = endpoints.BrokerUsesTls ? endpoints.Certificate : null,
            AccessControl = new BrokerAccessControl(
                provider.Get<AccountStore>(),
                provider.Get<Authenticator>(),
                provider.Get<AccessRules>(),
                endpoints.BrokerIsOnLoopback),
        };
        var broker = new EmbeddedBroker(settings, provider.Get<ILogger<EmbeddedBroker>>());
        broker.Refused += provider.Get<RejectionLog>().Add;
        return broker;
    }

    private static CoreServices CreateCore(IServiceProvider provider)
    {
        Site site = provider.Get<Site>();
        FleetState fleet = provider.Get<FleetState>();
        EventLog events = provider.Get<EventLog>();
        StationAlarms alarms = provider.Get<StationAlarms>();
        RejectionLog rejections = provider.Get<RejectionLog>();
        var core = new CoreServices(
            provider.Get<IMessageBus>(), site.Id, site.Bursts, provider.Get<TimeProvider>(), fleet.Admit,
            events.AddAsync);
        events.NewestKeys(EventIntake.RememberedEvents).ForEach(key => core.Events.Remember(key));
        if (provider.Get<Store>().IsAbsent)
        {
            core.Events.Received += events.Hold;
        }

        core.Events.Received += alarms.Add;
        core.Feed.TelemetryReceived += alarms.Add;
        core.Feed.TelemetryReceived += provider.Get<TelemetryHistory>().Add;
        core.Feed.WaveformReceived += events.AddWaveform;
        provider.ConnectFleetServices();
        fleet.Follow(core.Feed);
        provider.Get<SiteMetrics>().Follow(core);
        core.Feed.On(Topics.Energy, EnergyReport.TryParse, provider.Get<EnergyLedger>().Add);

        void Malformed(BusMessage message) =>
            rejections.Add("malformed", $"A message on {message.Topic} was ignored: it is malformed or too large.");
        core.Events.Malformed += Malformed;
        core.Feed.Malformed += Malformed;
        fleet.StationRejected += id =>
            rejections.Add(
                "station",
                $"Station {id} is ignored: the site file does not list it, or the fleet is full.");
        return core;
    }
}
