using System.Data.Common;
using System.Net;
using System.Text.Json;
using EdgePump.Client;
using EdgePump.Companion.Alarms;
using EdgePump.Companion.Fleet;
using EdgePump.Companion.Storage;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Time.Testing;

namespace EdgePump.Companion.Tests.Spares;

public sealed class SettingsRevisionTests(PostgresCluster cluster) : IClassFixture<PostgresCluster>, IAsyncLifetime
{
    private static readonly long StartMs = District.Start.ToUnixTimeMilliseconds();

    private readonly FakeTimeProvider _time = new(District.Start);
    private TestCompanion _companion;

    private SettingsRevisions Revisions => _companion.Get<SettingsRevisions>();

    public async Task InitializeAsync() => _companion = await TestCompanion.StartAsync("", _time);

    public async Task DisposeAsync() => await _companion.DisposeAsync();

    [SkippableTheory]
    [InlineData("sqlite")]
    [InlineData("postgres")]
    public async Task A_spare_board_overwrites_nothing_and_is_an_alarm_until_it_is_commissioned(string database)
    {
        if (database == "postgres")
        {
            string store = $"[store]\npostgres = \"{await cluster.NewDatabaseAsync()}\"\n";
            await _companion.DisposeAsync();
            _companion = await TestCompanion.StartAsync(store, _time);
        }

        ScriptedBoard old = Connect(boot: 11);
        old.Config(0, kp: 0.75, commissioned: false);
        Assert.Null(await BlankAlarmAsync());
        old.Changed(1, "day shift", "end.kp", 0.75, 0.5);
        old.Config(1, kp: 0.5);
        Connect(boot: 22).Config(0, kp: 0.75, commissioned: false);
        await _companion.RestartAsync();
        Assert.Contains("revision 1 with 'edgepump station replace north'", (await BlankAlarmAsync()).Message);

        ScriptedBoard spare = Connect(boot: 23);
        spare.Config(0, kp: 0.75, commissioned: false);
        spare.Config(1, kp: 0.5, commissioned: false);
        spare.Changed(1, "night shift", "end.kp", 0.75, 0.5);
        Assert.True((await BlankAlarmAsync()).Active);
        Assert.Equal(1, _companion.Get<RestorePoints>().Find("north", null).Revision.Number);
        spare.Config(2, kp: 0.5);

        Assert.False((await BlankAlarmAsync()).Active);
        Assert.Equal(
            [(4, 2, null, false), (3, 1, "night shift", false), (2, 0, null, true), (1, 1, "day shift", false),
                (0, 0, null, false)],
            (await AllAsync()).Select(each => (each.Number, each.Revision, each.By, each.StartsAgain)));
    }

    [Theory]
    [InlineData(2, true)]
    [InlineData(40, true)]
    [InlineData(2, false)]
    [InlineData(40, false)]
    public async Task A_used_spare_is_an_alarm_and_hides_neither_the_settings_nor_the_trip(int revision, bool isInUse)
    {
        ScriptedBoard old = Connect(boot: 11);
        old.Config(7, kp: 0.5);
        old.Event("'kind':'alarm','alarm':'dry_run','active':true");
        ScriptedBoard used = Connect(boot: 22);
        used.Event("'kind':'state','to':'starting'");
        used.Config(revision, kp: 3, commissioned: isInUse);

        Assert.Contains("revision 7", (await AlarmAsync(isInUse ? "foreign_settings" : "blank_board")).Message);
        Connect(boot: 33).Config(0, kp: 0.75, commissioned: false);
        RestorePoint point = await _companion.Get<SiteClient>().Companion.ReadRestorePointAsync("north");

        Assert.Equal((7, "dry_run"), (point.Revision.Number, Assert.Single(point.Latched)));
    }

    [Theory]
    [InlineData(8, false, true)]
    [InlineData(40, true, true)]
    [InlineData(40, true, false)]
    public async Task A_used_spare_whose_revision_could_be_the_old_boards_is_known_by_the_missing_events(
        int revision, bool wasCompanionAway, bool isInUse)
    {
        ScriptedBoard old = Connect(boot: 11);
        old.Config(7, kp: 0.5);
        old.Event("'kind':'alarm','alarm':'dry_run','active':true");
        await (wasCompanionAway ? _companion.RestartAsync() : Task.CompletedTask);
        ScriptedBoard used = Connect(boot: 22);
        used.Config(revision, kp: 3, commissioned: isInUse);
        used.Event("'kind':'state','to':'starting'");
        used.Outbox(0);

        Assert.Contains("revision 7", (await AlarmAsync(isInUse ? "foreign_settings" : "blank_board"))?.Message);
        RestorePoint point = _companion.Get<RestorePoints>().Find("north", null);
        Assert.Equal((7, false, "dry_run"), (point.Revision.Number, point.IsOfPresentBoard, point.Latched.Single()));
        Assert.Equal([true, false], (await AllAsync()).Select(each => each.StartsAgain));
    }

    [Theory]
    [InlineData(12, true)]
    [InlineData(11, false)]
    public async Task A_change_that_the_companion_missed_is_no_other_board_if_its_event_comes_or_the_boot_is_the_same(
        int boot, bool isEventKept)
    {
        ScriptedBoard before = Connect(boot: 11);
        before.Config(7, kp: 0.5);
        await _companion.RestartAsync();
        ScriptedBoard after = Connect(boot);
        after.Config(8, kp: 0.6);
        after.Outbox(1);
        if (isEventKept)
        {
            before.Changed(8, "day shift", "end.kp", 0.5, 0.6);
        }

        after.Outbox(0);

        Assert.Null(await AlarmAsync("foreign_settings"));
        Assert.Equal([8, 7], (await AllAsync()).Select(each => each.Number));
    }

    [Fact]
    public async Task A_power_cut_right_after_a_change_is_no_other_board_and_a_change_adopts_a_spares_settings()
    {
        Connect(boot: 11).Config(7, kp: 0.5);
        Connect(boot: 12).Config(8, kp: 0.6);
        Assert.Null(await AlarmAsync("foreign_settings"));

        ScriptedBoard used = Connect(boot: 22);
        used.Config(2, kp: 3);
        used.Config(3, kp: 2);

        Assert.False((await AlarmAsync("foreign_settings")).Active);
        Assert.Equal(2, Kp(_companion.Get<RestorePoints>().Find("north", null).Revision));
    }

    [Fact]
    public async Task A_station_that_was_out_of_service_when_its_board_died_is_not_simply_started()
    {
        ScriptedBoard old = Connect(boot: 11);
        old.Config(7, kp: 0.5);
        old.Config(8, kp: 0.5, commissioned: false);
        Connect(boot: 22).Config(0, kp: 0.75, commissioned: false);

        RestorePoint point = await _companion.Get<SiteClient>().Companion.ReadRestorePointAsync("north");

        Assert.Equal((7, "uncommissioned"), (point.Revision.Number, Assert.Single(point.Latched)));
    }

    [Fact]
    public async Task Taking_a_station_out_of_service_is_no_blank_board_but_lost_settings_are()
    {
        ScriptedBoard board = Connect(boot: 11);
        board.Config(7, kp: 0.5);
        board.Config(8, kp: 0.5, commissioned: false);
        Connect(boot: 12).Config(8, kp: 0.5, commissioned: false);
        Assert.Null(await BlankAlarmAsync());

        // A board that finds a stored value invalid falls back to the defaults, and keeps its revision.
        Connect(boot: 13).Config(8, kp: 0.75, commissioned: false);

        Assert.Contains("revision 7", (await BlankAlarmAsync()).Message);
        Assert.Equal([0.75, 0.5, 0.5], (await AllAsync()).Select(Kp));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task Revisions_made_while_the_companion_was_away_are_rebuilt_from_the_events(bool configComesFirst)
    {
        ScriptedBoard board = Connect(boot: 11);
        board.Config(1, kp: 0.75);
        _time.AdjustTime(District.Start.AddHours(6));
        if (configComesFirst)
        {
            await _companion.RestartAsync();
            Connect(boot: 12).Config(4, kp: 0.3, tiS: 40);
        }

        board.Changed(2, "first", "end.kp", 0.75, 0.6, StartMs + 1000);
        board.Changed(3, "second", "end.kp", 0.6, 0.5, StartMs + 2000);
        board.Changed(3, "second", "end.ti_s", 60, 40, StartMs + 2000);
        board.Changed(4, "third", "end.kp", 0.5, 0.3, StartMs + 3000);
        board.Config(4, kp: 0.3, tiS: 40);

        Assert.Equal(
            [
                (4, 0.3, "third", RevisionSource.Reported, 1), (3, 0.5, "second", RevisionSource.Rebuilt, 2),
                (2, 0.6, "first", RevisionSource.Rebuilt, 1), (1, 0.75, null, RevisionSource.Reported, 0),
            ],
            (await AllAsync()).Select(each => (each.Number, Kp(each), each.By, each.Source, each.Changes.Count)));
        Assert.Equal(0.6, Kp(Revisions.Find("north", 2)));
        Assert.Equal(
            [null, 1, 2, 3, 4],
            new long[] { -1, 999, 1000, 2999, 3000 }.Select(ms => Revisions.InForceAt("north", StartMs + ms)?.Number));
        Assert.Equal([2, 3], Revisions.MadeBetween("north", StartMs + 1, StartMs + 3000).Select(each => each.Number));
    }

    [Fact]
    public async Task A_revision_is_not_passed_off_as_exact_when_one_of_the_events_was_lost()
    {
        ScriptedBoard board = Connect(boot: 11);
        board.Config(1, kp: 0.75);
        board.Changed(2, "first", "end.kp", 0.75, 0.6);
        board.Changed(3, "second", "end.kp", 0.6, 0.5);
        board.Config(3, kp: 0.5, tiS: 40);

        Assert.Equal(RevisionSource.Unconfirmed, (await AllAsync())[1].Source);
    }

    [Fact]
    public async Task Two_boards_with_one_id_do_not_fill_the_store_and_the_one_that_stays_is_the_last_good()
    {
        Connect(boot: 11).Config(5, kp: 0.5);
        for (int turn = 0; turn < 20; turn++)
        {
            Connect(boot: 22).Config(0, kp: 0.75);
            Connect(boot: 11).Config(5, kp: 0.5);
        }

        Assert.Equal([(12, 0.5), (6, 0.75), (5, 0.5)], (await AllAsync()).Select(each => (each.Number, Kp(each))));
        Assert.Equal(0.5, Kp(_companion.Get<RestorePoints>().Find("north", null).Revision));
    }

    [Fact]
    public async Task Repeats_newer_firmware_and_impossible_numbers_add_no_revision()
    {
        ScriptedBoard board = Connect(boot: 11);
        for (int turn = 0; turn < 2; turn++)
        {
            board.Config(0, kp: 0.75, commissioned: false);
            board.Config(5, kp: 0.5);
        }

        _companion.Bus.Send("north/config", """{"revision":5,"values":{"end.kp":0.50,"drive.kw":11}}""");
        _companion.Bus.Send("north/config", """{"revision":-3,"values":{}}""");
        _companion.Bus.Send("north/config", """{"revision":9223372036854775807,"values":{}}""");

        Assert.Equal([(5, 4), (0, 3)], (await AllAsync()).Select(each => (each.Number, each.Values.Count)));
    }

    [Theory]
    [InlineData("stop", "'kind':'command','name':'stop'", "'kind':'state','to':'off'")]
    [InlineData("", "'kind':'command','name':'stop'", "'kind':'command','name':'start'")]
    [InlineData("", "'kind':'command','name':'stop'", "'kind':'state','to':'filling'")]
    [InlineData("dry_run stop", "'kind':'state','to':'stopped'", "'kind':'alarm','alarm':'dry_run','active':true")]
    [InlineData("", "'kind':'alarm','alarm':'dry_run'", "'kind':'alarm','alarm':'dry_run','active':false")]
    [InlineData("", "'kind':'alarm','alarm':'low_pressure','active':true")]
    public async Task What_the_old_board_had_latched_outlives_it(string latched, params string[] events)
    {
        ScriptedBoard old = Connect(boot: 11);
        old.Config(3, kp: 0.5);
        Array.ForEach(events, old.Event);
        ScriptedBoard spare = Connect(boot: 22);
        spare.Event("'kind':'state','to':'uncommissioned'");
        spare.Config(0, kp: 0.75, commissioned: false);

        RestorePoint point = await _companion.Get<SiteClient>().Companion.ReadRestorePointAsync("north");

        Assert.Equal((latched, false), (string.Join(' ', point.Latched), point.IsOfPresentBoard));
    }

    [Fact]
    public async Task A_stop_is_remembered_through_weeks_of_a_chattering_alarm()
    {
        ScriptedBoard old = Connect(boot: 11);
        old.Config(3, kp: 0.5);
        old.Event("'kind':'command','name':'stop'");
        await _companion.Get<Store>().WriteAsync(sql => sql.ExecuteMany(
            "INSERT INTO events VALUES (@site, @p0, 'north', 11, @p0, 0, 0, 'alarm', @p1)",
            Enumerable.Range(100, 6000).Select(id => new object[] { id, """{"alarm":"low_pressure"}""" })));

        Assert.Equal(["stop"], _companion.Get<RestorePoints>().Find("north", null).Latched);
    }

    [Fact]
    public async Task A_long_history_is_read_in_pages_while_the_station_is_away()
    {
        ScriptedBoard board = Connect(boot: 11);
        Enumerable.Range(0, 120).ToList().ForEach(revision => board.Config(revision, kp: revision));
        await _companion.RestartAsync();
        using HttpClient http = _companion.Http();

        IReadOnlyList<SettingsRevision> listed =
            await _companion.Get<SiteClient>().Companion.ListRevisionsAsync("north", 1000);
        HttpResponseMessage first = await http.GetAsync("/api/v1/stations/north/revisions");
        JsonElement rest = await _companion.ApiAsync("stations/north/revisions?after=20");

        Assert.Equal(Enumerable.Range(0, 120).Reverse(), listed.Select(each => (int)each.Number));
        Assert.Contains("after=20", first.Headers.GetValues("Link").Single());
        Assert.Equal(
            (20, """[{"name":"end.kp","old":18,"new":19}]"""),
            (rest.GetArrayLength(), rest[0].GetProperty("changes").GetRawText()));
        Assert.Equal(7, (await _companion.ApiAsync("stations/north/revisions/7")).Member("values")?.NumberAt("end.kp"));
        foreach (string route in new[] { "north/revisions/120", "north/revisions/-1", "nobody/revisions" })
        {
            Assert.Equal(HttpStatusCode.NotFound, (await http.GetAsync("/api/v1/stations/" + route)).StatusCode);
        }
    }

    [SkippableTheory]
    [InlineData("sqlite")]
    [InlineData("postgres")]
    public async Task The_config_in_a_database_of_version_1_becomes_the_first_revision(string kind)
    {
        Database database = kind == "postgres"
            ? new PostgresDatabase(await cluster.NewDatabaseAsync())
            : new SqliteDatabase(_companion.Folder.PathOf("old.db"));
        string frozen =
            File.ReadAllText(Repository.PathOf("tests/EdgePump.Companion.Tests/Storage/Fixtures/version-1.sql"));
        using (DbConnection connection = database.Open())
        {
            new Sql(connection, null, "").Execute(frozen.Replace("WITHOUT ROWID", ""));
        }

        using Store store = Store.Open(database, "demo", NullLogger.Instance);

        SettingsRevision first = Assert.Single(new SettingsRevisions(store).Newest("north", 10));
        Assert.Equal((7, 7, 0.75), (first.Number, first.Revision, Kp(first)));
        Assert.Empty(new SettingsRevisions(store).Newest("s1", 10));
    }

    private static double Kp(SettingsRevision revision) => revision.Values["end.kp"].GetDouble();

    private ScriptedBoard Connect(long boot)
    {
        var board = new ScriptedBoard(() => _companion.Bus, boot);
        board.Connect();
        return board;
    }

    private async Task<List<SettingsRevision>> AllAsync()
    {
        await _companion.Get<Store>().FlushAsync();
        return Revisions.Newest("north", 100);
    }

    private Task<Alarm> BlankAlarmAsync() => AlarmAsync("blank_board");

    private async Task<Alarm> AlarmAsync(string kind)
    {
        await _companion.Get<Store>().FlushAsync();
        return _companion.Get<AlarmManager>().FindOpen(new AlarmKey(kind, "north"));
    }
}
