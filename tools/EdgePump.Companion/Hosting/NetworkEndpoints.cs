using System.Net;
using System.Security.Cryptography.X509Certificates;
using EdgePump.Companion.Messaging;
using EdgePump.Companion.Security;
using EdgePump.Companion.Sites;
using EdgePump.Companion.Web;

namespace EdgePump.Companion.Hosting;

/// <summary>
/// Decides from the options and the site file where the web server and the broker listen, or which outside broker is
/// used. An address beyond loopback is refused unless there are a TLS certificate and accounts.
/// </summary>
internal sealed class NetworkEndpoints
{
    private const string Remedy = "Run 'edgepump security init' first.";

    public NetworkEndpoints(CompanionOptions options, DataFolder data)
    {
        BrokerSettings broker = options.Site.Broker;
        Web = [.. (options.Urls ?? options.Site.Urls).Select(WebAddress.Parse)];
        if (options.Bus is null)
        {
            // An option overrides the site file.
            OutsideBroker = options.BrokerListen is null ? options.Broker ?? broker.Outside?.Resolve() : null;
            BrokerListen = OutsideBroker is null ? options.BrokerListen ?? broker.Listen : null;
        }

        BrokerUsesTls = BrokerListen is not null && (broker.UsesTls || !BrokerIsOnLoopback);
        if (Web.Count == 0)
        {
            throw new InputException("No web address is given. Name one, such as http://127.0.0.1:8080.");
        }

        if (Web.FirstOrDefault(address => address is { IsOnLoopback: false, UsesTls: false }) is { } plain)
        {
            throw new InputException(
                $"{plain.Url} is beyond loopback, so it must be https. 'edgepump security init' makes a certificate.");
        }

        if (BrokerUsesTls || Web.Any(address => address.UsesTls))
        {
            Certificate = LoadCertificate(options, data);
        }
    }

    public IReadOnlyList<WebAddress> Web { get; }

    public bool WebIsOnLoopback => Web.All(address => address.IsOnLoopback);

    public BrokerAddress? OutsideBroker { get; }

    /// <summary>Null unless the broker is embedded.</summary>
    public IPEndPoint? BrokerListen { get; }

    public bool BrokerIsOnLoopback => BrokerListen is null || IPAddress.IsLoopback(BrokerListen.Address);

    public bool BrokerUsesTls { get; }

    public X509Certificate2? Certificate { get; }

    /// <summary>Throws when something listens beyond loopback and the site has no account to log in there.</summary>
    public void RequireAccounts(AccountStore accounts)
    {
        if ((!WebIsOnLoopback && !accounts.HasPeople) || (!BrokerIsOnLoopback && !accounts.HasAny))
        {
            throw new InputException(
                $"Listening beyond loopback needs accounts, and the site has none for it. {Remedy}");
        }
    }

    private static X509Certificate2 LoadCertificate(CompanionOptions options, DataFolder data)
    {
        if (options.Site.Tls is { } named)
        {
            return Certificates.Load(named.CertificateFile, named.KeyFile);
        }

        var own = new Certificates(data.TlsFolder, options.Time);
        if (!File.Exists(own.ServerFile))
        {
            throw new InputException($"TLS is needed, and there is no certificate in {data.TlsFolder}. {Remedy}");
        }

        return Certificates.Load(own.ServerFile, own.ServerKeyFile);
    }
}
