using EdgePump.Protocol;

namespace EdgePump.Rehearsal.Design;

/// <summary>Makes station ids from a model's ids, which may hold any character. No id is given out twice.</summary>
internal sealed class StationIds
{
    // This leaves room for a number that tells two ids apart.
    private const int LongestStem = Topics.MaxIdLength - 5;

    private readonly HashSet<string> _given = [];

    /// <summary>An id such as <c>tank-t1</c>. The kind is left out if the model's id begins with it.</summary>
    public string Next(string kind, string modelId)
    {
        string name = Plain(modelId);
        string stem = name.StartsWith(kind, StringComparison.Ordinal) ? name : $"{kind}-{name}";
        stem = stem[..Math.Min(stem.Length, LongestStem)].TrimEnd('-');
        string id = stem;
        for (int number = 2; !_given.Add(id); number++)
        {
            id = $"{stem}-{number}";
        }

        return id;
    }

    // Lower case also keeps the stations' files apart where file names ignore case.
    private static string Plain(string text)
    {
        string spaced = string.Concat(text.Select(c => char.IsAsciiLetterOrDigit(c) ? char.ToLowerInvariant(c) : ' '));
        return string.Join('-', spaced.Split(' ', StringSplitOptions.RemoveEmptyEntries));
    }
}
