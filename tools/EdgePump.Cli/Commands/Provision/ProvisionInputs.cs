using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using EdgePump.Common;

namespace EdgePump.Cli.Commands.Provisioning;

/// <summary>Reads what a technician supplies for a board. No message quotes a secret.</summary>
internal static class ProvisionInputs
{
    private const int LimitBytes = InputFile.Megabyte;

    /// <summary>The one line of a file, or of standard input for "-". Spaces are part of the secret.</summary>
    public static string ReadSecret(string? path, TextReader standardInput)
    {
        if (path is null)
        {
            return "";
        }

        bool isStandardInput = path == "-";
        string[] lines = isStandardInput ? [standardInput.ReadLine() ?? ""] : TextFile.Read(path, LimitBytes).Lines();
        string[] filledLines = [.. lines.Where(line => !string.IsNullOrWhiteSpace(line))];
        if (filledLines is not [string secret] || secret.Any(char.IsControl))
        {
            string source = isStandardInput ? "standard input" : path;
            throw InputException.InFile(source, "expected the password alone, on one line.");
        }

        return secret;
    }

    /// <summary>Returns a file's certificates as PEM. A private key or notes in the same file are left out.</summary>
    public static string ReadAuthority(string path)
    {
        ReadOnlyMemory<byte> bytes = InputFile.ReadBytes(path, LimitBytes);
        X509Certificate2Collection certificates = [];
        try
        {
            // A DER certificate begins with an ASN.1 sequence that has two bytes of length.
            if (bytes.Span is [0x30, 0x82, ..])
            {
                certificates.Add(X509CertificateLoader.LoadCertificate(bytes.Span));
            }
            else
            {
                certificates.ImportFromPem(TextFile.Decode(bytes.Span, path).Text);
            }
        }
        catch (CryptographicException)
        {
            throw InputException.InFile(path, "the certificate is damaged.");
        }

        if (certificates.Count == 0)
        {
            throw InputException.InFile(path, "this file holds no certificate.");
        }

        if (certificates.All(certificate => certificate.NotAfter <= DateTime.Now))
        {
            throw InputException.InFile(path, "the certificate has expired.");
        }

        return certificates.ExportCertificatePems() + "\n";
    }

    /// <summary>Turns 192.168.1.20/24 into the address and 255.255.255.0. Both are empty for DHCP.</summary>
    public static (string Address, string Netmask) SplitAddress(string? withPrefix)
    {
        if (withPrefix is null)
        {
            return ("", "");
        }

        if (withPrefix.Split('/') is not [string address, string prefix]
            || !int.TryParse(prefix, out int bits) || bits is < 1 or > 30)
        {
            throw new InputException("--address needs its prefix length, from 1 to 30, as in 192.168.1.20/24.");
        }

        uint mask = uint.MaxValue << (32 - bits);
        return (address, $"{mask >> 24}.{(mask >> 16) & 255}.{(mask >> 8) & 255}.{mask & 255}");
    }
}
