using EdgePump.Control;
using EdgePump.Protocol;
using EdgePump.Station.Scanning;

namespace EdgePump.Station.Storage
{
    /// <summary>
    /// Packs the <see cref="Latches"/> into the 32-bit word of the state record: the trips in bits 0 to 19, the sensors
    /// held for calibration in bits 20 to 25, and the flags below.
    /// </summary>
    internal static class StateFlags
    {
        public const int StateLost = 1 << 26;
        public const int CompanionHeard = 1 << 29;

        private const int HeldSignalsShift = 20;
        private const int HeldSignals = ((1 << Signals.Count) - 1) << HeldSignalsShift;
        private const int Trips = Alarms.TripMask & ((1 << HeldSignalsShift) - 1);
        private const int StateLostTrip = 1 << (int)Alarm.StateLost;

        // Firmware 0.1.0 does not know StateLost, so Stopped is set with it. This bit says that nobody sent a stop.
        private const int StoppedOnlyForLoss = 1 << 27;
        private const int Stopped = 1 << 28;
        private const int PermitWithdrawn = 1 << 30;

        private const int Known =
            Trips | HeldSignals | StateLost | StoppedOnlyForLoss | Stopped | CompanionHeard | PermitWithdrawn;

        public static bool AreKnown(int flags) => (flags & ~Known) == 0;

        public static int Pack(Latches latches)
        {
            int flags = (latches.Trips & Trips) | (latches.HeldSignals << HeldSignalsShift);
            flags |= latches.IsStopped ? Stopped : 0;
            flags |= latches.IsPermitWithdrawn ? PermitWithdrawn : 0;
            if ((latches.Trips & StateLostTrip) != 0)
            {
                flags |= StateLost | Stopped;
                flags |= latches.IsStopped ? 0 : StoppedOnlyForLoss;
            }

            return flags;
        }

        public static void Unpack(int flags, Latches into)
        {
            into.Trips = flags & Trips;
            into.Trips |= (flags & StateLost) != 0 ? StateLostTrip : 0;
            into.HeldSignals = (flags & HeldSignals) >> HeldSignalsShift;
            into.IsStopped = (flags & (Stopped | StoppedOnlyForLoss)) == Stopped;
            into.IsPermitWithdrawn = (flags & PermitWithdrawn) != 0;
        }
    }
}
