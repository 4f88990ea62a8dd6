using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using EdgePump.Common;

namespace EdgePump.Cli.Commands.Provisioning;

/// <summary>Reads what a technician supplies for a board. No message quotes a secret.</summary>
internal static class ProvisionInputs
{
    private const int LimitBytes = InputFile.Megabyte;

    /// <summary>The file's one line. Spaces are part of it.</summary>
    public static string ReadSecret(string? path, TextReader standardInput)
    {
        if (path is null)
        {
            return "";
        }

        string[] lines = path == "-" ? [standardInput.ReadLine() ?? ""] : TextFile.Read(path, LimitBytes).Lines();
        return
            lines.Where(line => !string.IsNullOrWhiteSpace(line)).ToArray() is [string secret]
            && !secret.Any(char.IsControl)
            ? secret
            : throw InputException.InFile(
                path == "-" ? "standard input" : path,
                "expected the password alone, on one line.");
    }

    /// <summary>The certificates alone, as PEM: a key or notes in the same file stay behind.</summary>
    public static string ReadAuthority(string path)
    {
        ReadOnlyMemory<byte> bytes = InputFile.ReadBytes(path, LimitBytes);
        X509Certificate2Collection certificates = [];
        try
        {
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

        return certificates.Any(certificate => certificate.NotAfter > DateTime.Now)
            ? certificates.ExportCertificatePems() + "\n"
            : throw InputException.InFile(path, "the certificate has expired.");
    }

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
