using System.Globalization;
using System.Text;
using EdgePump.Companion.Alarms;
using EdgePump.Companion.Dashboard.Frame;
using EdgePump.Companion.Dashboard.Records;
using EdgePump.Companion.Notifications.Channels;
using EdgePump.Companion.Sites;

namespace EdgePump.Companion.Notifications;

/// <summary>Words the messages. What matters most comes first, because a phone shows only the beginning.</summary>
internal sealed class MessageWriter(Site site, NotifySettings settings)
{
    private const int MaxTitleLength = 150;

    private string Link => settings.DashboardUrl is { } url ? $"\n{url}{Links.Alarms}" : "";

    public Message Of(IReadOnlyList<News> news, int maxLength, long nowMs)
    {
        List<News> sorted =
        [
            .. news.OrderBy(item => (!item.IsCall, !item.Alarm.Active, -(int)item.Alarm.Severity, item.Alarm.Id)),
        ];
        var display = new Display(site.PressureUnit, site.TimeZone, nowMs);
        string title = Title(sorted is [var only] ? Headline(only) : Summary(sorted));
        string Line(News item) => $"- {Headline(item)} ({Times(item.Alarm, display)})";
        string text = sorted.Count == 1
            ? Fit(title: null, $"{site.Name}: {Headline(sorted[0])}", Details(sorted[0], display), maxLength)
            : Fit(title, Line(sorted[0]), [.. sorted.Skip(1).Select(Line)], maxLength);
        return new Message(site.Name, title, text, Word(sorted[0].IsCall ? sorted[0].Alarm.Severity : default));
    }

    public Message Daily(IReadOnlyList<Alarm> open) => Plain(
        "The companion is running",
        $"Open alarms: {open.Count}, of which {open.Count(alarm => alarm.ShelvedUntilTMs > 0)} shelved. "
            + "This message comes once a day.");

    public Message Test(string by) => Plain("Test message", $"{by} sent it to see that alarms reach you.");

    private static string Word(AlarmSeverity severity) => severity.ToString().ToLowerInvariant();

    private static string Summary(List<News> sorted)
    {
        int calls = sorted.Count(item => item.IsCall);
        int critical = sorted.Count(item => item is { IsCall: true, Alarm.Severity: AlarmSeverity.Critical });
        string flood = calls >= Outbox.FloodAlarms ? "Alarm flood, " : "";
        string ofThem = critical > 0 ? $", {critical} critical" : "";
        return calls switch
        {
            0 => $"News of {sorted.Count} alarms",
            1 => $"1 alarm to acknowledge{ofThem}",
            _ => $"{flood}{calls} alarms to acknowledge{ofThem}",
        };
    }

    private static string Times(Alarm alarm, Display display)
    {
        string cleared = alarm.ClearedTMs is { } clearedTMs ? $", cleared {display.Time(clearedTMs)}" : "";
        string count = alarm.Count > 1 ? $", {alarm.Count} times" : "";
        return $"raised {display.Time(alarm.TMs)}{cleared} {display.ZoneName}{count}";
    }

    private static List<string> Details(News news, Display display)
    {
        Alarm alarm = news.Alarm;
        List<string> lines = [$"Alarm {alarm.Id}, {Times(alarm, display)}."];
        if (alarm.Note is not null)
        {
            lines.Add($"Note: {alarm.Note}");
        }

        if (alarm.ShelvedUntilTMs is { } untilTMs)
        {
            lines.Add($"It is shelved until {display.Time(untilTMs)}.");
        }

        if (news.IsCall && alarm.Active && AlarmAdvice.For(alarm.Kind) is { } advice)
        {
            lines.Add($"{advice.Meaning} What to do: {advice.Action}");
        }

        return lines;
    }

    private Message Plain(string subject, string text) =>
        new(site.Name, Title(subject), $"{Title(subject)}. {text}", Word(AlarmSeverity.Info));

    private string Title(string subject) => PlainText.Line($"{site.Name}: {subject}", MaxTitleLength);

    private string Headline(News news)
    {
        Alarm alarm = news.Alarm;
        string state = (alarm, news.Reason) switch
        {
            ({ ShelvedUntilTMs: not null }, _) => "Shelved",
            ({ Acknowledged: true, Active: true }, _) => $"Acknowledged by {alarm.AcknowledgedBy}",
            ({ Acknowledged: true }, _) => $"Closed, acknowledged by {alarm.AcknowledgedBy}",
            ({ Active: false }, Reason.Update) => "Cleared",
            ({ Active: false }, _) => $"{alarm.Severity}, already cleared",
            (_, Reason.Escalated) => $"{alarm.Severity}, nobody has acknowledged",
            (_, Reason.Reminder) => $"{alarm.Severity}, still not acknowledged",
            _ => $"{alarm.Severity}",
        };
        string? name = site.Stations.FirstOrDefault(station => station.Id == alarm.Station)?.Name ?? alarm.Station;
        return name is null ? $"{state}: {alarm.Message}" : $"{state}: {name}: {alarm.Message}";
    }

    /// <summary>
    /// The title, the first alarm, as many other lines as fit, a count of the rest, and the dashboard's address. The
    /// first alarm is always named, so the title is cut and the address is left out to make room for it.
    /// </summary>
    private string Fit(string? title, string firstAlarm, List<string> lines, int maxLength)
    {
        const int RoomForCount = 24;
        const int RoomForAlarm = 100;
        string head = title is null ? "" : PlainText.Line(title, (maxLength - RoomForCount) / 2) + "\n";
        int needed = head.Length + Math.Min(firstAlarm.Length, RoomForAlarm) + RoomForCount;
        string link = needed + Link.Length <= maxLength ? Link : "";
        int room = maxLength - link.Length - RoomForCount;
        var text = new StringBuilder(head + PlainText.Line(firstAlarm, room - head.Length));
        int taken = 0;
        while (taken < lines.Count && text.Length + lines[taken].Length < room)
        {
            text.Append('\n').Append(PlainText.Line(lines[taken], room));
            taken++;
        }

        if (taken < lines.Count)
        {
            text.Append(CultureInfo.InvariantCulture, $"\n({lines.Count - taken} more not shown)");
        }

        return text.Append(link).ToString();
    }
}
