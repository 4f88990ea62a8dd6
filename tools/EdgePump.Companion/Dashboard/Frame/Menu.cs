using System.Reflection;
using Microsoft.AspNetCore.Components;
using Microsoft.Extensions.DependencyInjection;

namespace EdgePump.Companion.Dashboard.Frame;

/// <summary>
/// Puts a page, in any folder, into the menu. Entries stand in their order; the shortest route is the link.
/// </summary>
[AttributeUsage(AttributeTargets.Class)]
internal sealed class MenuEntryAttribute(string title, int order) : Attribute
{
    public string Title { get; } = title;

    public int Order { get; } = order;

    /// <summary>A service that only some sites have. Without it the page is left out.</summary>
    public Type? Needs { get; set; }
}

/// <summary>One entry of the menu.</summary>
internal sealed record MenuLink(string Title, string Path);

/// <summary>
/// Builds the menu from the pages that have a <see cref="MenuEntryAttribute"/> and that this site has set up.
/// </summary>
internal sealed class Menu(IServiceProviderIsService services)
{
    public IReadOnlyList<MenuLink> Links => field ??= FindLinks();

    public bool IsSetUp(Type page) =>
        page.GetCustomAttribute<MenuEntryAttribute>()?.Needs is not { } needed || services.IsService(needed);

    private static string ShortestRoute(Type page) =>
        page.GetCustomAttributes<RouteAttribute>().MinBy(route => route.Template.Length)!.Template;

    private List<MenuLink> FindLinks() =>
    [
        .. from page in typeof(Menu).Assembly.GetTypes()
           let entry = page.GetCustomAttribute<MenuEntryAttribute>()
           where entry is not null && IsSetUp(page)
           orderby entry.Order
           select new MenuLink(entry.Title, ShortestRoute(page)),
    ];
}
