using System.Data.Common;
using EdgePump.Cli.Tests.Reports;
using EdgePump.Companion.Storage;

namespace EdgePump.Cli.Tests.Serve;

/// <summary>A companion of release 0.1.0 may be running on its database, and refuses one that is upgraded.</summary>
public sealed class OlderDatabaseTests : IDisposable
{
    private readonly ReportSite _site = new();
    private readonly SqliteDatabase _database;

    public OlderDatabaseTests()
    {
        Directory.CreateDirectory(_site.DataPath);
        _database = new SqliteDatabase(Path.Combine(_site.DataPath, SqliteDatabase.FileName));
        using DbConnection connection = _database.Open();
        new Sql(connection, null, "demo").Execute(
            File.ReadAllText(Repository.PathOf("tests/EdgePump.Companion.Tests/Storage/Fixtures/version-1.sql")));
    }

    public void Dispose() => _site.Dispose();

    [Theory]
    [InlineData("store export events --out OUT", "pressure_drop", false)]
    [InlineData("store export telemetry --out OUT", ",north,", true)]
    [InlineData("store export telemetry --resolution minute --out OUT", ",north,", true)]
    [InlineData("report commissioning north --out OUT", "end.kp", true)]
    public async Task A_command_that_reads_it_does_not_upgrade_it(string words, string content, bool needsCopy)
    {
        CliRun run = (await RunAsync(words)).Succeeded();

        Assert.Equal(1, Version());
        Assert.Contains(content, File.ReadAllText(_site.Folder.PathOf("out")));
        Assert.Equal(needsCopy, run.Error.Contains("is version 1", StringComparison.Ordinal));
        Assert.Empty(Directory.GetDirectories(_site.DataPath));
    }

    [Theory]
    [InlineData("account list", 0)]
    [InlineData("account add bert", 0)]
    [InlineData("account remove anna", 0)]
    [InlineData("security mosquitto --out OUT", 0)]
    [InlineData("store restore OUT", 2)]
    public async Task Neither_do_the_accounts_or_a_restore_that_is_refused(string words, int exitCode)
    {
        CliRun run = await RunAsync(words);

        Assert.Equal((exitCode, 1), (run.ExitCode, Version()));
    }

    [Theory]
    [InlineData("missing", "no such file")]
    [InlineData("text", "out")]
    [InlineData("of another site", "holds nothing of site other")]
    public async Task Nor_does_a_restore_of_another_site_from_a_wrong_file(string file, string cause)
    {
        if (file == "text")
        {
            _site.Folder.Write("out", "This is no backup, but it is long enough for a database's header.");
        }
        else if (file == "of another site")
        {
            (await RunAsync("store backup --out OUT")).Succeeded();
        }

        _site.Folder.Write("site.toml", "[site]\nid = 'other'\n");
        CliRun run = await RunAsync("store restore OUT");

        Assert.Equal((2, 1), (run.ExitCode, Version()));
        Assert.Contains(cause, run.Error);
    }

    [Theory]
    [InlineData("store backup --out OUT")]
    [InlineData("store export telemetry --out OUT")]
    [InlineData("store export events --out OUT")]
    public async Task Ctrl_C_stops_a_copy_and_leaves_nothing_of_it(string words)
    {
        CliRun run = await CliRun.RunAsync(Arguments(words), new CancellationToken(canceled: true));

        Assert.Equal(1, run.ExitCode);
        Assert.Equal([_site.SitePath], Directory.GetFiles(Path.GetDirectoryName(_site.SitePath)));
        Assert.Empty(Directory.GetDirectories(_site.DataPath));
    }

    private Task<CliRun> RunAsync(string words) => CliRun.RunAsync(Arguments(words));

    private string[] Arguments(string words) =>
    [
        .. words.Split(' ').Select(word => word == "OUT" ? _site.Folder.PathOf("out") : word),
        "--site", _site.SitePath, "--data", _site.DataPath,
    ];

    private int Version()
    {
        using DbConnection connection = _database.Open();
        return Migrations.VersionOf(_database, new Sql(connection, null, "demo"));
    }
}
