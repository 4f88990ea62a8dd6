using System.Text.RegularExpressions;

namespace EdgePump.Cli.Tests.Commissioning;

/// <summary>The worked example of docs/integrator/client-library.md is a real program, with real output.</summary>
public partial class ClientExampleTests
{
    private static readonly string Page =
        File.ReadAllText(Repository.PathOf("docs/integrator/client-library.md")).ReplaceLineEndings("\n");

    [Fact]
    public void The_page_shows_the_program_that_is_compiled()
    {
        string program = File.ReadAllText(Repository.PathOf("tests/EdgePump.ClientExample/Program.cs"));

        Assert.Contains($"```csharp\n{program.ReplaceLineEndings("\n")}```", Page);
    }

    [Fact]
    public async Task The_program_prints_what_the_page_shows()
    {
        await using LiveStation live = await LiveStation.StartAsync();
        string configuration = new DirectoryInfo(AppContext.BaseDirectory).Name;
        string folder = Repository.PathOf($"artifacts/bin/EdgePump.ClientExample/{configuration}");

        using var example = new ChildProcess("dotnet", Path.Combine(folder, "EdgePump.ClientExample.dll"), live.Url);
        int exitCode = await example.WaitForExitAsync();

        Assert.True(exitCode == 0, string.Join('\n', example.ErrorLines));
        string shown = Page.Split("```text\n")[1].Split("\n```")[0];
        Assert.Equal(WithoutPressure(shown), WithoutPressure(string.Join('\n', example.OutputLines)));
    }

    // The simulated pressure depends on the moment at which it is read.
    private static string WithoutPressure(string output) => Pressure().Replace(output, "N m");

    [GeneratedRegex(@"\d+\.\d m\b")]
    private static partial Regex Pressure();
}
