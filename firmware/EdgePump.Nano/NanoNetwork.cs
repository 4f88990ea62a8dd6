using System;
using System.Net.NetworkInformation;
using System.Threading;
using EdgePump.Station.Link;
using EdgePump.Station.Provisioning;

namespace EdgePump.Nano
{
    /// <summary>
    /// Gives a network interface its address, fixed or by DHCP. nanoFramework's network helpers are not used, because
    /// they keep a fixed address once it has been set, and so could not go back to DHCP.
    /// </summary>
    public class NanoNetwork : INetwork
    {
        private const int AddressWaitS = 20;

        private readonly NetworkInterfaceType _type;
        private Provision? _applied;
        private bool _isAssociated;

        public NanoNetwork(NetworkInterfaceType type) => _type = type;

        public void Join(Provision provision)
        {
            if (provision == _applied && _isAssociated && HasAddress())
            {
                return;
            }

            // Applying writes to flash, so it is not repeated with each attempt.
            if (provision != _applied)
            {
                Apply(provision, Interface());
                _applied = provision;
            }

            _isAssociated = false;
            Associate(provision);
            _isAssociated = true;
            for (int waitedS = 0; !HasAddress(); waitedS++)
            {
                if (waitedS == AddressWaitS)
                {
                    throw new InvalidOperationException("the network gave no address");
                }

                Thread.Sleep(1000);
            }
        }

        /// <summary>Joins an access point, or throws. A cable needs nothing.</summary>
        protected virtual void Associate(Provision provision)
        {
        }

        private static void Apply(Provision provision, NetworkInterface network)
        {
            if (provision.Address.Length > 0)
            {
                network.EnableStaticIPv4(provision.Address, provision.Netmask, provision.Gateway);
                network.EnableStaticIPv4Dns(new[] { provision.Dns.Length > 0 ? provision.Dns : provision.Gateway });
            }
            else if (!network.IsDhcpEnabled)
            {
                network.EnableDhcp();
            }
        }

        // A fixed address is there even without a link.
        private bool HasAddress() => NetworkInterface.GetIsNetworkAvailable() && Interface().IPv4Address != "0.0.0.0";

        private NetworkInterface Interface()
        {
            foreach (NetworkInterface network in NetworkInterface.GetAllNetworkInterfaces())
            {
                if (network.NetworkInterfaceType == _type)
                {
                    return network;
                }
            }

            throw new InvalidOperationException("this firmware image has no such network interface");
        }
    }
}
