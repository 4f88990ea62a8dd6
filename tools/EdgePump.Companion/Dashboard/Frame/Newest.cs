using EdgePump.Companion.Storage;

namespace EdgePump.Companion.Dashboard.Frame;

internal static class Newest
{
    public static PageQuery Page(int limit, long? below = null, string? station = null) =>
        new() { NewestFirst = true, Limit = limit, After = below, Station = station };
}
