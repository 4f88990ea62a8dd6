using System;
using EdgePump.Board.Chips;
using EdgePump.Station.Hardware;
using nanoFramework.Runtime.Native;

namespace EdgePump.Nano
{
    /// <summary>
    /// The DS3231. Its time also goes to the system clock, against which TLS checks the broker's certificate.
    /// </summary>
    internal sealed class BatteryClock : IWallClock
    {
        private readonly Ds3231 _chip;

        public BatteryClock(II2cBus bus)
        {
            _chip = new Ds3231(bus);
            SetSystemClock(_chip.ReadUtcMs());
        }

        public int UncertaintyMs => _chip.UncertaintyMs;

        public long ReadUtcMs() => _chip.ReadUtcMs();

        public void Adjust(long utcMs)
        {
            _chip.Adjust(utcMs);
            SetSystemClock(utcMs);
        }

        private static void SetSystemClock(long utcMs)
        {
            if (utcMs > 0)
            {
                Rtc.SetSystemTime(DateTime.FromUnixTimeSeconds(utcMs / 1000));
            }
        }
    }
}
