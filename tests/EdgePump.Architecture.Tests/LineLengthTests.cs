namespace EdgePump.Architecture.Tests;

public class LineLengthTests
{
    private const int MaxColumns = 120;

    private static readonly string[] Areas = ["shared", "firmware", "tools", "tests"];
    private static readonly string[] Extensions = [".cs", ".razor", ".css", ".js"];

    [Fact]
    public void No_line_of_code_is_longer_than_120_columns()
    {
        string[] files =
        [
            .. Areas.SelectMany(area => Directory.GetFiles(Repository.PathOf(area), "*", SearchOption.AllDirectories))
                .Where(file => Extensions.Contains(Path.GetExtension(file))),
        ];

        Assert.Contains(files, file => Path.GetFileName(file) == "PiBlock.cs");
        Assert.Empty(files.SelectMany(LongLines));
    }

    private static IEnumerable<string> LongLines(string file) =>
        from line in File.ReadLines(file).Index()
        where line.Item.Length > MaxColumns
        select $"{Path.GetRelativePath(Repository.Root, file)}:{line.Index + 1}";
}
