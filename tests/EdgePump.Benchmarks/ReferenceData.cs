using EdgePump.Common;

namespace EdgePump.Benchmarks;

internal static class ReferenceData
{
    public static string PathOf(string relativePath) =>
        Environment.GetEnvironmentVariable("EDGEPUMP_REFERENCE_DATA") is { Length: > 0 } folder
            ? Path.Combine(folder, relativePath)
            : throw new CannotCompleteException("EDGEPUMP_REFERENCE_DATA does not name a folder of outside data.");
}
