using Xunit;

namespace EdgePump.TestSupport;

/// <summary>
/// Things outside the .NET SDK. A <c>[SkippableFact]</c> skips without them, unless EDGEPUMP_REQUIRE_ALL=1.
/// </summary>
public static class Prerequisite
{
    public static void Require(bool present, string reason)
    {
        if (!present && Environment.GetEnvironmentVariable("EDGEPUMP_REQUIRE_ALL") == "1")
        {
            throw new InvalidOperationException($"{reason} EDGEPUMP_REQUIRE_ALL forbids skipping.");
        }

        Skip.IfNot(present, reason);
    }

    /// <summary>The full path of an installed program.</summary>
    public static string Program(string name, params string[] otherFolders)
    {
        string[] searchPath = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator);
        string? found = searchPath.Append("/usr/sbin").Concat(otherFolders)
            .Select(folder => Path.Combine(folder, OperatingSystem.IsWindows() ? name + ".exe" : name))
            .FirstOrDefault(File.Exists);
        Require(found is not null, $"{name} is not installed.");
        return found!;
    }

    /// <summary>The full path of an outside data file, such as <c>bursts/truth.csv</c>.</summary>
    public static string ReferenceData(string relativePath)
    {
        string? folder = Environment.GetEnvironmentVariable("EDGEPUMP_REFERENCE_DATA");
        Require(Directory.Exists(folder), "EDGEPUMP_REFERENCE_DATA does not name a folder of outside data.");
        return Path.GetFullPath(Path.Combine(folder!, relativePath));
    }
}
