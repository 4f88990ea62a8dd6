namespace EdgePump.Common.Tests;

public sealed class OutputTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Missing_folders_are_made()
    {
        OutputFile.WriteText(_folder.PathOf("a/b/out.txt"), writer => writer.WriteLine("x"));
        Assert.Equal("x\n"u8.ToArray(), File.ReadAllBytes(_folder.PathOf("a/b/out.txt")));
    }

    [Fact]
    public void A_failure_half_way_leaves_the_old_file_and_nothing_else()
    {
        string path = _folder.Write("out.txt", "old");
        Assert.Throws<CannotCompleteException>(() => OutputFile.WriteText(path, writer =>
        {
            writer.Write(new string('x', 200_000));
            throw new CannotCompleteException("diverged");
        }));
        Assert.Equal("old", File.ReadAllText(Assert.Single(Directory.GetFiles(_folder.Root))));
    }

    [SkippableFact]
    public void An_input_is_not_overwritten_under_another_name()
    {
        Skip.If(OperatingSystem.IsWindows(), "Links need an administrator on Windows.");
        string input = _folder.Write("in.csv", "data");
        Directory.CreateSymbolicLink(_folder.PathOf("link"), _folder.Root);
        Assert.Throws<InputException>(() =>
            OutputFile.WriteBytes(_folder.PathOf("link/x/../in.csv"), [1], null, input));
        Assert.Equal("data", File.ReadAllText(input));
    }

    [Fact]
    public void Users_names_stay_text_in_a_spreadsheet()
    {
        using var text = new StringWriter();
        new CsvWriter(text, "id", "value").Text("=SUM(A1)").Text("-12").Text("a;\"b\"").Text("@x").EndRow();
        Assert.Equal("id,value\n'=SUM(A1),-12,\"a;\"\"b\"\"\",'@x\n", text.ToString());
    }

    [Fact]
    public void Numbers_and_times_have_one_spelling()
    {
        using var text = new StringWriter();
        new CsvWriter(text).Number(1234.56789, 2).Number(-0.0001, 2).Number(double.NaN)
            .Time(new DateTimeOffset(2024, 3, 1, 6, 0, 0, TimeSpan.FromHours(1))).EndRow();
        Assert.Equal("1234.57,0,,2024-03-01T06:00:00+01:00\n", text.ToString());
    }
}
