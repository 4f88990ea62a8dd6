using System.Reflection;

namespace EdgePump.Compatibility.Tests;

/// <summary>Runs a program that was written against release 0.1.0. Its output.txt is what it printed then.</summary>
public class ReleasedProgramTests
{
    private static readonly string Release = Repository.PathOf("tests/EdgePump.Compatibility.Tests/Release-0.1.0");
    private static readonly string Samples = Repository.PathOf("tools/samples");
    private static readonly string[] ReleasedOutput = File.ReadAllLines(Path.Combine(Release, "output.txt"));

    [Fact]
    public void A_program_compiled_against_the_release_runs_on_these_assemblies()
    {
        Assembly program = Assembly.LoadFile(Path.Combine(Release, "ReleasedProgram.dll"));
        MethodInfo run = program.GetType("ThirdParty.ReleasedProgram")!.GetMethod("Run")!;

        Assert.Equal(ReleasedOutput, run.CreateDelegate<Func<string, string[]>>()(Samples));
    }

    [Fact]
    public void Its_source_compiles_against_these_assemblies_and_gives_the_same_output() =>
        Assert.Equal(ReleasedOutput, ThirdParty.ReleasedProgram.Run(Samples));
}
