using EdgePump.Cli.Output;

namespace EdgePump.Cli.Tests;

public class UsageTests
{
    [Fact]
    public async Task An_unknown_command_exits_with_2_and_leaves_standard_output_empty()
    {
        CliRun run = await CliRun.RunAsync("frobnicate");

        Assert.Equal(2, run.ExitCode);
        Assert.Contains("frobnicate", run.Error);
        Assert.Empty(run.Output);
    }

    [Fact]
    public void Markup_and_escape_sequences_in_a_table_cell_stay_text()
    {
        using var output = new StringWriter();

        new Terminal(output, TextWriter.Null).Table(["id"], [["[red]a\u001b[2J"]]);

        Assert.Contains("[red]a?[2J", output.ToString());
    }
}
