using System.Net;
using System.Text;
using EdgePump.Companion.Administration;
using EdgePump.Companion.Alarms;
using EdgePump.Companion.Audit;
using EdgePump.Companion.Fleet;
using EdgePump.Companion.Hosting;
using EdgePump.Companion.Live;
using EdgePump.Companion.Located;
using EdgePump.Companion.Messaging;
using EdgePump.Companion.Notifications;
using EdgePump.Companion.Security;
using EdgePump.Companion.Storage;
using EdgePump.Companion.Tests.History;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Time.Testing;

namespace EdgePump.Companion.Tests.Notifications;

/// <summary>A companion in virtual time, with the real PostgreSQL, Mosquitto and mail server.</summary>
public sealed class DatabaseOutageTests(PostgresCluster cluster) : IClassFixture<PostgresCluster>, IAsyncLifetime
{
    // More than Mosquitto sends to a client that acknowledges none.
    private const int EarlierEvents = 30;

    private readonly FakeTimeProvider _time = new(District.Start);
    private MailServer _mail;
    private Mosquitto _mosquitto;
    private MqttBus _stations;
    private TestCompanion _companion;
    private bool _isDatabaseDown;
    private Action _whenServicesAreMade;

    private AlarmManager Alarms => _companion.Get<AlarmManager>();

    public Task InitializeAsync() => Task.CompletedTask;

    public async Task DisposeAsync()
    {
        await (_companion?.DisposeAsync() ?? ValueTask.CompletedTask);
        await (_stations?.DisposeAsync() ?? ValueTask.CompletedTask);
        _mosquitto?.Dispose();
        _mail?.Dispose();
        await SetDatabaseAsync(isDown: false);
    }

    [SkippableTheory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_burst_behind_an_outside_broker_calls_once_and_its_events_are_acknowledged_only_when_stored(
        bool restarts)
    {
        await StartAsync(TestCompanion.Sensors);
        Inbox acks = _stations.Collect("+/event/ack");
        long burstTMs = _time.NowMs();
        void SendUnacknowledged()
        {
            for (int seq = 100; seq < 100 + EarlierEvents; seq++)
            {
                _stations.Send("s1/event", new { Boot = 7, Seq = seq }, reliable: true);
            }

            District.SendDrops(_stations, burstTMs);
        }

        await SetDatabaseAsync(isDown: true);
        await RunUntilAsync(() => Mails("Burst 1") > 0, SendUnacknowledged);
        await RunUntilAsync(() => _companion.Get<BurstLog>().Table.Latest(1).Arrivals.Count == 4, SendUnacknowledged);
        Alarms.Acknowledge(Alarms.FindOpen(BurstLog.AlarmKeyOf(1)).Id, "duty", note: null);
        if (restarts)
        {
            // Without timers a restart is like a crash, so the saving needs a step.
            await StepAsync();
            await _companion.RestartAsync();
            int located = 0;
            _companion.Get<BurstLocationService>().Changed += _ => located++;
            await RunUntilAsync(() => located > 0, SendUnacknowledged);
        }

        Assert.Empty(acks);
        await SetDatabaseAsync(isDown: false);
        await _companion.Host.StoreOpened;
        int Acknowledged() => acks.Select(ack => ack.Topic + ack.Text()).Distinct().Count();
        await RunUntilAsync(() => Acknowledged() == EarlierEvents + 4, SendUnacknowledged);
        await RunForAsync(60);

        Assert.Equal(1, _mail.Mails.Count(mail => mail.Text.Contains("Critical: Burst")));
        Assert.Equal(EarlierEvents + 4, (await _companion.ApiAsync("events")).GetArrayLength());
        Assert.Equal(1, (await _companion.ApiAsync("bursts")).GetArrayLength());
        Alarm stored = Assert.Single(await StoredAlarmsAsync(), alarm => alarm.Kind == BurstLog.AlarmKind);
        Assert.Equal("duty", stored.AcknowledgedBy);
    }

    [SkippableFact]
    public async Task A_companion_that_starts_before_PostgreSQL_calls_people_and_then_takes_the_database_up()
    {
        await StartAsync("[webhook]\nurl = 'http://127.0.0.1:" + Loopback.FreePort() + "'\n");
        string password = await _companion.AddAccountAsync("duty", Role.Operator);
        _companion.Get<FleetState>().Admit("north");
        Alarms.Raise(new AlarmKey("test"), AlarmSeverity.Warning, "From before");
        await RunUntilAsync(() => Mails("From before") > 0 && Alarms.Unstored.Count == 0);
        await RestartWithoutDatabaseAsync();
        using HttpClient duty = _companion.Http("duty", password);
        using HttpClient stranger = _companion.Http();

        Assert.Contains("From before", await duty.GetStringAsync("/api/v1/alarms?open=true"));
        Assert.Equal(HttpStatusCode.Unauthorized, (await stranger.GetAsync("/api/v1/alarms?open=true")).StatusCode);
        Assert.Equal(HttpStatusCode.ServiceUnavailable, (await stranger.GetAsync("/healthz")).StatusCode);
        await RunUntilAsync(() => Mails("not reporting") > 0);
        Assert.Equal(0, Mails("started without it"));
        await RunUntilAsync(() => Mails("started without it") > 0);

        var overflow = new { Boot = 1, Seq = 1, Kind = "outbox_overflow", Lost = 3 };
        void SendOverflow() => _stations.Send("north/event", overflow, reliable: true);
        Inbox acks = _stations.Collect("+/event/ack");
        await RunUntilAsync(() => Mails("3 events were lost") > 0, SendOverflow);
        long lostId = Alarms.FindOpen(new AlarmKey("events_lost", "north")).Id;
        (await duty.PostAsync($"/api/v1/alarms/{lostId}/acknowledge", null)).EnsureSuccessStatusCode();
        await SetDatabaseAsync(isDown: false);
        await _companion.Host.StoreOpened;
        await RunUntilAsync(() => !acks.IsEmpty, SendOverflow);
        await RunForAsync(30);

        Assert.Equal(HttpStatusCode.OK, (await stranger.GetAsync("/healthz")).StatusCode);
        Assert.Equal(
            [("test", true), ("store", false), ("offline", true), ("events_lost", false)],
            (await StoredAlarmsAsync()).OrderBy(alarm => alarm.Id).Select(alarm => (alarm.Kind, alarm.Active)));
        Assert.Equal(1, Mails("not reporting"));
        Assert.Equal(1, Mails("From before"));
        var audited = await _companion.Get<AuditTrail>().PageAsync(PageQuery.Newest(9), "acknowledge");
        Assert.Equal("duty", Assert.Single(audited).By);
    }

    [SkippableTheory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_database_that_goes_down_while_the_services_start_on_it_does_not_end_the_companion(bool wasDown)
    {
        await StartAsync("");
        await (wasDown ? RestartWithoutDatabaseAsync() : Task.CompletedTask);
        Alarms.Raise(new AlarmKey("test"), AlarmSeverity.Warning, "From before");
        Alarms.Acknowledge(Alarms.FindOpen(new AlarmKey("test")).Id, "duty", note: null);
        await _companion.Get<AlarmKeeper>().StepAsync(default);
        var databaseUp = new TaskCompletionSource();
        var madeAgain = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        _whenServicesAreMade = () =>
        {
            _whenServicesAreMade = () => madeAgain.TrySetResult();
            databaseUp.Task.Wait();
            Task.Run(() => SetDatabaseAsync(isDown: true)).Wait();
        };

        await SetDatabaseAsync(isDown: false);
        databaseUp.SetResult();
        await (wasDown ? Task.CompletedTask : _companion.RestartAsync());
        await await Task.WhenAny(madeAgain.Task, _companion.Host.StoreOpened);
        await SetDatabaseAsync(isDown: false);
        await _companion.Host.StoreOpened;

        Assert.Equal("duty", Assert.Single(await StoredAlarmsAsync()).AcknowledgedBy);
        Assert.Single(await _companion.Get<AuditTrail>().PageAsync(PageQuery.Newest(9), "acknowledge"));
    }

    [SkippableFact]
    public async Task What_was_held_without_the_database_outlasts_a_hand_over_that_fails()
    {
        string database = await cluster.NewDatabaseAsync();
        using Store absent = Store.Absent(new PostgresDatabase(database), "demo", "It is down.");
        using Store opened = Store.Open(new PostgresDatabase(database), "demo", NullLogger.Instance);
        absent.Append(sql => AuditTrail.Insert(sql, new AuditEntry(_time.NowMs(), "duty", "acknowledge")));
        await SetDatabaseAsync(isDown: true);
        await Assert.ThrowsAsync<CannotCompleteException>(() => absent.HandOverAsync(opened));
        opened.Dispose();

        await SetDatabaseAsync(isDown: false);
        using Store reopened = Store.Open(new PostgresDatabase(database), "demo", NullLogger.Instance);
        await absent.HandOverAsync(reopened);

        Assert.Equal(1, reopened.Read(sql => sql.Integer("SELECT COUNT(*) FROM audit")));
    }

    [SkippableFact]
    public async Task An_alarm_raised_without_the_database_never_overwrites_one_that_the_copy_did_not_know()
    {
        await StartAsync("");
        var unknown = new Alarm(1, "demo", "test", null, "unknown", AlarmSeverity.Warning, "Unknown", _time.NowMs());
        await _companion.Get<Store>().WriteAsync(sql => Alarms.Table.SaveIfNewer(sql, unknown, null, isOpen: true));
        await RestartWithoutDatabaseAsync();
        Alarms.Raise(new AlarmKey("test"), AlarmSeverity.Warning, "Meanwhile");
        Assert.Equal(1, Alarms.Open.Single().Id);
        await _companion.Get<AlarmKeeper>().StepAsync(default);

        await SetDatabaseAsync(isDown: false);
        await _companion.Host.StoreOpened;

        Assert.Equal(["Meanwhile", "Unknown"], (await StoredAlarmsAsync()).Select(alarm => alarm.Message));
    }

    [SkippableFact]
    public async Task An_account_that_was_removed_while_the_companion_was_stopped_does_not_come_back_from_the_copy()
    {
        await StartAsync("");
        await _companion.AddAccountAsync("left", Role.Technician);
        await StepAsync();
        await _companion.Host.DisposeAsync();
        TempFolder folder = _companion.Folder;
        var installation = new SiteInstallation(folder.PathOf("site.toml"), folder.PathOf("data"));
        await new AccountAdministration(installation, "test", _ => { }).RemoveAsync("left");
        await SetDatabaseAsync(isDown: true);

        var refusal = await Assert.ThrowsAsync<CannotCompleteException>(_companion.RestartAsync);

        Assert.Contains("has no copy of the site's accounts", refusal.Message);
    }

    [SkippableTheory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task What_the_broker_retains_of_a_forgotten_station_counts_only_once_it_reports_again(bool isDown)
    {
        await StartAsync("");
        FleetState Fleet() => _companion.Get<FleetState>();
        void Retain(string topic, string json) => _stations.Publish(
            new BusMessage($"edgepump/v1/demo/{topic}", Encoding.UTF8.GetBytes(json), Reliable: true, Retained: true));
        Retain("west/status", """{"online":false,"boot":7}""");
        Retain("west/config", """{"revision":3,"values":{"end.kp":0.6}}""");
        await RunUntilAsync(() => Fleet().Find("west")?.Config is not null, () => { });
        Fleet().Forget("west");
        await (isDown ? RestartWithoutDatabaseAsync() : _companion.RestartAsync());

        // The broker sends what it retains at the subscription, and so before this.
        await RunUntilAsync(() => Fleet().Find("east") is not null, () => Retain("east/status", """{"online":true}"""));
        Assert.Null(Fleet().Find("west"));

        await RunUntilAsync(
            () => Fleet().Find("west")?.Telemetry is not null,
            () => _stations.Send("west/telemetry", new { UptimeMs = 1 }));
        Assert.Equal((7, 3), (Fleet().Find("west").Status.Boot, Fleet().Find("west").Config.Revision));
    }

    private async Task StartAsync(string toml)
    {
        string database = await cluster.NewDatabaseAsync();
        _mail = await MailServer.StartAsync();
        _mosquitto = await Mosquitto.StartAsync();
        BrokerAddress broker = BrokerAddress.Parse(_mosquitto.Url);
        _stations = await MqttBus.ConnectAsync(broker);
        toml += $"[store]\npostgres = '{database}'\n[notify]\nescalate_after_min = 1440\nremind_after_min = 1440\n"
            + $"[[notify.recipients]]\nname = 'duty'\nvia.mail = 'duty@example.org'\n{_mail.Channel}";
        _companion = await TestCompanion.StartAsync(toml, options =>
            options with { Broker = broker, Time = _time, ConfigureServices = Configure });
        await StepAsync();
    }

    private void Configure(IServiceCollection services)
    {
        BackgroundWork.Remove(services);
        _whenServicesAreMade?.Invoke();
    }

    private async Task SetDatabaseAsync(bool isDown)
    {
        if (isDown != _isDatabaseDown)
        {
            _isDatabaseDown = isDown;
            await (isDown ? cluster.StopAsync() : cluster.StartAsync());
        }
    }

    private async Task RestartWithoutDatabaseAsync()
    {
        await StepAsync();
        await SetDatabaseAsync(isDown: true);
        await _companion.RestartAsync();
    }

    private int Mails(string text) => _mail.Mails.Count(mail => mail.Text.Contains(text));

    private async Task<List<Alarm>> StoredAlarmsAsync()
    {
        await _companion.Get<Store>().FlushAsync();
        return await Alarms.Table.PageAsync(PageQuery.Newest(99));
    }

    /// <param name="resend">What the stations send again every ten steps.</param>
    private async Task RunUntilAsync(Func<bool> condition, Action resend = null)
    {
        for (int step = 0; !condition(); step++)
        {
            Assert.True(step < 3000, "It did not happen.");
            if (resend is not null && step % 10 == 0)
            {
                resend();
            }

            await Task.Delay(resend is null ? 0 : 20);
            await RunForAsync(1);
        }
    }

    private async Task RunForAsync(int seconds)
    {
        for (int second = 0; second < seconds; second++)
        {
            _time.Advance(TimeSpan.FromSeconds(1));
            await StepAsync();
        }
    }

    private async Task StepAsync()
    {
        await _companion.Get<KnownSiteKeeper>().StepAsync(default);
        await _companion.Get<OutageBypass>().StepAsync(default);
        await _companion.Get<BurstLocationService>().StepAsync(default);
        await _companion.Get<SiteHealthMonitor>().StepAsync(default);
        await CallingSite.StepAsync(_companion);
    }
}
