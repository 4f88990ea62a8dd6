using System.Security.Claims;
using EdgePump.Companion.Alarms;
using EdgePump.Companion.Central;
using EdgePump.Companion.Modules;
using EdgePump.Companion.Notifications.Channels;
using EdgePump.Companion.Sites;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;

namespace EdgePump.Companion.Notifications;

/// <summary>The body of a request for a test message. What it leaves out means all.</summary>
internal sealed record TestRequest(string? Recipient = null, string? Channel = null);

/// <summary>Reads <c>[notify]</c> from the site file, and starts the <see cref="Notifier"/>.</summary>
internal sealed class NotifyModule : ICompanionModule
{
    private const int MaxAddresses = 200;
    private const int MaxNameLength = 60;

    public string Section => "notify";

    public bool NeedsStore => false;

    public NotifySettings Settings { get; private set; } = null!;

    public void Read(TomlValue section, Site site)
    {
        TomlSection table = section.AsTable();
        List<Address> addresses = ReadRecipients(table, ReadChannels(table));
        string[] recipients = [.. addresses.Select(address => address.Recipient).Distinct()];
        IReadOnlyList<string> always = OnCallList.ReadNames(table, "always", recipients);
        string? dashboardUrl = table.OptionalText("dashboard_url");
        if (dashboardUrl is not null && WebhookClient.ParseUrl(dashboardUrl) is not { UserInfo: "" })
        {
            throw table.Error("dashboard_url", "must start with http:// or https://, and hold no login.");
        }

        Settings = new NotifySettings(addresses, OnCallList.Read(table, recipients, always, site.TimeZone), always)
        {
            MinSeverity = table.Choice<AlarmSeverity>("min_severity", AlarmSeverity.Warning),
            EscalateAfter = TimeSpan.FromMinutes(table.Number("escalate_after_min", 10, 1, 1440)),
            RemindAfter = TimeSpan.FromMinutes(table.Number("remind_after_min", 60, 1, 1440)),
            DailyMessageAt = table.Find("daily_message_at") is { } at ? OnCallList.ReadTime(at) : null,
            DashboardUrl = dashboardUrl?.TrimEnd('/'),
        };
    }

    public void AddServices(IServiceCollection services) => services
        .AddSingleton(Settings)
        .AddReservedFile<NotifierState>("messages", NotifierState.Version)
        .AddSingleton<NotifyActions>()
        .AddLiveService<Notifier>();

    public void MapApi(IEndpointRouteBuilder api)
    {
        RouteGroupBuilder notify = api.MapGroup("/notify").WithTags("Alarms");
        notify.MapGet("", (Notifier notifier) => notifier.Status)
            .WithSummary("Who is on call now, and whether each recipient can be reached.");
        notify.MapPost("/test", (TestRequest? body, ClaimsPrincipal user, NotifyActions actions) =>
            actions.TestAsync(user, body?.Recipient, body?.Channel))
            .WithSummary("Sends a test message. It needs an operator.");
    }

    private static Dictionary<string, IChannel> ReadChannels(TomlSection notify)
    {
        Dictionary<string, IChannel> channels = [];
        foreach (TomlSection table in notify.Tables("channels"))
        {
            string name = ReadName(table, channels.Keys);
            double timeoutS = table.Number("timeout_s", WebhookClient.DefaultTimeoutS, 1, 120);

            // A misspelt 'smtp_host' must not make the table read as a webhook that lacks its address.
            bool isMail = table.Keys.Any(key => key == "from" || key.StartsWith("smtp", StringComparison.Ordinal));
            channels[name] = isMail
                ? new MailChannel(name, timeoutS, table)
                : new WebhookChannel(name, timeoutS, table);
        }

        return channels;
    }

    private static List<Address> ReadRecipients(TomlSection notify, Dictionary<string, IChannel> channels)
    {
        List<Address> addresses = [];
        foreach (TomlSection table in notify.Tables("recipients"))
        {
            string name = ReadName(table, addresses.Select(address => address.Recipient));
            TomlSection via = table.Value("via").AsTable();
            if (via.Keys.Count == 0)
            {
                throw table.Error("via", "must name a channel and an address, as in { mail = \"duty@example.org\" }.");
            }

            addresses.AddRange(via.Keys.Select(channel => ReadAddress(name, via, channel, channels)));
            if (addresses.Count > MaxAddresses)
            {
                throw notify.Error("recipients", $"may have at most {MaxAddresses} addresses in all.");
            }
        }

        return addresses.Count > 0 ? addresses : throw notify.Error("recipients", "is missing, so nobody is told.");
    }

    private static Address ReadAddress(
        string recipient, TomlSection via, string channelName, Dictionary<string, IChannel> channels)
    {
        IChannel channel = channels.GetValueOrDefault(channelName)
            ?? throw via.Error(channelName, "is not a channel." + Spelling.Hint(channelName, channels.Keys));
        string to = via.Text(channelName);
        return channel.CheckAddress(to) is { } problem
            ? throw via.Error(channelName, problem)
            : new Address(recipient, channel, to);
    }

    private static string ReadName(TomlSection table, IEnumerable<string> taken)
    {
        string name = table.Text("name");
        if (string.IsNullOrWhiteSpace(name) || name.Contains('/') || name != PlainText.Line(name, MaxNameLength))
        {
            throw table.Error("name", $"must be one line of at most {MaxNameLength} characters, without '/'.");
        }

        return taken.Contains(name) ? throw table.Error("name", $"repeats '{name}'.") : name;
    }
}
