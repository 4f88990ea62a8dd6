using System;
using EdgePump.Protocol;
using EdgePump.Station.Hardware;
using EdgePump.Station.Link;
using EdgePump.Station.Storage;

namespace EdgePump.Station.Provisioning
{
    /// <summary>
    /// Rolls back bad network settings, so that a station stays reachable. The settings that last reached a broker stay
    /// in flash. Until newly delivered ones have done so too, the station alternates between the two whenever one has
    /// failed for three minutes.
    /// </summary>
    public sealed class ProvisionTrial
    {
        internal const long AttemptPeriodUs = 180_000_000;

        // Flash slots 0 to 3 hold the station's settings and state. 4 and 5 hold the proven network settings.
        private const int ProvenSettingsSlot = 4;

        // This slot holds the CRC of the new settings if the last boot tried them.
        private const int TriedSlot = 6;
        private const int CrcBytes = 4;

        private readonly TwoSlotStore _store;
        private readonly LogWriter _log;
        private readonly Provision _newest;
        private Provision? _previous;
        private bool _isNewestProven;
        private bool _isAttemptRunning;
        private long _attemptEndsUs;

        private ProvisionTrial(TwoSlotStore store, LogWriter log, Provision newest, Provision? proven)
        {
            _store = store;
            _log = log;
            _newest = newest;
            InUse = newest;
            _isNewestProven = proven != null && AreSame(newest, proven);

            // A board that has become another station must not go back to its old site's broker.
            bool isSameStation = proven != null && proven.Site == newest.Site && proven.Station == newest.Station;
            _previous = isSameStation && !_isNewestProven ? proven : null;
        }

        /// <summary>
        /// The newest settings. The station's id and its permission for remote changes come from these, whichever
        /// network is in use.
        /// </summary>
        public Provision Newest => _newest;

        public Provision InUse { get; private set; }

        /// <summary>Null for a board that has never had valid settings.</summary>
        /// <param name="delivered">The provisioning file's bytes, if there is one.</param>
        public static ProvisionTrial? Open(byte[]? delivered, IFlash flash, LogWriter log)
        {
            var store = new TwoSlotStore(flash, ProvenSettingsSlot);
            var file = new ProvisionFile();
            Provision? proven = store.Load() is { } stored ? new ProvisionFile().Read(stored) : null;
            Provision? newest = delivered == null ? null : file.Read(delivered);
            if (file.Error != null)
            {
                log(Provision.FileName + " is ignored: " + file.Error + ".");
            }

            newest ??= proven;
            ProvisionTrial? trial = newest == null ? null : new ProvisionTrial(store, log, newest, proven);
            trial?.AlternateAcrossRestarts(flash);
            return trial;
        }

        /// <summary>The settings for the next attempt to connect.</summary>
        internal Provision Choose(long nowUs)
        {
            bool isAttemptOver = _isAttemptRunning && nowUs >= _attemptEndsUs;
            if (isAttemptOver && _previous != null)
            {
                InUse = InUse == _newest ? _previous : _newest;
                _log(
                    InUse == _newest
                        ? "Trying the new network settings again."
                        : "Going back to the previous network settings.");
            }

            if (isAttemptOver || !_isAttemptRunning)
            {
                _isAttemptRunning = true;
                _attemptEndsUs = nowUs + AttemptPeriodUs;
            }

            return InUse;
        }

        /// <summary>
        /// Stores the newest settings as proven, if they are in use. Call it only once a session has lasted, since a
        /// broker may accept a station and then drop it at once.
        /// </summary>
        internal void ConfirmStableSession()
        {
            _isAttemptRunning = false;
            if (InUse != _newest || _isNewestProven)
            {
                return;
            }

            _previous = null;
            try
            {
                _store.Save(ProvisionFile.Write(_newest));
                _isNewestProven = true;
            }
            catch (Exception failure)
            {
                _log("The working network settings could not be stored: " + failure.Message);
            }
        }

        // Bad settings can hang the board until its watchdog resets it, long before their three minutes are up.
        private void AlternateAcrossRestarts(IFlash flash)
        {
            if (_previous == null)
            {
                return;
            }

            try
            {
                byte[] newest = ProvisionFile.Write(_newest);
                long crc = Crc32.Of(newest, 0, newest.Length);
                bool wasTried = flash.Read(TriedSlot) is { } tried && new RecordReader(tried).Read(CrcBytes) == crc;
                if (wasTried)
                {
                    InUse = _previous;
                    _log(
                        "Starting on the previous network settings, "
                            + "since the new ones had not worked before the restart.");
                }

                // An inverted CRC does not match, so the next boot tries the new settings again.
                long marker = wasTried ? ~crc : crc;
                flash.Write(TriedSlot, new RecordWriter().Write(marker, CrcBytes).ToBytes());
            }
            catch (Exception failure)
            {
                _log("The trial of the network settings could not be stored: " + failure.Message);
            }
        }

        private static bool AreSame(Provision one, Provision other) =>
            TwoSlotStore.AreEqual(ProvisionFile.Write(one), ProvisionFile.Write(other));
    }
}
