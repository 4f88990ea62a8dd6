namespace EdgePump.Common;

/// <summary>Finds the name that a mistyped one was meant to be.</summary>
public static class Spelling
{
    private const int LongestCompared = 100;

    /// <summary>" Did you mean 'x'?" to end a message with, or nothing when no name is close.</summary>
    public static string Hint(string typed, IEnumerable<string> known) =>
        Nearest(typed, known) is { } name ? $" Did you mean '{name}'?" : "";

    public static string? Nearest(string typed, IEnumerable<string> known)
    {
        if (typed.Length is 0 or > LongestCompared)
        {
            return null;
        }

        int allowed = Math.Max(1, typed.Length / 3);
        return known
            .Where(name => name.Length <= LongestCompared)
            .Select(name => (Name: name, Edits: Edits(typed.ToUpperInvariant(), name.ToUpperInvariant())))
            .Where(match =>
                match.Edits <= allowed || match.Name.StartsWith(typed + "_", StringComparison.OrdinalIgnoreCase))
            .OrderBy(match => match.Edits)
            .Select(match => match.Name)
            .FirstOrDefault();
    }

    // Insertions, deletions, substitutions and swaps of neighbours.
    private static int Edits(string from, string to)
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
                int shifted = Math.Min(edits[i - 1, j], edits[i, j - 1]) + 1;
                edits[i, j] = Math.Min(
                    Math.Min(substituted, shifted),
                    swapped ? edits[i - 2, j - 2] + 1 : int.MaxValue);
            }
        }

        return edits[from.Length, to.Length];
    }
}
