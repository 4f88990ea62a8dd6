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
        internal const long TurnUs = 180_000_000;
        private const int FirstSlot = 4;
        private const int TriedSlot = 6;

        private readonly TwoSlotStore _store;
        private readonly LogWriter _log;
        private readonly Provision _newest;
        private Provision? _previous;
        private bool _isNewestProven;
        private bool _isTurnRunning;
        private long _turnEndsUs;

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
            var store = new TwoSlotStore(flash, FirstSlot);
            var file = new ProvisionFile();
            Provision? proven = store.Load() is { } stored ? new ProvisionFile().Read(stored) : null;
            Provision? newest = delivered == null ? null : file.Read(delivered);
            if (file.Error != null)
            {
                log(Provision.FileName + " is ignored: " + file.Error + ".");
            }

            newest ??= proven;
            ProvisionTrial? trial = newest == null ? null : new ProvisionTrial(store, log, newest, proven);
            trial?.TakeTurnsAcrossRestarts(flash);
            return trial;
        }

        /// <summary>The settings for the next attempt to connect.</summary>
        internal Provision Choose(long nowUs)
        {
            bool isTurnOver = _isTurnRunning && nowUs >= _turnEndsUs;
            if (isTurnOver && _previous != null)
            {
                InUse = InUse == _newest ? _previous : _newest;
                _log(
                    InUse == _newest
                        ? "Trying the new network settings again."
                        : "Going back to the previous network settings.");
            }

            if (isTurnOver || !_isTurnRunning)
            {
                _isTurnRunning = true;
                _turnEndsUs = nowUs + TurnUs;
            }

            return InUse;
        }

        /// <summary>
        /// Stores the settings in use as proven. Call it only once a session has lasted, since a broker may accept a
        /// station and then drop it at once.
        /// </summary>
        internal void Connected()
        {
            _isTurnRunning = false;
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
        private void TakeTurnsAcrossRestarts(IFlash flash)
        {
            if (_previous == null)
            {
                return;
            }

            try
            {
                byte[] newest = ProvisionFile.Write(_newest);
                long mark = Crc32.Of(newest, 0, newest.Length);
                bool wasTried = flash.Read(TriedSlot) is { } tried && new RecordReader(tried).Read(4) == mark;
                if (wasTried)
                {
                    InUse = _previous;
                    _log(
                        "Starting on the previous network settings, "
                            + "since the new ones had not worked before the restart.");
                }

                flash.Write(TriedSlot, new RecordWriter().Write(wasTried ? ~mark : mark, 4).ToBytes());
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
