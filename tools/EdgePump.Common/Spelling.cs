namespace EdgePump.Common;

/// <summary>Suggests the name that a mistyped one was meant to be, for error messages.</summary>
public static class Spelling
{
    private const int LongestCompared = 100;

    /// <summary>" Did you mean 'x'?" to end a message with, or nothing when no name is close.</summary>
    public static string Hint(string typed, IEnumerable<string> known) =>
        Nearest(typed, known) is { } name ? $" Did you mean '{name}'?" : "";

    /// <summary>
    /// The known name with the least edit distance, ignoring case, or null if none is close. A name is close if a third
    /// of the typed letters or fewer are wrong, or if only a suffix such as _m is missing.
    /// </summary>
    public static string? Nearest(string typed, IEnumerable<string> known)
    {
        if (typed.Length is 0 or > LongestCompared)
        {
            return null;
        }

        int allowed = Math.Max(1, typed.Length / 3);
        string? nearest = null;
        int nearestDistance = int.MaxValue;
        foreach (string name in known.Where(name => name.Length <= LongestCompared))
        {
            int distance = EditDistance(typed.ToUpperInvariant(), name.ToUpperInvariant());
            bool isClose = distance <= allowed || name.StartsWith(typed + "_", StringComparison.OrdinalIgnoreCase);
            if (isClose && distance < nearestDistance)
            {
                nearest = name;
                nearestDistance = distance;
            }
        }

        return nearest;
    }

    /// <summary>
    /// The restricted Damerau-Levenshtein distance: the fewest insertions, deletions, substitutions and swaps of
    /// neighbours. edits[i, j] is the distance between the first i and the first j letters.
    /// </summary>
    private static int EditDistance(string from, string to)
    {
        int[,] edits = new int[from.Length + 1, to.Length + 1];
        for (int i = 0; i <= from.Length; i++)
        {
            for (int j = 0; j <= to.Length; j++)
            {
                if (i == 0 || j == 0)
                {
                    edits[i, j] = i + j;
                    continue;
                }

                int substituted = edits[i - 1, j - 1] + (from[i - 1] == to[j - 1] ? 0 : 1);
                bool swapped = i > 1 && j > 1 && from[i - 1] == to[j - 2] && from[i - 2] == to[j - 1];
                int insertedOrDeleted = Math.Min(edits[i - 1, j], edits[i, j - 1]) + 1;
                edits[i, j] = Math.Min(
                    Math.Min(substituted, insertedOrDeleted),
                    swapped ? edits[i - 2, j - 2] + 1 : int.MaxValue);
            }
        }

        return edits[from.Length, to.Length];
    }
}
