using System.Diagnostics;
using System.Text.Json;
using EdgePump.Common;

namespace EdgePump.Benchmarks.Hydraulics;

/// <summary>Runs the edgepump command as a user would, so that each run pays for compiling its code.</summary>
internal sealed class FreshProcess : IDisposable
{
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("edgepump-benchmark-");

    public static double Median(IReadOnlyCollection<double> values) => values.Order().ElementAt(values.Count / 2);

    public string PathOf(string name) => Path.Combine(_folder.FullName, name);

    /// <summary>The solve_ms of a network command whose results go to this folder.</summary>
    public async Task<double> SolveMsAsync(params string[] args)
    {
        string[] all =
        [
            Path.Combine(AppContext.BaseDirectory, "edgepump.dll"), "network", .. args, "--out", _folder.FullName,
            "--json",
        ];
        using Process process = Process.Start(
            new ProcessStartInfo("dotnet", all) { RedirectStandardOutput = true, RedirectStandardError = true })!;
        Task<string> error = process.StandardError.ReadToEndAsync();
        string output = await process.StandardOutput.ReadToEndAsync();
        await process.WaitForExitAsync();
        using JsonDocument result = process.ExitCode == 0
            ? JsonDocument.Parse(output)
            : throw new CannotCompleteException(await error);
        return result.RootElement.GetProperty("solve_ms").GetDouble();
    }

    public void Dispose() => _folder.Delete(recursive: true);
}
