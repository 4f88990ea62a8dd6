using System.Net;
using System.Net.Security;
using System.Security.Cryptography.X509Certificates;
using EdgePump.Companion.Alarms;
using EdgePump.Companion.Hosting;
using EdgePump.Companion.Messaging;
using EdgePump.Companion.Security;
using EdgePump.Companion.Sites;
using EdgePump.Companion.Storage;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Time.Testing;

namespace EdgePump.Companion.Tests.Security;

public sealed class NetworkEndpointsTests(NetworkEndpointsTests.SiteCertificates tls)
    : IClassFixture<NetworkEndpointsTests.SiteCertificates>
{
    // These only ask the guard: nothing is ever opened beyond loopback.
    [Theory]
    [InlineData("http://0.0.0.0:8080", "127.0.0.1:1883", true, "must be https")]
    [InlineData("https://*:8443", "127.0.0.1:1883", false, "there is no certificate")]
    [InlineData("http://localhost:8080", "0.0.0.0:1883", false, "there is no certificate")]
    [InlineData("https://[::]:8443", "127.0.0.1:1883", true, "needs accounts")]
    [InlineData("http://localhost:8080", "0.0.0.0:8883", true, "needs accounts")]
    public void Listening_beyond_loopback_needs_TLS_and_accounts(
        string url,
        string broker,
        bool hasCertificate,
        string reason)
    {
        using var folder = new TempFolder();
        var site = new Site("demo") { Tls = hasCertificate ? (tls.Files.ServerFile, tls.Files.ServerKeyFile) : null };
        var options = new CompanionOptions(site, folder.Root) { Urls = [url], BrokerListen = IPEndPoint.Parse(broker) };
        using Store store = new DataFolder(folder.Root).OpenStore(site, NullLogger.Instance);

        InputException refusal = Assert.Throws<InputException>(() =>
            new NetworkEndpoints(options, new DataFolder(folder.Root)).RequireAccounts(
                new AccountStore(store, TimeProvider.System)));

        Assert.Contains(reason, refusal.Message);
    }

    [Fact]
    public void By_default_everything_is_on_loopback()
    {
        var endpoints = new NetworkEndpoints(new CompanionOptions(new Site("demo"), "data"), new DataFolder("data"));

        Assert.Equal(
            ["127.0.0.1:8080", "127.0.0.1:1883"],
            [endpoints.Web.Single().EndPoint.ToString(), endpoints.BrokerListen.ToString()]);
    }

    [Fact]
    public async Task With_TLS_only_clients_that_trust_the_sites_authority_connect()
    {
        await using TestCompanion companion = await TestCompanion.StartAsync(
            $"[broker]\nlisten = '127.0.0.1:0'\ntls = true\n[tls]\ncertificate_file = "
                + $"'{tls.Files.ServerFile}'\nkey_file = "
                + $"'{tls.Files.ServerKeyFile}'",
            options => options with { Urls = ["https://127.0.0.1:0"] });
        BrokerAddress broker = companion.Host.Broker with
        {
            User = "demo/north",
            Password = await companion.AddAccountAsync("north", Role.Station),
        };
        var trust = new X509ChainPolicy
        {
            TrustMode = X509ChainTrustMode.CustomRootTrust,
            RevocationMode = X509RevocationMode.NoCheck,
        };
        trust.CustomTrustStore.ImportFromPemFile(tls.Files.AuthorityFile);
        using var browser = new HttpClient(
            new SocketsHttpHandler
            {
                UseProxy = false,
                SslOptions = new SslClientAuthenticationOptions { CertificateChainPolicy = trust },
            });

        await using MqttBus station = await MqttBus.ConnectAsync(
            broker with
            {
                AuthorityFile = tls.Files.AuthorityFile,
            });
        Inbox acks = station.Collect("north/event/ack");
        station.Send("north/event", new { Boot = 1, Seq = 1 }, reliable: true);

        await acks.FirstAsync();
        Assert.Contains("\"station\":\"north\"", await browser.GetStringAsync(companion.Url + "/api/v1/events"));
        await Assert.ThrowsAsync<CannotCompleteException>(() => MqttBus.ConnectAsync(broker));
        await Assert.ThrowsAsync<CannotCompleteException>(() => MqttBus.ConnectAsync(broker with { UsesTls = false }));
    }

    [Fact]
    public async Task A_certificate_near_its_end_raises_an_alarm()
    {
        var time = new FakeTimeProvider(DateTimeOffset.UtcNow.AddDays(800));
        await using TestCompanion companion = await TestCompanion.StartAsync(
            $"[tls]\ncertificate_file = '{tls.Files.ServerFile}'\nkey_file = '{tls.Files.ServerKeyFile}'",
            options => options with { Urls = ["https://127.0.0.1:0"], Bus = new InMemoryBus(), Time = time });

        await Wait.UntilAsync(() => companion.Get<AlarmManager>().Open.Count > 0, "the alarm");

        Assert.Equal("certificate", companion.Get<AlarmManager>().Open.Single().Kind);
    }

    public sealed class SiteCertificates : IDisposable
    {
        private readonly TempFolder _folder = new();

        public SiteCertificates() => Files.Issue("demo", ["localhost", "127.0.0.1"]);

        internal Certificates Files => new(_folder.Root, TimeProvider.System);

        public void Dispose() => _folder.Dispose();
    }
}
