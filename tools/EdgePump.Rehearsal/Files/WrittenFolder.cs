using System.Security.Cryptography;
using EdgePump.Common;

namespace EdgePump.Rehearsal.Files;

/// <summary>
/// Puts a rehearsal's files in the user's folder. The user is meant to edit them, so a second run replaces or removes
/// only files that are still as it wrote them. It knows those by a list of their checksums, which it keeps there.
/// </summary>
internal static class WrittenFolder
{
    private const string ListName = ".checksums";
    private const string Separator = "  ";
    private const int ListLimitBytes = InputFile.Megabyte;

    /// <summary>Throws now for a name that can be no folder, so that long work is not done in vain.</summary>
    public static void Check(string target)
    {
        if (string.IsNullOrWhiteSpace(target))
        {
            throw new InputException("The name of the folder to write is empty.");
        }

        if (File.Exists(target))
        {
            throw InputException.InFile(target, "this is a file; name a folder to write.");
        }
    }

    /// <summary>
    /// Copies every file, or none if one would replace the user's work. It removes what only an earlier run wrote.
    /// </summary>
    /// <returns>A warning for each such file that stays, because it was edited.</returns>
    public static IReadOnlyList<string> CopyTo(string target, string source)
    {
        string[] names =
        [
            .. Directory.EnumerateFiles(source, "*", SearchOption.AllDirectories)
                .Select(path => Path.GetRelativePath(source, path).Replace(Path.DirectorySeparatorChar, '/'))
                .Order(StringComparer.Ordinal),
        ];
        string listPath = Path.Combine(target, ListName);
        string[] earlier = File.Exists(listPath) ? TextFile.Read(listPath, ListLimitBytes).Text.Split('\n') : [];
        HashSet<string> ours = [.. earlier.Select(line => line.TrimEnd())];
        string[] usersOwn =
            [.. names.Where(name => File.Exists(Path.Combine(target, name)) && !ours.Contains(EntryOf(target, name)))];
        foreach (string name in usersOwn)
        {
            if (EntryOf(target, name) != EntryOf(source, name))
            {
                throw InputException.InFile(
                    Path.Combine(target, name),
                    "this was edited or is your own, and would be lost. Move it, or name another folder.");
            }
        }

        List<string> warnings = RemoveOutdated(target, ours, names);

        // The user's model may be the very file that its copy would be. It stays off the list, and so stays theirs.
        string[] written = [.. names.Except(usersOwn)];
        foreach (string name in written)
        {
            OutputFile.WriteBytes(Path.Combine(target, name), File.ReadAllBytes(Path.Combine(source, name)));
        }

        string[] entries = [.. written.Select(name => EntryOf(source, name))];
        OutputFile.WriteText(listPath, writer => Array.ForEach(entries, writer.WriteLine));
        return warnings;
    }

    // Settings for another model's station must not lie among the new ones, where someone could send them.
    private static List<string> RemoveOutdated(string target, HashSet<string> ours, string[] current)
    {
        IEnumerable<string> outdated = ours
            .Select(entry => entry.Split(Separator, 2)[^1])
            .Except(current)
            .Where(name => IsPlainName(name) && File.Exists(Path.Combine(target, name)));
        List<string> warnings = [];
        foreach (string name in outdated)
        {
            string path = Path.Combine(target, name);
            if (ours.Contains(EntryOf(target, name)))
            {
                File.Delete(path);
            }
            else
            {
                warnings.Add($"{path} belongs to an earlier run's site, not to this one. You edited it, so it stays.");
            }
        }

        return warnings;
    }

    // The list is a text that anyone can change, and must not lead out of the folder.
    private static bool IsPlainName(string name) => !Path.IsPathRooted(name) && !name.Split('/', '\\').Contains("..");

    /// <summary>A line as <c>sha256sum</c> writes it.</summary>
    private static string EntryOf(string folder, string name)
    {
        using FileStream file = File.OpenRead(Path.Combine(folder, name));
        return $"{Convert.ToHexStringLower(SHA256.HashData(file))}{Separator}{name}";
    }
}
