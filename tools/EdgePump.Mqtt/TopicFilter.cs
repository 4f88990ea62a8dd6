namespace EdgePump.Companion.Messaging;

/// <summary>
/// MQTT's wildcard matching. A topic is a list of levels separated by slashes. In a filter, <c>+</c> stands for any
/// one level, and a final <c>#</c> for any number of levels, including none.
/// </summary>
public static class TopicFilter
{
    /// <summary>Whether a subscription to the filter gets messages on the topic.</summary>
    public static bool Matches(ReadOnlySpan<char> filter, ReadOnlySpan<char> topic)
    {
        // A leading wildcard does not match a broker's own topics, such as $SYS.
        bool isReserved = topic is ['$', ..] && filter is ['+' or '#', ..];
        return !isReserved && CompareLevels(filter, topic, otherIsFilter: false);
    }

    /// <summary>Whether some topic matches both filters.</summary>
    public static bool Overlap(string first, string second) => CompareLevels(first, second, otherIsFilter: true);

    /// <param name="otherIsFilter">Whether wildcards count in <paramref name="other"/> too.</param>
    private static bool CompareLevels(ReadOnlySpan<char> filter, ReadOnlySpan<char> other, bool otherIsFilter)
    {
        while (true)
        {
            int filterSlash = filter.IndexOf('/');
            int otherSlash = other.IndexOf('/');
            ReadOnlySpan<char> level = filterSlash < 0 ? filter : filter[..filterSlash];
            ReadOnlySpan<char> otherLevel = otherSlash < 0 ? other : other[..otherSlash];
            if (level is "#" || (otherIsFilter && otherLevel is "#"))
            {
                return true;
            }

            bool isWildcard = level is "+" || (otherIsFilter && otherLevel is "+");
            if (!isWildcard && !level.SequenceEqual(otherLevel))
            {
                return false;
            }

            // When only one side has ended, they still match if the rest of the other is "/#".
            if (filterSlash < 0)
            {
                return otherSlash < 0 || (otherIsFilter && other[otherSlash..] is "/#");
            }

            if (otherSlash < 0)
            {
                return filter[filterSlash..] is "/#";
            }

            filter = filter[(filterSlash + 1)..];
            other = other[(otherSlash + 1)..];
        }
    }
}
