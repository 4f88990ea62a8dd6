using EdgePump.Common;
using EdgePump.Rehearsal.Files;

namespace EdgePump.Rehearsal.Tests;

public sealed class WrittenFolderTests : IDisposable
{
    private readonly TempFolder _source = new();
    private readonly TempFolder _target = new();

    public WrittenFolderTests()
    {
        _source.Write("scenario.toml", "first");
        _source.Write("site.toml", "first");
    }

    public void Dispose()
    {
        _source.Dispose();
        _target.Dispose();
    }

    [Fact]
    public void A_second_run_replaces_what_the_first_wrote()
    {
        WrittenFolder.CopyTo(_target.Root, _source.Root);
        _source.Write("site.toml", "second");

        WrittenFolder.CopyTo(_target.Root, _source.Root);

        Assert.Equal("second", File.ReadAllText(_target.PathOf("site.toml")));
    }

    [Fact]
    public void The_users_own_model_in_the_folder_is_not_replaced_by_the_next_model()
    {
        _target.Write("network.inp", "mine");
        _source.Write("network.inp", "mine");
        WrittenFolder.CopyTo(_target.Root, _source.Root);
        WrittenFolder.CopyTo(_target.Root, _source.Root);
        _source.Write("network.inp", "another");

        Assert.Throws<InputException>(() => WrittenFolder.CopyTo(_target.Root, _source.Root));

        Assert.Equal("mine", File.ReadAllText(_target.PathOf("network.inp")));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_file_that_the_user_edited_or_made_stops_every_write(bool wasWrittenBefore)
    {
        if (wasWrittenBefore)
        {
            WrittenFolder.CopyTo(_target.Root, _source.Root);
        }

        _target.Write("site.toml", "mine");
        _source.Write("scenario.toml", "second");

        var refusal = Assert.Throws<InputException>(() => WrittenFolder.CopyTo(_target.Root, _source.Root));

        Assert.Contains("site.toml", refusal.Message);
        Assert.Equal("mine", File.ReadAllText(_target.PathOf("site.toml")));
        Assert.DoesNotContain("second", Directory.GetFiles(_target.Root).Select(File.ReadAllText));
    }
}
