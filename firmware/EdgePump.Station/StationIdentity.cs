using System;
using EdgePump.Protocol;

namespace EdgePump.Station
{
    /// <summary>Who a station is, and how this run of it began.</summary>
    public sealed class StationIdentity
    {
        /// <param name="entropy">
        /// Random bits, new at every start, so that a replaced board does not repeat a boot number.
        /// </param>
        public StationIdentity(string site, string id, long entropy)
        {
            if (!Topics.IsValidId(site) || !Topics.IsValidId(id))
            {
                throw new ArgumentException("A site or station id " + Topics.IdRule + ".");
            }

            Site = site;
            Id = id;
            Entropy = entropy;
        }

        public string Site { get; }

        public string Id { get; }

        public long Entropy { get; }

        public string ResetCause { get; set; } = "unknown";

        /// <summary>Set at provisioning: protected changes need no commissioning key.</summary>
        public bool AllowsRemoteProtection { get; set; }
    }
}
