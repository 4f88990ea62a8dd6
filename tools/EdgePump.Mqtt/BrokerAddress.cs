using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using MQTTnet;
using MQTTnet.Formatter;

namespace EdgePump.Companion.Messaging;

/// <summary>Where a broker is and how to log in to it. <see cref="ToString"/> never shows the password.</summary>
public sealed record BrokerAddress(string Host, int Port, bool UsesTls = false)
{
    public const string UserVariable = "EDGEPUMP_BROKER_USER";
    public const string PasswordVariable = "EDGEPUMP_BROKER_PASSWORD";
    public const string AuthorityVariable = "EDGEPUMP_BROKER_CA";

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
        if (!Uri.TryCreate(url, UriKind.Absolute, out Uri? uri) || uri.Scheme is not ("mqtt" or "mqtts")
            || uri.Host.Length == 0 || uri.Port == 0 || uri.PathAndQuery != "/")
        {
            throw new InputException($"'{url[(url.LastIndexOf('@') + 1)..]}' is not a broker's address. "
                + "Write mqtt://HOST:PORT, or mqtts://HOST:PORT for TLS.");
        }

        bool usesTls = uri.Scheme == "mqtts";
        string[] login = uri.UserInfo.Length == 0 ? [] : [.. uri.UserInfo.Split(':', 2).Select(Uri.UnescapeDataString)];
        return new BrokerAddress(uri.IdnHost, uri.Port > 0 ? uri.Port : usesTls ? 8883 : 1883, usesTls)
        {
            User = login.ElementAtOrDefault(0) ?? Variable(UserVariable),
            Password = login.ElementAtOrDefault(1) ?? Variable(PasswordVariable),
            AuthorityFile = Variable(AuthorityVariable),
        };
    }

    public override string ToString() =>
        $"{(UsesTls ? "mqtts" : "mqtt")}://{(Host.Contains(':') ? $"[{Host}]" : Host)}:{Port}";

    public MqttClientOptionsBuilder ClientOptions(string clientId)
    {
        MqttClientOptionsBuilder options = new MqttClientOptionsBuilder()
            .WithTcpServer(Host, Port)
            .WithClientId(clientId)
            .WithProtocolVersion(MqttProtocolVersion.V311)
            .WithKeepAlivePeriod(TimeSpan.FromSeconds(15))
            .WithTimeout(TimeSpan.FromSeconds(15))
            .WithoutPacketFragmentation();
        if (User is not null)
        {
            options.WithCredentials(User, Password);
        }

        return UsesTls
            ? options.WithTlsOptions(tls =>
                tls.UseTls().WithRevocationMode(X509RevocationMode.NoCheck).WithTrustChain(Authorities()))
            : options;
    }

    private X509Certificate2Collection Authorities()
    {
        var authorities = new X509Certificate2Collection();
        try
        {
            if (AuthorityFile is not null)
            {
                authorities.ImportFromPem(TextFile.Read(AuthorityFile, InputFile.Megabyte).Text);
            }
        }
        catch (CryptographicException damaged)
        {
            throw InputException.InFile(AuthorityFile!, $"the certificate is damaged. {damaged.Message}");
        }

        return AuthorityFile is null || authorities.Count > 0
            ? authorities
            : throw InputException.InFile(AuthorityFile, "this file holds no PEM certificate.");
    }

    private static string? Variable(string name) =>
        Environment.GetEnvironmentVariable(name) is { Length: > 0 } value ? value : null;
}
