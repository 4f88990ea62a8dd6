using System.Reflection;
using System.Text.RegularExpressions;
using Microsoft.AspNetCore.Components;

namespace EdgePump.Companion.Dashboard.Frame;

/// <summary>On a page: alarms of this kind are shown with these words, and link to it.</summary>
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

    /// <summary>If one of the page's routes has a parameter, it takes the first word of the alarm's subject.</summary>
    public static string? LinkOf(string kind, string? subject) =>
        ByKind[kind]
            .FirstOrDefault()
            .Page?.GetCustomAttributes<RouteAttribute>()
            .Select(route =>
                RouteParameter().Replace(route.Template, _ => Uri.EscapeDataString(subject?.Split(' ')[0] ?? "")))
            .MaxBy(path => path.Length);

    [GeneratedRegex(@"\{[^}]*\}")]
    private static partial Regex RouteParameter();
}
