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
    public void Another_model_takes_away_the_first_ones_settings_but_never_a_file_of_the_users()
    {
        string[] names = ["settings/old.json", "settings/edited.json"];
        Directory.CreateDirectory(_source.PathOf("settings"));
        Array.ForEach(names, name => _source.Write(name, "first"));
        WrittenFolder.CopyTo(_target.Root, _source.Root);
        _target.Write("settings/edited.json", "mine");
        _target.Write("settings/own.json", "first");
        Array.ForEach(names, name => File.Delete(_source.PathOf(name)));

        IReadOnlyList<string> warnings = WrittenFolder.CopyTo(_target.Root, _source.Root);

        Assert.Equal(
            ["edited.json", "own.json"],
            Directory.GetFiles(_target.PathOf("settings")).Select(Path.GetFileName).Order());
        Assert.Contains("edited.json belongs to an earlier run", Assert.Single(warnings));
    }

    [Fact]
    public void A_list_that_names_a_file_outside_the_folder_does_not_remove_it()
    {
        string town = _target.PathOf("town");
        WrittenFolder.CopyTo(town, _source.Root);
        string outside = _target.Write("notes.txt", "first");
        string checksum = File.ReadAllText(Path.Combine(town, ".checksums")).Split(' ')[0];
        File.AppendAllLines(Path.Combine(town, ".checksums"), [$"{checksum}  ../notes.txt", $"{checksum}  {outside}"]);

        WrittenFolder.CopyTo(town, _source.Root);

        Assert.True(File.Exists(outside));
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
