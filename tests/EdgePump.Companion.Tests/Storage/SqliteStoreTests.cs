using System.Data.Common;
using EdgePump.Companion.Alarms;
using EdgePump.Companion.History;
using EdgePump.Companion.Storage;
using Microsoft.Extensions.Logging.Abstractions;

namespace EdgePump.Companion.Tests.Storage;

public sealed class SqliteStoreTests : StoreTests
{
    private string FilePath => Folder.PathOf(SqliteDatabase.FileName);

    [Theory]
    [InlineData("text", "is damaged, or is not a database")]
    [InlineData("cut short", "is damaged")]
    [InlineData("overwritten pages", "is damaged")]
    [InlineData("newer", "is version 99")]
    [InlineData("foreign", "another program's database")]
    public async Task A_file_that_cannot_be_trusted_is_refused_and_left_byte_for_byte(string fault, string message)
    {
        using (Store store = Store.Open(new SqliteDatabase(FilePath), "demo", NullLogger.Instance))
        {
            var events = new EventLog(store, Time);
            await Task.WhenAll(Enumerable.Range(0, 2000).Select(seq => events.AddAsync(Event("north", 1, seq))));
        }

        Spoil(fault);
        byte[] before = File.ReadAllBytes(FilePath);

        Assert.Contains(message, (await Assert.ThrowsAsync<InputException>(() => OpenAsync())).Message);
        Assert.Equal(before, File.ReadAllBytes(FilePath));
    }

    [Theory]
    [InlineData(Resolution.Raw, Resolution.Minute)]
    [InlineData(Resolution.Minute, Resolution.Hour)]
    public async Task A_roll_up_reads_only_its_own_span_of_a_stations_history(Resolution source, Resolution target)
    {
        Store store = await OpenAsync();

        List<string> plan = store.Read(sql => sql.Query(
            "EXPLAIN QUERY PLAN " + RollUps.Statement(source, target), row => row.GetString(3), "north", 0, 3_600_000));

        List<string> reads = plan.FindAll(step => step.Contains(" telemetry", StringComparison.Ordinal));
        Assert.Equal(2, reads.Count);
        Assert.All(reads, step => Assert.Contains("t_ms", step));
    }

    [Fact]
    public async Task On_a_full_disk_no_event_is_acknowledged_an_alarm_says_why_and_all_recovers_with_room()
    {
        await using TestCompanion companion = await TestCompanion.StartAsync();
        Store store = companion.Get<Store>();
        Inbox acks = companion.Bus.Collect("north/event/ack");
        object large = new { Boot = 1, Seq = 1, Kind = "state", Padding = new string('x', 12_000) };

        // SQLite then fails just as it does when the disk refuses a page.
        await store.WriteAsync(sql => sql.Integer("PRAGMA max_page_count = 1"));
        await Wait.UntilAsync(
            () =>
            {
                _ = Record.Exception(() => companion.Bus.Send("north/event", large));
                return companion.Get<AlarmManager>().FindOpen(new AlarmKey("store")) is not null;
            },
            "the alarm");

        Assert.Contains("the disk is full", companion.Get<AlarmManager>().FindOpen(new AlarmKey("store")).Message);
        Assert.Empty(acks);

        await Record.ExceptionAsync(store.FlushAsync);
        await store.WriteAsync(sql => sql.Integer("PRAGMA max_page_count = 1000000"));
        companion.Bus.Send("north/event", large);

        await acks.FirstAsync();
        Assert.Equal(1, (await companion.ApiAsync("events")).GetArrayLength());
        Assert.Equal("store", (await companion.ApiAsync("alarms"))[0].TextAt("kind"));
    }

    private protected override Task<Func<Database>> NewDatabaseAsync() =>
        Task.FromResult<Func<Database>>(() => new SqliteDatabase(FilePath));

    private void Spoil(string fault)
    {
        byte[] sound = File.ReadAllBytes(FilePath);
        switch (fault)
        {
            case "text":
                File.WriteAllText(FilePath, string.Concat(Enumerable.Repeat("time,flow\n", 100)));
                break;
            case "cut short":
                File.WriteAllBytes(FilePath, sound[..(sound.Length / 2)]);
                break;
            case "overwritten pages":
                sound.AsSpan(sound.Length - 40_960).Fill(0x5A);
                File.WriteAllBytes(FilePath, sound);
                break;
            default:
                using (DbConnection connection = new SqliteDatabase(FilePath).Open())
                {
                    new Sql(connection, null, "").Execute(
                        fault == "newer" ? "INSERT INTO edgepump_version VALUES (99)" : "DROP TABLE edgepump_version");
                }

                break;
        }
    }
}
