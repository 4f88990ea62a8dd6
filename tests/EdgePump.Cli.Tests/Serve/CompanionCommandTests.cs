using System.Text;
using EdgePump.Companion.History;
using EdgePump.Companion.Hosting;
using EdgePump.Companion.Messaging;
using EdgePump.Companion.Security;
using EdgePump.Companion.Sites;

namespace EdgePump.Cli.Tests.Serve;

public sealed class CompanionCommandTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public CompanionCommandTests() => _folder.Write("site.toml", "[site]\nid = 'demo'\ntimezone = 'Europe/Berlin'\n");

    private string SitePath => _folder.PathOf("site.toml");

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task Init_writes_a_site_file_and_never_replaces_one()
    {
        string path = _folder.PathOf("new/hills.toml");

        (await CliRun.RunAsync("init", "--id", "hills", "--out", path)).Succeeded();
        CliRun again = await CliRun.RunAsync("init", "--id", "other", "--out", path);

        Assert.Equal(2, again.ExitCode);
        Assert.Equal("hills", SiteFile.Read(path).Id);
    }

    [Fact]
    public async Task A_running_companion_is_backed_up_and_the_restored_copy_exports_the_same()
    {
        await using (CompanionHost host = await StartAsync())
        {
            Send(host, "event", """
                {"boot":1,"seq":1,"t_ms":1799031600250,"kind":"config_change","revision":3,"by":"=HYPERLINK(\"x\")",
                 "changes":[{"name":"end.kp","old":0.75,"new":0.6}]}
                """);
            Send(
                host,
                "event",
                """{"boot":1,"seq":2,"t_ms":1799031601000,"kind":"alarm","alarm":"dry_run","active":true}""");
            Send(host, "telemetry", """{"end_m":30.25,"pumps":2}""");
            await host.Get<TelemetryHistory>().FlushAsync();

            (await RunAsync("store", "backup", "--out", _folder.PathOf("backup.db"))).Succeeded();
            Assert.Contains(
                "another companion is using this data folder",
                (await RunAsync("serve", "--urls", "http://127.0.0.1:0", "--broker-listen", "127.0.0.1:0")).Error);
        }

        Assert.Equal(2, (await RunAsync("store", "backup", "--out", _folder.PathOf("backup.db"))).ExitCode);
        Assert.Contains("never overwrites", (await RunAsync("store", "restore", _folder.PathOf("backup.db"))).Error);
        Directory.Delete(_folder.PathOf("data"), recursive: true);
        (await RunAsync("store", "restore", _folder.PathOf("backup.db"))).Succeeded();

        Assert.Equal(
            ["id,time,by,action,station,name,old,new,detail",
                "1,2027-01-04T04:00:00.25+01:00,\"'=HYPERLINK(\"\"x\"\")\",setting,north,end.kp,0.75,0.6,revision 3"],
            await ExportAsync("audit"));
        Assert.StartsWith(
            "2,2027-01-04T04:00:01+01:00,north,alarm,1,2,",
            Assert.Single((await ExportAsync("events", "--from", "2027-01-04T04:00:01"))[1..]));
        Assert.Contains(",north,dry_run,critical,Dry run,1,", (await ExportAsync("alarms"))[1]);
        Assert.Contains(",north,,30.25,", (await ExportAsync("telemetry"))[1]);
        Assert.Single(await ExportAsync("bursts"));
        Assert.Equal(
            2,
            (await RunAsync("store", "export", "events", "--out", _folder.PathOf("data/edgepump.db"))).ExitCode);
    }

    [Fact]
    public async Task Another_sites_file_does_not_give_an_empty_backup()
    {
        (await RunAsync("account", "add", "scada", "--role", "central")).Succeeded();
        _folder.Write("site.toml", "[site]\nid = 'hills'\n");

        CliRun run = await RunAsync("store", "backup", "--out", _folder.PathOf("backup.db"));

        Assert.Equal((2, false), (run.ExitCode, File.Exists(_folder.PathOf("backup.db"))));
        Assert.Contains("holds nothing of site hills", run.Error);
    }

    [Fact]
    public async Task The_key_of_the_CA_outlasts_an_export_onto_it_and_a_renewal_after_its_certificate_was_moved_away()
    {
        (await RunAsync("security", "init")).Succeeded();
        string keyFile = _folder.PathOf("data/tls/ca.key");
        string caFile = _folder.PathOf("data/tls/ca.pem");
        string key = File.ReadAllText(keyFile);

        Assert.Equal(2, (await RunAsync("store", "export", "audit", "--out", keyFile)).ExitCode);
        File.Move(caFile, _folder.PathOf("for-the-browser.pem"));
        Assert.Contains("half of the site's CA is missing", (await RunAsync("security", "init")).Error);
        File.WriteAllText(caFile, "");
        Assert.Contains("not a PEM certificate", (await RunAsync("security", "init")).Error);
        File.Move(_folder.PathOf("for-the-browser.pem"), caFile, overwrite: true);
        (await RunAsync("security", "init")).Succeeded();

        Assert.Equal(key, File.ReadAllText(keyFile));
    }

    [Fact]
    public async Task A_mistyped_data_folder_is_not_taken_for_an_empty_store()
    {
        CliRun run = await RunAsync("store", "backup", "--out", _folder.PathOf("backup.db"));

        Assert.Equal(2, run.ExitCode);
        Assert.Equal([SitePath], Directory.GetFileSystemEntries(_folder.Root));
    }

    [Fact]
    public async Task A_damaged_database_stops_the_start_with_exit_2()
    {
        Directory.CreateDirectory(_folder.PathOf("data"));
        string database = _folder.Write("data/edgepump.db", new string('x', 5000));

        CliRun run = await RunAsync("serve", "--urls", "http://127.0.0.1:0", "--broker-listen", "127.0.0.1:0");

        Assert.Equal(2, run.ExitCode);
        Assert.Contains($"{database}: the database is damaged", run.Error);
    }

    [Fact]
    public async Task Accounts_are_added_replaced_listed_exported_and_removed()
    {
        string own = _folder.Write("password", "correct horse\r\n");

        Assert.Contains(
            "10 to 200",
            (await RunAsync("account", "add", "anna", "--password-file", _folder.Write("short", "pump"))).Error);
        (await RunAsync("account", "add", "anna", "--role", "technician")).Succeeded();
        Assert.Contains("--replace", (await RunAsync("account", "add", "anna")).Error);
        Assert.DoesNotContain(
            "horse",
            (await RunAsync("account", "add", "anna", "--replace", "--password-file", own)).Succeeded().Output);
        (await RunAsync("security", "mosquitto", "--out", _folder.PathOf("mosquitto"))).Succeeded();

        CliRun list = await RunAsync("account", "list", "--json");
        Assert.Equal("technician", list.Json.GetProperty("accounts")[0].GetProperty("role").GetString());
        Assert.True(
            Passwords.Verify(
                "correct horse",
                File.ReadAllLines(_folder.PathOf("mosquitto/demo.passwd")).Single()["demo/anna:".Length..]));
        Assert.Contains(
            "topic write edgepump/v1/demo/+/config/set",
            File.ReadAllLines(_folder.PathOf("mosquitto/demo.acl")));
        (await RunAsync("account", "remove", "anna")).Succeeded();
        Assert.Equal(2, (await RunAsync("account", "remove", "anna")).ExitCode);
    }

    [SkippableFact]
    public async Task One_command_makes_the_CA_and_credentials_that_mosquitto_pub_can_use_also_after_a_renewal()
    {
        string publisher = Prerequisite.Program("mosquitto_pub");
        File.AppendAllText(SitePath, "[broker]\nlisten = '127.0.0.1:0'\ntls = true\n");
        string outFolder = _folder.PathOf("north");
        (await RunAsync("security", "station", "north", "--out", outFolder, "--host", "pumps.example")).Succeeded();
        CliRun renewal = (await RunAsync("security", "init", "--json")).Succeeded();
        await using CompanionHost host = await CompanionHost.StartAsync(
            new CompanionOptions(SiteFile.Read(SitePath), _folder.PathOf("data")) { Urls = ["http://127.0.0.1:0"] });

        using var client = new ChildProcess(
            publisher, "-h", "127.0.0.1", "-p", $"{host.Broker.Port}", "--cafile", _folder.PathOf("north/ca.pem"),
            "-u", "demo/north", "-P", File.ReadAllLines(_folder.PathOf("north/password.txt"))[0], "-q", "1", "-t",
            "edgepump/v1/demo/north/event", "-m", """{"boot":1,"seq":1}""");

        Assert.True(await client.WaitForExitAsync() == 0, string.Join('\n', client.ErrorLines));
        Assert.Equal(2, (await ExportAsync("events")).Length);
        Assert.Equal(
            ("pumps.example", "admin"),
            (renewal.Json.GetProperty("hosts")[0].GetString(), renewal.Json.GetProperty("account").GetString()));
        string[] secrets = ["north/password.txt", "data/tls/ca.key", "data/tls/server.key", "data/edgepump.db"];
        foreach (string secret in secrets)
        {
            Assert.True(
                OperatingSystem.IsWindows()
                    || File.GetUnixFileMode(_folder.PathOf(secret)) == (UnixFileMode.UserRead | UnixFileMode.UserWrite),
                secret);
        }
    }

    private static void Send(CompanionHost host, string leaf, string json) =>
        host.Bus.Publish(new BusMessage($"edgepump/v1/demo/north/{leaf}", Encoding.UTF8.GetBytes(json)));

    private Task<CompanionHost> StartAsync() => CompanionHost.StartAsync(
        new CompanionOptions(SiteFile.Read(SitePath), _folder.PathOf("data"))
        {
            Urls = ["http://127.0.0.1:0"],
            Bus = new InMemoryBus(),
        });

    private Task<CliRun> RunAsync(params string[] words) =>
        CliRun.RunAsync([.. words, "--site", SitePath, "--data", _folder.PathOf("data")]);

    private async Task<string[]> ExportAsync(params string[] words)
    {
        (await RunAsync(["store", "export", .. words, "--out", _folder.PathOf("out.csv")])).Succeeded();
        return File.ReadAllLines(_folder.PathOf("out.csv"));
    }
}
