using System.Diagnostics;
using EdgePump.Benchmarks.Hydraulics;
using EdgePump.Common;

namespace EdgePump.Benchmarks;

/// <summary>
/// Compares two installations made by <c>dotnet tool install --tool-path</c>: their size, and the time of a whole
/// command. The runs alternate, so that other work on the machine slows both alike.
/// </summary>
internal sealed class InstalledToolBenchmark : IBenchmark
{
    private const int Repeats = 11;

    public string Name => "installed";

    public string Description => "OLD_FOLDER NEW_FOLDER: the size of two installed tools, and their time for L-Town.";

    public async Task RunAsync(string[] args)
    {
        if (args is not [string oldFolder, string newFolder])
        {
            throw new CannotCompleteException("Name the two folders in which the tools are installed.");
        }

        using var results = new FreshProcess();
        string[] solve = ["network", "solve", ReferenceData.PathOf("networks/L-Town.inp"), "--out", results.PathOf("")];
        Console.WriteLine($"Times are wall-clock seconds, the median of {Repeats} runs.");
        Console.WriteLine($"{"",-28}{"old",9}{"new",9}{"ratio",7}");
        Print("Size in MB", SizeMb(oldFolder), SizeMb(newFolder));
        await CompareAsync("A week, every report time", oldFolder, newFolder, solve);
        await CompareAsync("A week, its last hour", oldFolder, newFolder, [.. solve, "--at-h", "168"]);
    }

    private static double SizeMb(string folder) =>
        new DirectoryInfo(folder).EnumerateFiles("*", SearchOption.AllDirectories).Sum(file => file.Length) / 1e6;

    private static async Task CompareAsync(string label, string oldFolder, string newFolder, string[] arguments)
    {
        List<double> oldS = [];
        List<double> newS = [];
        for (int repeat = 0; repeat < Repeats; repeat++)
        {
            oldS.Add(await TimeAsync(oldFolder, arguments));
            newS.Add(await TimeAsync(newFolder, arguments));
        }

        Print(label, FreshProcess.Median(oldS), FreshProcess.Median(newS));
    }

    private static async Task<double> TimeAsync(string folder, string[] arguments)
    {
        var start = new ProcessStartInfo(Path.Combine(folder, "edgepump"), arguments) { RedirectStandardOutput = true };
        var clock = Stopwatch.StartNew();
        using Process process = Process.Start(start)!;
        await process.StandardOutput.ReadToEndAsync();
        await process.WaitForExitAsync();
        return process.ExitCode == 0
            ? clock.Elapsed.TotalSeconds
            : throw new CannotCompleteException($"The tool in {folder} ended with exit code {process.ExitCode}.");
    }

    private static void Print(string label, double oldValue, double newValue) =>
        Console.WriteLine($"{label,-28}{oldValue,9:0.00}{newValue,9:0.00}{newValue / oldValue,7:0.00}");
}
