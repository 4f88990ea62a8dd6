using EdgePump.Bursts;
using EdgePump.Companion.Dashboard.Charts;

namespace EdgePump.Companion.Dashboard.Maps;

public enum MapSymbol
{
    Circle,
    Square,
    Triangle,
    Diamond,
    Cross,
}

/// <param name="Label">Written beside it.</param>
/// <param name="Detail">Shown under the pointer.</param>
public sealed record MapPin(SitePoint Place, string? Label = null, string? Detail = null);

/// <summary>One kind of thing on a map, with one entry in its key. Later layers lie on top.</summary>
public abstract record MapLayer(string Name, Ink Ink);

public sealed record PinLayer(string Name, Ink Ink, MapSymbol Symbol, IReadOnlyList<MapPin> Pins, int SizePx = 11)
    : MapLayer(Name, Ink);

public sealed record LineLayer(
    string Name,
    Ink Ink,
    IReadOnlyList<IReadOnlyList<SitePoint>> Paths,
    double WidthPx = 1.5
) : MapLayer(Name, Ink);

public sealed record AreaLayer(string Name, Ink Ink, IReadOnlyList<IReadOnlyList<SitePoint>> Outlines)
    : MapLayer(Name, Ink);
