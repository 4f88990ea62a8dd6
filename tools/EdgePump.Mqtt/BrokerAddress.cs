using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using MQTTnet;
using MQTTnet.Formatter;

namespace EdgePump.Companion.Messaging;

/// <summary>Where a broker is and how to log in to it. <see cref="ToString"/> never shows the password.</summary>
public sealed record BrokerAddress(string Host, int Port, bool UsesTls = false)
{
    /// <summary>The environment variable for the user name, where the URL has none.</summary>
    public const string UserVariable = "EDGEPUMP_BROKER_USER";

    /// <summary>The environment variable for the password, where the URL has none.</summary>
    public const string PasswordVariable = "EDGEPUMP_BROKER_PASSWORD";

    /// <summary>The environment variable for <see cref="AuthorityFile"/>.</summary>
    public const string AuthorityVariable = "EDGEPUMP_BROKER_CA";

    private const int DefaultPort = 1883;
    private const int DefaultTlsPort = 8883;
    private static readonly TimeSpan KeepAlive = TimeSpan.FromSeconds(15);
    private static readonly TimeSpan CallTimeout = TimeSpan.FromSeconds(15);

    /// <summary>Null to connect without a login.</summary>
    public string? User { get; init; }

    public string? Password { get; init; }

    /// <summary>
    /// A PEM file of the authority that signed the broker's certificate; null for the system's authorities.
    /// </summary>
    public string? AuthorityFile { get; init; }

    /// <summary>
    /// Reads <c>mqtt[s]://[USER[:PASSWORD]@]HOST[:PORT]</c>. What it leaves out comes from the environment.
    /// </summary>
    public static BrokerAddress Parse(string url)
    {
        if (!Uri.TryCreate(url, UriKind.Absolute, out Uri? uri) || !IsBrokerUrl(uri))
        {
            string withoutLogin = url[(url.LastIndexOf('@') + 1)..];
            throw new InputException($"'{withoutLogin}' is not a broker's address. "
                + "Write mqtt://HOST:PORT, or mqtts://HOST:PORT for TLS.");
        }

        bool usesTls = uri.Scheme == "mqtts";
        string[] login = uri.UserInfo.Length == 0 ? [] : [.. uri.UserInfo.Split(':', 2).Select(Uri.UnescapeDataString)];
        int defaultPort = usesTls ? DefaultTlsPort : DefaultPort;
        return new BrokerAddress(uri.IdnHost, uri.Port > 0 ? uri.Port : defaultPort, usesTls)
        {
            User = login.ElementAtOrDefault(0) ?? Variable(UserVariable),
            Password = login.ElementAtOrDefault(1) ?? Variable(PasswordVariable),
            AuthorityFile = Variable(AuthorityVariable),
        };
    }

    /// <summary>The URL, without the login.</summary>
    public override string ToString()
    {
        string scheme = UsesTls ? "mqtts" : "mqtt";
        bool isIpv6 = Host.Contains(':');
        return isIpv6 ? $"{scheme}://[{Host}]:{Port}" : $"{scheme}://{Host}:{Port}";
    }

    /// <summary>MQTTnet's options for an MQTT 3.1.1 client of this broker, with the login and TLS.</summary>
    public MqttClientOptionsBuilder ClientOptions(string clientId)
    {
        MqttClientOptionsBuilder options = new MqttClientOptionsBuilder()
            .WithTcpServer(Host, Port)
            .WithClientId(clientId)
            .WithProtocolVersion(MqttProtocolVersion.V311)
            .WithKeepAlivePeriod(KeepAlive)
            .WithTimeout(CallTimeout)
            .WithoutPacketFragmentation();
        if (User is not null)
        {
            options.WithCredentials(User, Password);
        }

        if (UsesTls)
        {
            // A site's own authority publishes no revocation list.
            options.WithTlsOptions(tls =>
                tls.UseTls().WithRevocationMode(X509RevocationMode.NoCheck).WithTrustChain(ReadAuthorities()));
        }

        return options;
    }

    private static bool IsBrokerUrl(Uri uri) =>
        uri is { Scheme: "mqtt" or "mqtts", Host.Length: > 0, Port: not 0, PathAndQuery: "/" };

    private X509Certificate2Collection ReadAuthorities()
    {
        var authorities = new X509Certificate2Collection();
        if (AuthorityFile is null)
        {
            return authorities;
        }

        try
        {
            authorities.ImportFromPem(TextFile.Read(AuthorityFile, InputFile.Megabyte).Text);
        }
        catch (CryptographicException damaged)
        {
            throw InputException.InFile(AuthorityFile, $"the certificate is damaged. {damaged.Message}");
        }

        return authorities.Count > 0
            ? authorities
            : throw InputException.InFile(AuthorityFile, "this file holds no PEM certificate.");
    }

    private static string? Variable(string name) =>
        Environment.GetEnvironmentVariable(name) is { Length: > 0 } value ? value : null;
}
