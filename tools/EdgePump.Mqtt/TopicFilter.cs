namespace EdgePump.Companion.Messaging;

public static class TopicFilter
{
    public static bool Matches(ReadOnlySpan<char> filter, ReadOnlySpan<char> topic) =>
        !(topic is ['$', ..] && filter is ['+' or '#', ..]) && Compare(filter, topic, otherIsFilter: false);

    /// <summary>Whether some topic matches both filters.</summary>
    public static bool Overlap(string first, string second) => Compare(first, second, otherIsFilter: true);

    private static bool Compare(ReadOnlySpan<char> filter, ReadOnlySpan<char> other, bool otherIsFilter)
    {
        while (true)
        {
            int filterEnd = filter.IndexOf('/');
            int otherEnd = other.IndexOf('/');
            ReadOnlySpan<char> level = filterEnd < 0 ? filter : filter[..filterEnd];
            ReadOnlySpan<char> otherLevel = otherEnd < 0 ? other : other[..otherEnd];
            if (level is "#" || (otherIsFilter && otherLevel is "#"))
            {
                return true;
            }

            if (level is not "+" && !(otherIsFilter && otherLevel is "+") && !level.SequenceEqual(otherLevel))
            {
                return false;
            }

            if (filterEnd < 0 || otherEnd < 0)
            {
                // "a/#" also matches "a".
                return filterEnd >= 0
                    ? filter[filterEnd..] is "/#"
                    : otherEnd < 0 || (otherIsFilter && other[otherEnd..] is "/#");
            }

            filter = filter[(filterEnd + 1)..];
            other = other[(otherEnd + 1)..];
        }
    }
}
