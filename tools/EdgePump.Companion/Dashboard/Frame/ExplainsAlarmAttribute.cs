using System.Reflection;
using System.Text.RegularExpressions;
using Microsoft.AspNetCore.Components;

namespace EdgePump.Companion.Dashboard.Frame;

/// <summary>
/// Put on a page to explain one kind of alarm. Such alarms are shown with this meaning and action, and link to the
/// page.
/// </summary>
[AttributeUsage(AttributeTargets.Class, AllowMultiple = true)]
internal sealed partial class ExplainsAlarmAttribute(string kind, string meaning, string action) : Attribute
{
    private static readonly ILookup<string, (ExplainsAlarmAttribute Advice, Type Page)> ByKind =
        (from page in typeof(ExplainsAlarmAttribute).Assembly.GetTypes()
         from advice in page.GetCustomAttributes<ExplainsAlarmAttribute>()
         select (advice, page)).ToLookup(each => each.advice.Kind);

    public string Kind { get; } = kind;

    public string Meaning { get; } = meaning;

    public string Action { get; } = action;

    public static ExplainsAlarmAttribute? Find(string kind) => ByKind[kind].FirstOrDefault().Advice;

    /// <summary>
    /// The address of the page that explains this kind, or null. If one of the page's routes has a parameter, it is
    /// filled with the first word of the alarm's subject.
    /// </summary>
    public static string? LinkOf(string kind, string? subject)
    {
        if (ByKind[kind].FirstOrDefault().Page is not { } page)
        {
            return null;
        }

        string parameter = Uri.EscapeDataString(subject?.Split(' ')[0] ?? "");
        return page.GetCustomAttributes<RouteAttribute>()
            .Select(route => RouteParameter().Replace(route.Template, _ => parameter))
            .MaxBy(path => path.Length);
    }

    [GeneratedRegex(@"\{[^}]*\}")]
    private static partial Regex RouteParameter();
}
