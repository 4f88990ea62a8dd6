using EdgePump.Companion.Alarms;

namespace EdgePump.Companion.Dashboard.Frame;

/// <summary>The addresses of the pages that others link to.</summary>
internal static class Links
{
    public const string Alarms = "/alarms";
    public const string Map = "/map";
    public const string Rehearsal = "/rehearsal";

    public static string Station(string id) => $"/stations/{Uri.EscapeDataString(id)}";

    public static string Tuning(string id) => $"{Station(id)}/tuning";

    public static string Revisions(string id) => $"{Station(id)}/revisions";

    public static string Schedules(string id) => $"{Station(id)}/schedules";

    public static string Commissioning(string id) => $"{Station(id)}/commissioning";

    public static string StepTest(string id) => $"{Station(id)}/step-test";

    public static string Burst(long id) => $"{Map}/{id}";

    /// <summary>The page that explains the alarm. A station's own alarm never links to a feature's page.</summary>
    public static string Of(Alarm alarm) => alarm.Subject == StationAlarms.Subject
        ? Alarms
        : ExplainsAlarmAttribute.LinkOf(alarm.Kind, alarm.Subject) ?? Alarms;
}
