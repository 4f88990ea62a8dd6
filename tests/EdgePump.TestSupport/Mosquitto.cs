namespace EdgePump.TestSupport;

/// <summary>A real Mosquitto broker on a free loopback port.</summary>
public sealed class Mosquitto : IDisposable
{
    private readonly string _program = Prerequisite.Program("mosquitto");
    private readonly TempFolder _folder = new();
    private readonly string _configPath;
    private ChildProcess? _process;

    private Mosquitto(string settings)
    {
        // Started by root, Mosquitto would become another user, who cannot read the test's files.
        _configPath = _folder.Write(
            "mosquitto.conf",
            $"user {Environment.UserName}\nlistener {Port} 127.0.0.1\n{settings}\n");
    }

    public int Port { get; } = Loopback.FreePort();

    public string Url => $"mqtt://127.0.0.1:{Port}";

    public static async Task<Mosquitto> StartAsync(string settings = "allow_anonymous true")
    {
        var broker = new Mosquitto(settings);
        await broker.RestartAsync();
        return broker;
    }

    public async Task RestartAsync()
    {
        Kill();
        var process = new ChildProcess(_program, "-c", _configPath);
        _process = process;
        await Wait.UntilAsync(() => process.HasExited || Loopback.IsListening(Port), "Mosquitto to listen");
        if (process.HasExited)
        {
            throw new InvalidOperationException("Mosquitto stopped: " + string.Join('\n', process.ErrorLines));
        }
    }

    public void Kill() => _process?.Dispose();

    public void Dispose()
    {
        Kill();
        _folder.Dispose();
    }
}
