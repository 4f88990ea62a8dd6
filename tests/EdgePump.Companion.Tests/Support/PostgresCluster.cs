using Npgsql;

namespace EdgePump.Companion.Tests.Support;

/// <summary>A PostgreSQL cluster of the tests' own on a free loopback port, made when it is first asked for.</summary>
public sealed class PostgresCluster : IAsyncLifetime
{
    private readonly int _port = Loopback.FreePort();
    private readonly string _folder = Path.Combine(Path.GetTempPath(), $"edgepump-postgres-{Guid.NewGuid():N}");
    private bool _isRunning;
    private int _databases;

    public Task InitializeAsync() => Task.CompletedTask;

    public async Task<string> NewDatabaseAsync()
    {
        if (!Directory.Exists(_folder))
        {
            await RunAsync(
                "initdb", "--username=edgepump", "--auth=trust", "--no-sync", "--encoding=UTF8", "--locale=C");
            await StartAsync();
        }

        _databases++;
        string name = $"test{_databases}";
        await using var connection = new NpgsqlConnection(
            ConnectionString("postgres") + ";Pooling=false;GssEncryptionMode=Disable");
        await connection.OpenAsync();
        await using var create = new NpgsqlCommand($"CREATE DATABASE {name}", connection);
        await create.ExecuteNonQueryAsync();
        return ConnectionString(name);
    }

    public async Task StartAsync()
    {
        string settings = $"-p {_port} -h 127.0.0.1 -c unix_socket_directories= -c fsync=off -c jit=off";
        await RunAsync(
            "pg_ctl", "start", "--wait", "--timeout=120", "--log", Path.Combine(_folder, "log"), "-o", settings);
        _isRunning = true;
    }

    public async Task StopAsync()
    {
        _isRunning = false;
        await RunAsync("pg_ctl", "stop", "--wait", "--mode=fast");
    }

    public async Task DisposeAsync()
    {
        if (_isRunning)
        {
            await StopAsync();
        }

        if (Directory.Exists(_folder))
        {
            Directory.Delete(_folder, recursive: true);
        }
    }

    private string ConnectionString(string database) =>
        $"Host=127.0.0.1;Port={_port};Username=edgepump;Database={database}";

    private async Task RunAsync(string name, params string[] arguments)
    {
        const string Debian = "/usr/lib/postgresql";
        string[] folders = Directory.Exists(Debian)
            ? [.. Directory.GetDirectories(Debian).OrderDescending().Select(version => version + "/bin")]
            : [];
        string[] command = [Prerequisite.Program(name, folders), "-D", _folder, .. arguments];

        // PostgreSQL refuses to run as root.
        if (Environment.IsPrivilegedProcess && OperatingSystem.IsLinux())
        {
            command = [Prerequisite.Program("runuser"), "-u", "nobody", "--", .. command];
        }

        using var process = new ChildProcess(command[0], command[1..]);
        Assert.True(await process.WaitForExitAsync() == 0, string.Join('\n', process.ErrorLines));
    }
}
