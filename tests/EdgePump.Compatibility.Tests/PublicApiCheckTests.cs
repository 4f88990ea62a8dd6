namespace EdgePump.Compatibility.Tests;

public class PublicApiCheckTests
{
    private const string Project = "shared/EdgePump.Sensing";

    private static readonly string[] BuildFiles =
    [
        "global.json", ".editorconfig", "Directory.Build.props", "Directory.Packages.props", "NanoFramework.props",
        "firmware/AssemblyVersion.cs",
    ];

    [Fact]
    public async Task Renaming_a_released_member_fails_the_build_as_a_removal_and_as_an_unlisted_addition()
    {
        using var copy = new TempFolder();
        CopyProjectWithItsBuildFiles(copy);
        foreach (string file in Directory.GetFiles(copy.PathOf(Project), "*.cs", SearchOption.AllDirectories))
        {
            File.WriteAllText(file, File.ReadAllText(file).Replace("DriftPpm", "SkewPpm"));
        }

        // The repository's own build has restored every package, so the copy needs no package source.
        string noPackages = Directory.CreateDirectory(copy.PathOf("no-packages")).FullName;
        using var build = new ChildProcess(
            Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet",
            "build", copy.PathOf(Project), "--source", noPackages, "--disable-build-servers", "--tl:off",
            "-p:EnableNETAnalyzers=false");

        Assert.Equal(1, await build.WaitForExitAsync(limitS: 300));
        Assert.Contains(build.OutputLines, line => line.Contains("error RS0017") && line.Contains("Clock.DriftPpm"));
        Assert.Contains(build.OutputLines, line => line.Contains("error RS0016") && line.Contains("Clock.SkewPpm"));
    }

    [Fact]
    public void Every_product_project_lists_its_public_api()
    {
        string[] projects = [.. ProductFiles("*.csproj").Select(file => Path.GetDirectoryName(file)!)];

        Assert.Contains(Repository.PathOf(Project), projects);
        Assert.All(projects, project => Assert.True(File.Exists(Path.Combine(project, "PublicAPI.Shipped.txt"))));
    }

    /// <summary>A constant may change its value, since a compiled program holds its own copy.</summary>
    [Fact]
    public void No_released_member_is_declared_removed()
    {
        const string Removed = "*REMOVED*";
        string[] lines = [.. ProductFiles("PublicAPI.Unshipped.txt").SelectMany(File.ReadLines)];

        foreach (string line in lines.Where(line => line.StartsWith(Removed, StringComparison.Ordinal)))
        {
            Assert.StartsWith(Removed + "const ", line);
            string constant = line[Removed.Length..line.IndexOf('=')];
            Assert.Contains(lines, other => other.StartsWith(constant, StringComparison.Ordinal));
        }
    }

    private static IEnumerable<string> ProductFiles(string pattern) =>
        from area in new[] { "shared", "firmware", "tools" }
        from file in Directory.GetFiles(Repository.PathOf(area), pattern, SearchOption.AllDirectories)
        select file;

    private static void CopyProjectWithItsBuildFiles(TempFolder copy)
    {
        string[] sources = Directory.GetFiles(Repository.PathOf(Project), "*", SearchOption.AllDirectories);
        foreach (string source in sources.Concat(BuildFiles.Select(Repository.PathOf)))
        {
            string target = copy.PathOf(Path.GetRelativePath(Repository.Root, source));
            Directory.CreateDirectory(Path.GetDirectoryName(target)!);
            File.Copy(source, target);
        }
    }
}
