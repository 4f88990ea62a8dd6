using EdgePump.Protocol;

namespace EdgePump.Station.Provisioning
{
    /// <summary>
    /// What a board accepts. The provisioning command applies the same rules by reading back what it is about to write.
    /// </summary>
    internal static class ProvisionRules
    {
        private const int MaxTextLength = 253;

        public static string? Check(Provision provision) => CheckIdentity(provision) ?? CheckBroker(provision)
            ?? CheckWifi(provision) ?? CheckAddresses(provision);

        private static string? CheckIdentity(Provision provision) =>
            !Topics.IsValidId(provision.Site) ? "site " + Topics.IdRule
            : !Topics.IsValidId(provision.Station) ? "station " + Topics.IdRule
            : null;

        private static string? CheckBroker(Provision provision) =>
            provision.BrokerHost.Length is 0 or > MaxTextLength ? "broker_host must be 1 to 253 characters"
            : provision.BrokerPort < 1 ? "broker_port must be from 1 to 65535"
            : provision.Username.Length > MaxTextLength ? "username must be at most 253 characters"
            : provision.Password.Length > MaxTextLength ? "password must be at most 253 characters"
            : provision.Password.Length > 0 && provision.Username.Length == 0 ? "a password needs a username"
            : provision.CaPem.Contains("PRIVATE KEY") ? "ca_pem must not hold a private key"
            : provision.UsesTls && !provision.CaPem.Contains("-----BEGIN CERTIFICATE-----")
                ? "ca_pem must be a PEM certificate"
            : null;

        private static string? CheckWifi(Provision provision) =>
            Utf8.Encode(provision.WifiSsid).Length > 31 ? "wifi_ssid must be at most 31 bytes"
            : provision.WifiPassword.Length == 0 ? null
            : provision.WifiSsid.Length == 0 ? "a Wi-Fi password needs a wifi_ssid"
            : Utf8.Encode(provision.WifiPassword).Length is < 8 or > 63 ? "wifi_password must be 8 to 63 bytes"
            : null;

        private static string? CheckAddresses(Provision provision)
        {
            if (
                provision.Address.Length + provision.Netmask.Length + provision.Gateway.Length + provision.Dns.Length
                == 0)
            {
                return null;
            }

            long address = ParseIpv4(provision.Address);
            long netmask = ParseIpv4(provision.Netmask);
            long gateway = ParseIpv4(provision.Gateway);
            long hostBits = ~netmask & 0xFFFFFFFF;
            return address <= 0 ? "address must be an IPv4 address"
                : netmask <= 0 || (hostBits & (hostBits + 1)) != 0 ? "netmask must be an IPv4 netmask"
                : (address & hostBits) == 0 || (address & hostBits) == hostBits
                    ? "address must be a host of its network"
                : gateway < 0 || gateway == address || (gateway & netmask) != (address & netmask)
                    ? "gateway must be another host of that network"
                : provision.Dns.Length > 0 && ParseIpv4(provision.Dns) <= 0 ? "dns must be an IPv4 address"
                : null;
        }

        /// <summary>
        /// The address as a number, or -1. A leading zero is refused, since some stacks read it as octal.
        /// </summary>
        private static long ParseIpv4(string text)
        {
            string[] parts = text.Split('.');
            long address = parts.Length == 4 ? 0 : -1;
            for (int index = 0; address >= 0 && index < parts.Length; index++)
            {
                double part = NumberText.Parse(parts[index]);
                bool isOctet =
                    !double.IsNaN(part) && part >= 0 && part <= 255 && NumberText.Format((int)part) == parts[index];
                address = isOctet ? (address << 8) | (byte)part : -1;
            }

            return address;
        }
    }
}
