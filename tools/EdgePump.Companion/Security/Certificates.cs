using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace EdgePump.Companion.Security;

/// <summary>
/// Creates and loads the site's own certificate authority (CA), and the TLS server certificate that it signs. All are
/// PEM files in one folder.
/// </summary>
internal sealed class Certificates(string folder, TimeProvider time)
{
    private const int AuthorityYears = 30;

    // Apple's systems refuse a server certificate that lasts longer.
    private const int ServerDays = 825;

    // RSA, because every TLS build for the boards has it.
    private const int KeyBits = 2048;

    public string AuthorityFile => Path.Combine(folder, "ca.pem");

    public string ServerFile => Path.Combine(folder, "server.pem");

    public string ServerKeyFile => Path.Combine(folder, "server.key");

    private string AuthorityKeyFile => Path.Combine(folder, "ca.key");

    public static X509Certificate2 Load(string certificateFile, string keyFile)
    {
        try
        {
            // Windows cannot use a key for TLS that has never been in a PKCS #12 container.
            using X509Certificate2 pair = X509Certificate2.CreateFromPemFile(certificateFile, keyFile);
            return X509CertificateLoader.LoadPkcs12(pair.Export(X509ContentType.Pkcs12), null);
        }
        catch (Exception wrong) when (wrong is CryptographicException or ArgumentException)
        {
            throw InputException.InFile(
                certificateFile,
                $"this is not a PEM certificate whose key is {keyFile}. {wrong.Message}");
        }
    }

    /// <summary>The names that the server certificate holds now; none if there is none.</summary>
    public IReadOnlyList<string> ServerNames()
    {
        if (!File.Exists(ServerFile))
        {
            return [];
        }

        using X509Certificate2 server = Load(ServerFile, ServerKeyFile);
        List<string> names = [];
        foreach (var extension in server.Extensions.OfType<X509SubjectAlternativeNameExtension>())
        {
            names.AddRange(extension.EnumerateDnsNames());
            names.AddRange(extension.EnumerateIPAddresses().Select(address => address.ToString()));
        }

        return names;
    }

    /// <summary>
    /// Issues a new server certificate, and returns its expiry. An existing CA is kept, because stations trust it.
    /// </summary>
    public DateTimeOffset Issue(string site, IReadOnlyList<string> hosts)
    {
        X509Extension names = NamesOf(hosts);
        PrivateFile.CreateFolder(folder);
        using X509Certificate2 authority = FindAuthority() ?? MakeAuthority(site);
        using var key = RSA.Create(KeyBits);
        CertificateRequest request = Request(hosts[0], key, isAuthority: false);
        request.CertificateExtensions.Add(names);
        request.CertificateExtensions.Add(
            new X509EnhancedKeyUsageExtension([new Oid("1.3.6.1.5.5.7.3.1", "Server Authentication")], false));
        request.CertificateExtensions.Add(
            X509AuthorityKeyIdentifierExtension.CreateFromCertificate(authority, true, false));
        DateTimeOffset from = time.GetUtcNow().AddDays(-1);
        DateTimeOffset until = from.AddDays(ServerDays);
        using X509Certificate2 server = request.Create(authority, from, until, RandomNumberGenerator.GetBytes(16));
        PrivateFile.Write(ServerKeyFile, key.ExportPkcs8PrivateKeyPem() + "\n");
        OutputFile.WriteText(ServerFile, writer => writer.WriteLine(server.ExportCertificatePem()));
        return until;
    }

    private static X509Extension NamesOf(IReadOnlyList<string> hosts)
    {
        var names = new SubjectAlternativeNameBuilder();
        foreach (string host in hosts)
        {
            switch (Uri.CheckHostName(host))
            {
                case UriHostNameType.Dns:
                    names.AddDnsName(host);
                    break;
                case UriHostNameType.IPv4 or UriHostNameType.IPv6:
                    names.AddIpAddress(IPAddress.Parse(host));
                    break;
                default:
                    throw new InputException($"'{host}' is not a host name or an IP address.");
            }
        }

        return names.Build();
    }

    private static CertificateRequest Request(string commonName, RSA key, bool isAuthority)
    {
        var name = new X500DistinguishedNameBuilder();
        name.AddCommonName(commonName);
        var request = new CertificateRequest(name.Build(), key, HashAlgorithmName.SHA256, RSASignaturePadding.Pkcs1);
        X509KeyUsageFlags usage = isAuthority
            ? X509KeyUsageFlags.KeyCertSign
            : X509KeyUsageFlags.DigitalSignature | X509KeyUsageFlags.KeyEncipherment;
        request.CertificateExtensions.Add(
            new X509BasicConstraintsExtension(isAuthority, isAuthority, 0, critical: true));
        request.CertificateExtensions.Add(new X509KeyUsageExtension(usage, critical: true));
        request.CertificateExtensions.Add(new X509SubjectKeyIdentifierExtension(request.PublicKey, critical: false));
        return request;
    }

    // A CA that has lost one of its two files is never replaced silently: every station would have to be provisioned
    // again.
    private X509Certificate2? FindAuthority() =>
        (File.Exists(AuthorityFile), File.Exists(AuthorityKeyFile)) switch
        {
            (true, true) => Load(AuthorityFile, AuthorityKeyFile),
            (false, false) => null,
            (bool hasCertificate, _) => throw InputException.InFile(
                hasCertificate ? AuthorityKeyFile : AuthorityFile,
                "this half of the site's CA is missing. Put it back, "
                    + "or remove the folder for a new CA that no station trusts yet."),
        };

    private X509Certificate2 MakeAuthority(string site)
    {
        using var key = RSA.Create(KeyBits);
        DateTimeOffset now = time.GetUtcNow();
        X509Certificate2 authority = Request($"EdgePump {site} CA", key, isAuthority: true)
            .CreateSelfSigned(now.AddDays(-2), now.AddYears(AuthorityYears));
        PrivateFile.Write(AuthorityKeyFile, key.ExportPkcs8PrivateKeyPem() + "\n");
        OutputFile.WriteText(AuthorityFile, writer => writer.WriteLine(authority.ExportCertificatePem()));
        return authority;
    }
}
