using EdgePump.Companion.Messaging;

namespace EdgePump.Companion.Broker;

/// <summary>
/// What one account may do, as topic filters: the embedded broker enforces them, and the Mosquitto ACL lists them.
/// </summary>
internal sealed class TopicRights(string? user, IReadOnlyList<string> readable, IReadOnlyList<string> writable)
{
    public static TopicRights Anonymous { get; } = new(null, ["#"], ["#"]);

    /// <summary>The account's name; null on a broker without accounts.</summary>
    public string? User => user;

    public IReadOnlyList<string> Readable => readable;

    public IReadOnlyList<string> Writable => writable;

    public bool MayRead(string topic) => AnyMatches(readable, topic);

    public bool MayWrite(string topic) => AnyMatches(writable, topic);

    /// <summary>As in Mosquitto, a filter that matches more is accepted, and delivers only what may be read.</summary>
    public bool MaySubscribe(string filter) => readable.Any(allowed => TopicFilter.Overlap(allowed, filter));

    // This runs for every message, so it allocates no enumerator.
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
