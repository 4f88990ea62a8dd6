using System.Collections.Concurrent;
using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using EdgePump.Board.Tests.Simulated;
using EdgePump.Linux;
using EdgePump.Station.Provisioning;
using Microsoft.Extensions.Hosting.Systemd;

namespace EdgePump.Board.Tests;

/// <summary>The whole Linux service in real time, on a simulated cabinet and a real broker.</summary>
public sealed class LinuxStationTests : ISystemdNotifier, IDisposable
{
    private const string Password = "s3cret-of-north";
    private const string Prefix = "edgepump/v1/demo/north/";

    // A pump's start interval survives a restart, so it is set to its shortest, 30 s.
    private const string Commission = """
        {"id":"1","values":{
          "station.commissioned":true,"start.delay_s":0,"pump.min_rest_s":0,"pump.starts_per_hour":120}}
        """;

    private readonly TempFolder _folder = new();
    private readonly ConcurrentQueue<string> _notified = new();
    private readonly ConcurrentQueue<string> _log = new();
    private readonly int _plainPort = Loopback.FreePort();
    private Cabinet _cabinet;

    public bool IsEnabled => true;

    public void Notify(ServiceState state) => _notified.Enqueue(state.ToString());

    public void Dispose()
    {
        _cabinet?.Dispose();
        _folder.Dispose();
    }

    [SkippableFact]
    public async Task From_a_first_reading_over_TLS_to_a_running_pump_a_broker_restart_and_a_clean_stop()
    {
        using Mosquitto broker = await StartBrokerAsync();
        using ChildProcess watcher = Watch();
        await RunAsync(Provision(broker), async () =>
        {
            await SeeAsync(watcher, "telemetry", "\"discharge_m\":25,");
            Assert.False(_cabinet.IsHigh(_cabinet.Map.Run[0]));

            _cabinet.SetContact(_cabinet.Map.Key, closed: true);
            int edges = _cabinet.WatchdogEdges;
            await Wait.UntilAsync(() => _cabinet.WatchdogEdges > edges + 10, "the key to be read");
            using ChildProcess technician = Client("mosquitto_pub", "-t", Prefix + "config/set", "-m", Commission);
            await SeeAsync(watcher, "config/result", "\"ok\":true");
            await Wait.UntilAsync(
                () => _cabinet.IsHigh(_cabinet.Map.Run[0]) && _cabinet.Speeds[0].Code > 0,
                "the pump to start");

            await broker.RestartAsync();
            await Wait.UntilAsync(
                () => _log.Count(line => line.StartsWith("Connected", StringComparison.Ordinal)) >= 2,
                "a second connection");
            Assert.True(_cabinet.IsHigh(_cabinet.Map.Run[0]));
        });

        Assert.Equal((false, 0), (_cabinet.IsHigh(_cabinet.Map.Run[0]), _cabinet.Speeds[0].Code));
        Assert.Equal(["READY=1", "WATCHDOG=1"], _notified.Distinct());
        Assert.DoesNotContain(watcher.OutputLines.Concat(_log), line => line.Contains(Password));

        // Without its file and its broker, the station starts again from what it stored.
        broker.Kill();
        await RunAsync(null, () =>
            Wait.UntilAsync(() => _cabinet.IsHigh(_cabinet.Map.Run[0]), "the pump to start alone"));
    }

    [SkippableFact]
    public async Task The_broker_answers_a_probe_and_sends_the_will_of_a_dropped_connection()
    {
        using Mosquitto broker = await StartBrokerAsync();
        var transport = new MqttNetTransport();
        transport.Connect(Provision(broker), Prefix + "status", "gone", (_, _, _) => { });
        transport.Unsubscribe("never/subscribed");
        await Wait.UntilAsync(() => transport.Answers == 1, "the broker's answer");
        transport.Drop();

        using ChildProcess watcher = Watch();
        await SeeAsync(watcher, "status", "gone");
    }

    [SkippableTheory]
    [InlineData("password")]
    [InlineData("authority")]
    [InlineData("name")]
    public async Task A_wrong_password_authority_or_name_gets_no_connection(string wrong)
    {
        using Mosquitto broker = await StartBrokerAsync();
        Provision provision = Provision(broker);
        using X509Certificate2 stranger = Authority();
        provision.Password = wrong == "password" ? "guess" : Password;
        provision.CaPem = wrong == "authority" ? stranger.ExportCertificatePem() : provision.CaPem;
        provision.BrokerHost = wrong == "name" ? "localhost" : provision.BrokerHost;

        Exception refusal = Assert.ThrowsAny<Exception>(
            () => new MqttNetTransport().Connect(provision, Prefix + "status", "gone", (_, _, _) => { }));
        Assert.Contains(wrong == "password" ? "NotAuthorized" : "certificate", refusal.ToString());
    }

    private static X509Certificate2 Authority()
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest("CN=Site authority", key, HashAlgorithmName.SHA256);
        request.CertificateExtensions.Add(X509BasicConstraintsExtension.CreateForCertificateAuthority());
        return request.CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-2), DateTimeOffset.UtcNow.AddDays(2));
    }

    private static Task SeeAsync(ChildProcess watcher, string topic, string text) => Wait.UntilAsync(
        () => watcher.OutputLines.Any(
            line => line.StartsWith($"{Prefix}{topic} ", StringComparison.Ordinal) && line.Contains(text)),
        $"{text} on {topic}");

    private Provision Provision(Mosquitto broker) => new()
    {
        Site = "demo",
        Station = "north",
        BrokerHost = "127.0.0.1",
        BrokerPort = broker.Port,
        Username = "north",
        Password = Password,
        CaPem = File.ReadAllText(_folder.PathOf("ca.pem")),
    };

    private async Task RunAsync(Provision? provision, Func<Task> meanwhile)
    {
        var paths = new BoardPaths(_folder.Root, _folder.PathOf("provision.json"), _folder.PathOf("no-port"));
        File.Delete(paths.ProvisionFile);
        if (provision is not null)
        {
            File.WriteAllBytes(paths.ProvisionFile, ProvisionFile.Write(provision));
        }

        _cabinet?.Dispose();
        _cabinet = new Cabinet(() => Environment.TickCount64 * 1000);
        _cabinet.Adc.Milliamps[0] = 8;
        using var stop = new CancellationTokenSource();
        var service = new StationService(new LinuxBoard(_cabinet.Gpio, _cabinet.Bus, paths, _log.Enqueue), this);
        Task running = Task.Factory.StartNew(() => service.Run(stop.Token), TaskCreationOptions.LongRunning);
        try
        {
            await meanwhile();
        }
        finally
        {
            await stop.CancelAsync();
            await running;
        }
    }

    /// <summary>TLS for the station, and a plain listener for the technician.</summary>
    private async Task<Mosquitto> StartBrokerAsync()
    {
        using var accounts = new ChildProcess(
            Prerequisite.Program("mosquitto_passwd"), "-b", "-c", _folder.PathOf("accounts"), "north", Password);
        await accounts.WaitForExitAsync();
        using X509Certificate2 authority = Authority();
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest("CN=Broker", key, HashAlgorithmName.SHA256);
        var names = new SubjectAlternativeNameBuilder();
        names.AddIpAddress(IPAddress.Loopback);
        request.CertificateExtensions.Add(names.Build());
        using X509Certificate2 certificate =
            request.Create(authority, DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddDays(1), [1]);
        _folder.Write("ca.pem", authority.ExportCertificatePem());
        return await Mosquitto.StartAsync($"""
            certfile {_folder.Write("broker.pem", certificate.ExportCertificatePem())}
            keyfile {_folder.Write("broker.key", key.ExportPkcs8PrivateKeyPem())}
            listener {_plainPort} 127.0.0.1
            password_file {_folder.PathOf("accounts")}
            allow_anonymous false
            """);
    }

    private ChildProcess Watch() => Client("mosquitto_sub", "-v", "-t", "#");

    private ChildProcess Client(string program, params string[] arguments) =>
        new(
            Prerequisite.Program(program),
            ["-h", "127.0.0.1", "-p", $"{_plainPort}", "-u", "north", "-P", Password, .. arguments]);
}
