using System;
using EdgePump.Station.Hardware;

namespace EdgePump.Board.Chips
{
    /// <summary>
    /// The Maxim DS3231 battery-backed clock, kept in UTC for the years 2000 to 2099. A board without the chip simply
    /// has no time.
    /// </summary>
    public sealed class Ds3231 : IWallClock
    {
        public const int Address = 0x68;

        private const byte SecondsRegister = 0x00;
        private const byte StatusRegister = 0x0F;
        private const int OscillatorStopFlag = 0x80;
        private const int TwelveHourMode = 0x40;

        private readonly II2cBus _bus;

        public Ds3231(II2cBus bus) => _bus = bus;

        /// <summary>Its 2 ppm come to a minute in a year without a companion.</summary>
        public int UncertaintyMs => 60_000;

        public long ReadUtcMs()
        {
            try
            {
                byte[] registers = new byte[StatusRegister + 1];
                _bus.Write(Address, new[] { SecondsRegister });
                _bus.Read(Address, registers);
                bool isLost =
                    (registers[StatusRegister] & OscillatorStopFlag) != 0 || (registers[2] & TwelveHourMode) != 0;
                return isLost ? 0 : (Decode(registers).Ticks - DateTime.UnixEpoch.Ticks) / TimeSpan.TicksPerMillisecond;
            }
            catch (Exception)
            {
                // No chip, or registers that hold no date.
                return 0;
            }
        }

        public void Adjust(long utcMs)
        {
            // The chip keeps whole seconds, so half a second is added to round.
            var time = new DateTime(DateTime.UnixEpoch.Ticks + ((utcMs + 500) * TimeSpan.TicksPerMillisecond));
            try
            {
                _bus.Write(
                    Address,
                    new[]
                    {
                        SecondsRegister, ToBcd(time.Second), ToBcd(time.Minute), ToBcd(time.Hour),
                        ToBcd((int)time.DayOfWeek + 1), ToBcd(time.Day), ToBcd(time.Month), ToBcd(time.Year % 100),
                    });
                _bus.Write(Address, new byte[] { StatusRegister, 0 });
            }
            catch (Exception)
            {
                // No chip: the station has the companion's time anyway.
            }
        }

        private static DateTime Decode(byte[] registers) => new(
            2000 + FromBcd(registers[6]), FromBcd(registers[5] & 0x1F), FromBcd(registers[4]),
            FromBcd(registers[2]), FromBcd(registers[1]), FromBcd(registers[0]));

        private static int FromBcd(int bcd) => ((bcd >> 4) * 10) + (bcd & 0x0F);

        private static byte ToBcd(int value) => (byte)((value / 10 << 4) | (value % 10));
    }
}
