using EdgePump.Companion.Administration;
using EdgePump.Companion.Alarms;
using EdgePump.Companion.Hosting;
using EdgePump.Companion.Security;
using EdgePump.Companion.Storage;
using Microsoft.Extensions.Logging.Abstractions;

namespace EdgePump.Companion.Tests.Notifications;

public sealed class SavedStateTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void A_record_is_saved_without_new_space_and_a_torn_write_leaves_the_one_before()
    {
        ReservedFile<string> file = Open(version: 1);
        long[] Lengths() => [new FileInfo(_folder.PathOf("x.0")).Length, new FileInfo(_folder.PathOf("x.1")).Length];
        long[] reserved = Lengths();
        file.TrySave(new string('a', 500_000));
        file.TrySave("before");
        file.TrySave("latest");
        Assert.Equal(reserved, Lengths());
        Assert.Equal("latest", Open(version: 1).Loaded);

        _folder.Write("x.1", File.ReadAllText(_folder.PathOf("x.1")).Replace("latest", "lataaa"));
        Assert.Equal("before", Open(version: 1).Loaded);
    }

    [Fact]
    public void The_record_of_a_newer_release_is_refused()
    {
        Open(version: 2).TrySave("new");

        Assert.Contains("Update EdgePump", Assert.Throws<InputException>(() => Open(version: 1)).Message);
    }

    [Fact]
    public async Task The_frozen_state_of_version_1_is_taken_up_where_it_stopped()
    {
        await using CallingSite site = await CallingSite.StartAsync();
        await site.Companion.Host.DisposeAsync();
        foreach (string name in new[] { "alarms", "messages" })
        {
            File.Copy(
                Repository.PathOf($"tests/EdgePump.Companion.Tests/Notifications/{name}-version-1.txt"),
                site.Companion.Folder.PathOf($"data/state/demo-{name}.1"),
                overwrite: true);
        }

        await site.Companion.RestartAsync();
        await site.RunAsync(620);

        // The file's message waited for a recipient who is no longer listed.
        Assert.Equal(["demo: Critical: Dry run"], site.Heard("first"));
        Assert.Equal(["demo: Critical, nobody has acknowledged: Dry run"], site.Heard("second"));
        Shelf shelf = Assert.Single(site.Alarms.Shelves);
        Assert.Equal(("duty", "On order", "Sensor"), (shelf.By, shelf.Reason, shelf.Key.Subject));
    }

    [Fact]
    public void The_frozen_copy_of_a_site_of_version_1_opens_whole()
    {
        File.Copy(
            Repository.PathOf("tests/EdgePump.Companion.Tests/Notifications/known-version-1.txt"),
            _folder.PathOf("x.1"));

        KnownSite known = new ReservedFile<KnownSite>(_folder.PathOf("x"), KnownSite.Version, NullLogger.Instance)
            .Loaded;

        Assert.Equal("PostgreSQL database edgepump on 127.0.0.1", known.StoreName);
        Assert.Equal([new Account("duty", Role.Operator, "not a hash")], known.Accounts);
        Assert.Equal(["north"], known.Stations);
        Assert.Equal(["south"], known.ForgottenStations);
    }

    [Fact]
    public async Task An_alarm_whose_write_was_dropped_in_a_long_outage_is_stored_when_the_database_is_back()
    {
        await using CallingSite site = await CallingSite.StartAsync();
        Store store = site.Companion.Get<Store>();
        using var hanging = new SemaphoreSlim(0);
        var hangs = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        store.Post(_ =>
        {
            hangs.SetResult();
            hanging.Wait();
        });
        await hangs.Task;
        Enumerable.Range(0, 100_000).ToList().ForEach(_ => store.Post(_ => { }));
        long id = site.Raise("Dry run");
        hanging.Release();
        await Wait.UntilAsync(() => store.WritesWaiting == 0, "the database to come back");
        await store.FlushAsync();
        Assert.Null(site.Alarms.Table.Find(id));

        await site.Companion.Get<AlarmKeeper>().StepAsync(default);
        await Wait.UntilAsync(() => site.Alarms.Unstored.Count == 0, "the alarm to be stored");

        Assert.Equal("Dry run", site.Alarms.Table.Find(id).Message);
    }

    [Fact]
    public async Task After_a_restore_into_the_same_folder_nothing_is_shelved_and_open_alarms_call_again()
    {
        await using CallingSite site = await CallingSite.StartAsync();
        TempFolder folder = site.Companion.Folder;
        var administration =
            new StoreAdministration(new SiteInstallation(folder.PathOf("site.toml"), folder.PathOf("data")));
        site.Raise("Dry run");
        await site.RunAsync(15);
        await site.Companion.Get<Store>().FlushAsync();
        await administration.BackUpAsync(_folder.PathOf("backup"), withSamples: false);
        site.Alarms.Shelve(site.Raise("Sensor"), "duty", 30, "On order");
        await site.RunAsync(5);
        await site.Companion.Host.DisposeAsync();
        string otherSite = folder.Write("data/state/demo-2-alarms.0", "");

        await Assert.ThrowsAsync<InputException>(() => administration.RestoreAsync(_folder.PathOf("backup")));
        Assert.True(File.Exists(folder.PathOf("data/state/demo-alarms.0")));
        Array.ForEach(Directory.GetFiles(folder.PathOf("data"), SqliteDatabase.FileName + "*"), File.Delete);
        await administration.RestoreAsync(_folder.PathOf("backup"));
        await site.Companion.RestartAsync();
        await site.RunAsync(15);

        Assert.Empty(site.Alarms.Shelves);
        Assert.Equal(["demo: Warning: Dry run", "demo: Warning: Dry run"], site.Heard("first"));
        Assert.True(File.Exists(otherSite));
    }

    private ReservedFile<string> Open(int version) => new(_folder.PathOf("x"), version, NullLogger.Instance);
}
