using EdgePump.Control;
using EdgePump.Protocol;

namespace EdgePump.Station.Hardware
{
    /// <summary>The pumps' drives or starters, counted from 0. No method may block.</summary>
    public interface IDrives
    {
        /// <summary>How many drives can be connected, at most 4.</summary>
        int Count { get; }

        /// <summary>Called between scans: before the first, and after each change of settings.</summary>
        void Configure(Settings settings);

        /// <summary>Called once in every scan, so that a fieldbus can move its exchange along.</summary>
        void Poll(long nowUs);

        /// <summary>
        /// Called when a command changes, and again at least once a second. In Hand a wired pump that runs is also told
        /// to run, ready for Auto, so its run relay must act only through the selector's Auto contact.
        /// </summary>
        void Command(int pump, bool run, double speedPct);

        DriveStatus ReadStatus(int pump);

        /// <summary>The speed that the drive reports, or NaN when it reports none.</summary>
        double ReadSpeedPct(int pump);
    }
}
