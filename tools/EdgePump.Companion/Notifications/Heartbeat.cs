using EdgePump.Companion.Alarms;
using EdgePump.Companion.Central;
using EdgePump.Companion.Modules;
using EdgePump.Companion.Notifications.Channels;
using EdgePump.Companion.Sites;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;

namespace EdgePump.Companion.Notifications;

/// <summary>The <c>[heartbeat]</c> table of the site file.</summary>
internal sealed record HeartbeatSettings(SecretUrl Url, TimeSpan Period);

/// <summary>Reads <c>[heartbeat]</c> from the site file, and starts the <see cref="Heartbeat"/>.</summary>
internal sealed class HeartbeatModule : ICompanionModule
{
    private HeartbeatSettings _settings = null!;

    public string Section => "heartbeat";

    public bool NeedsStore => false;

    public void Read(TomlValue section, Site site)
    {
        static string WithoutPlaceholders(TomlValue url) =>
            url.AsText().Contains('{') ? throw url.Error("can have no placeholder.") : url.AsText();

        TomlSection table = section.AsTable();
        _settings = new HeartbeatSettings(
            new SecretUrl(table, WithoutPlaceholders), TimeSpan.FromSeconds(table.Number("every_s", 60, 5, 86_400)));
    }

    public void AddServices(IServiceCollection services) =>
        services.AddSingleton(_settings).AddLiveService<Heartbeat>();

    public void MapApi(IEndpointRouteBuilder api)
    {
    }
}

/// <summary>
/// Calls an outside service at a fixed period, so that the service can alert someone when the calls stop. They also
/// stop while the companion runs but can reach nobody on call, which is as bad as being dead.
/// </summary>
internal sealed class Heartbeat(
    HeartbeatSettings settings, AlarmManager alarms, TimeProvider time, ILogger<Heartbeat> log,
    Notifier? notifier = null)
    : PeriodicService(settings.Period, time, log)
{
    private const int FailuresBeforeAlarm = 3;

    private static readonly AlarmKey FailureAlarm = new("heartbeat");

    private readonly TimeProvider _time = time;
    private int _failures;

    public long? SentTMs { get; private set; }

    /// <summary>Why the last heartbeat was not sent.</summary>
    public string? Problem { get; private set; }

    public override async Task StepAsync(CancellationToken stopping)
    {
        if (notifier is { CanCall: false })
        {
            Problem = "The heartbeat is held back, because nobody on call can be reached.";
            return;
        }

        try
        {
            using var request = new HttpRequestMessage(HttpMethod.Get, settings.Url.Resolve(_ => ""));
            using var client = new WebhookClient(request.RequestUri!, secretFile: null);
            await client.SendAsync(request, stopping);
            SentTMs = _time.NowMs();
            Problem = null;
            _failures = 0;
            alarms.Clear(FailureAlarm);
        }
        catch (Exception failure) when (failure is CannotCompleteException or InputException)
        {
            Problem = $"The heartbeat fails: {failure.Message}";
            _failures++;
            if (_failures >= FailuresBeforeAlarm)
            {
                alarms.Raise(FailureAlarm, AlarmSeverity.Warning, Problem);
            }
        }
    }
}
