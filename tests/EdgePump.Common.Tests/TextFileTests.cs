using System.IO.Compression;
using System.Text;

namespace EdgePump.Common.Tests;

public sealed class TextFileTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("utf-8", false, "Débit;m³/h\n1;2\n")]
    [InlineData("utf-8", true, "Débit;m³/h\n1;2\n")]
    [InlineData("utf-16", true, "Débit;m³/h\n1;2\n")]
    [InlineData("utf-16", false, "Débit;m³/h\n1;2\n")]
    [InlineData("utf-16BE", true, "Débit;m³/h\n1;2\n")]
    [InlineData("utf-16BE", false, "Débit;m³/h\n1;2\n")]
    [InlineData("windows-1252", false, "Débit;Größe “m³/h”\n1;2\n")]
    [InlineData("windows-1251", false, "Время;Расход\n1;2\n")]
    [InlineData("shift_jis", false, "日時,配水流量\n1,2\n")]
    public void Text_reads_the_same_in_every_encoding(string name, bool marked, string text)
    {
        Encoding encoding = TextEncodings.Named(name);
        TextFile file = TextFile.Read(Save([.. marked ? encoding.GetPreamble() : [], .. encoding.GetBytes(text)]));
        Assert.Equal((text, name.ToUpperInvariant()), (file.Text, file.EncodingName.ToUpperInvariant()));
    }

    [Theory]
    [InlineData("a\r\nb\r\n\u001A")]
    [InlineData("a\rb\r\u001A\r\n")]
    [InlineData("a\nb\n\0\0\0\0\0\0\0\0\0\0")]
    public void An_end_mark_or_a_loggers_zeros_are_dropped(string text) =>
        Assert.Equal(["a", "b", ""], TextFile.Read(Save(Encoding.ASCII.GetBytes(text))).Lines());

    [Fact]
    public void Gzip_is_known_by_its_content() => Assert.Equal("a,b", TextFile.Read(Save(Gzip("a,b"))).Text);

    [Fact]
    public void A_download_cut_short_is_refused()
    {
        byte[] packed = Gzip(string.Join('\n', Enumerable.Range(0, 5000)));
        Assert.Contains("cut short", Assert.Throws<InputException>(() => TextFile.Read(Save(packed[..^2000]))).Message);
    }

    [Fact]
    public void The_size_limit_counts_unpacked_bytes()
    {
        string path = Save(Gzip(new string('x', 2 * InputFile.Megabyte)));
        Assert.Contains(
            "more than 1 MB",
            Assert.Throws<InputException>(() => TextFile.Read(path, InputFile.Megabyte)).Message);
    }

    [Fact]
    public void A_picture_a_folder_and_a_missing_file_are_named_as_such()
    {
        Assert.Contains(
            "not a text",
            Assert.Throws<InputException>(() => TextFile.Read(Save([0x89, 80, 78, 0, 0, 13]))).Message);
        Assert.Contains("folder", Assert.Throws<InputException>(() => TextFile.Read(_folder.Root)).Message);
        Assert.Contains(
            "no such file",
            Assert.Throws<InputException>(() => TextFile.Read(_folder.PathOf("none"))).Message);
    }

    private static byte[] Gzip(string text)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Fastest))
        {
            gzip.Write(Encoding.UTF8.GetBytes(text));
        }

        return packed.ToArray();
    }

    private string Save(byte[] bytes)
    {
        File.WriteAllBytes(_folder.PathOf("file.txt"), bytes);
        return _folder.PathOf("file.txt");
    }
}
