using System.Text.Json;
using EdgePump.Cli.Output;

namespace EdgePump.Cli.Tests;

/// <summary>One finished run of the edgepump command.</summary>
internal sealed record CliRun(int ExitCode, string Output, string Error)
{
    public JsonElement Json => JsonDocument.Parse(Output).RootElement;

    public static Task<CliRun> RunAsync(params string[] args) => RunAsync(args, CancellationToken.None);

    public static async Task<CliRun> RunAsync(string[] args, CancellationToken cancellation)
    {
        using var output = new StringWriter();
        using var error = new StringWriter();
        int exitCode = await CliApplication.RunAsync(args, new Terminal(output, error), cancellation);
        return new CliRun(exitCode, output.ToString(), error.ToString());
    }

    /// <summary>Runs a command with --json, asserts that it succeeded, and returns its document.</summary>
    public static async Task<JsonElement> JsonAsync(params string[] args)
    {
        CliRun run = await RunAsync([.. args, "--json"]);
        return run.Succeeded().Json;
    }

    /// <summary>Starts the command as a process of its own, for tests that kill it.</summary>
    public static ChildProcess Start(params string[] args) =>
        new("dotnet", [typeof(CliApplication).Assembly.Location, .. args]);

    public CliRun Succeeded()
    {
        Assert.True(ExitCode == 0, $"Exit code {ExitCode}: {Error}");
        return this;
    }
}
