using EdgePump.Station.Provisioning;

namespace EdgePump.Station.Link
{
    /// <summary>The Wi-Fi or Ethernet interface of a board that has no operating system to bring it up.</summary>
    public interface INetwork
    {
        /// <summary>
        /// Returns once the interface has an address under these settings, and throws if it gets none.
        /// </summary>
        void Join(Provision provision);
    }
}
