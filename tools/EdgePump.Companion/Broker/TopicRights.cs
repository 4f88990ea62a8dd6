using EdgePump.Companion.Messaging;

namespace EdgePump.Companion.Broker;

/// <summary>
/// What one account may do, as topic filters: the embedded broker enforces them, and the Mosquitto ACL lists them.
/// </summary>
internal sealed class TopicRights(string? user, IReadOnlyList<string> readable, IReadOnlyList<string> writable)
{
    public static TopicRights Anonymous { get; } = new(null, ["#"], ["#"]);

    public string? User => user;

    public IReadOnlyList<string> Readable => readable;

    public IReadOnlyList<string> Writable => writable;

    public bool MayRead(string topic) => AnyMatches(readable, topic);

    public bool MayWrite(string topic) => AnyMatches(writable, topic);

    /// <summary>As in Mosquitto, a wide filter is taken, and then brings only what may be read.</summary>
    public bool MaySubscribe(string filter) => readable.Any(allowed => TopicFilter.Overlap(allowed, filter));

    private static bool AnyMatches(IReadOnlyList<string> filters, string topic)
    {
        for (int index = 0; index < filters.Count; index++)
        {
            if (TopicFilter.Matches(filters[index], topic))
            {
                return true;
            }
        }

        return false;
    }
}
