using EdgePump.Control;
using EdgePump.Protocol;

namespace EdgePump.Station.Storage
{
    /// <summary>
    /// Checks a state record before any of it is put in force. Version 1 is the version (1 byte), the count of boots
    /// (4), the <see cref="StateFlags"/> (4), four run hours, the learned head-loss curve and the recent commands.
    /// More fields may follow, and firmware that does not know them passes over them.
    /// </summary>
    internal static class StateRecord
    {
        public const int FormatVersion = 1;

        private const string CutShort = "the stored trips and stop are cut short";
        private const string Nonsense = "the stored trips and stop make no sense";
        private const int CurveBands = 16;
        private const double MostRunHours = 1e7;

        public static bool IsNewer(byte[] bytes) => bytes.Length > 0 && bytes[0] > FormatVersion;

        /// <summary>Why the record cannot be used, or null.</summary>
        public static string? FindDefect(byte[] bytes)
        {
            if (IsNewer(bytes))
            {
                return "the trips and stop were stored by newer firmware";
            }

            var record = new RecordReader(bytes);
            bool isSound = record.Read(1) == FormatVersion;
            isSound &= record.Read(4) > 0;
            isSound &= StateFlags.AreKnown((int)record.Read(4));
            for (int pump = 0; pump < ProcessValues.MaxPumps; pump++)
            {
                double hours = record.ReadNumber();
                isSound &= hours >= 0 && hours <= MostRunHours;
            }

            SkipCurve(record);
            isSound &= CommandLog.Skip(record);
            if (record.IsCutShort)
            {
                return CutShort;
            }

            return isSound ? null : Nonsense;
        }

        /// <summary>The flags of a record that has no flaw.</summary>
        public static int FlagsOf(byte[] bytes)
        {
            var record = new RecordReader(bytes);
            record.Read(1);
            record.Read(4);
            return (int)record.Read(4);
        }

        // The exponent, then each band's count of samples, flow and head loss.
        private static void SkipCurve(RecordReader record)
        {
            record.ReadNumber();
            for (int band = 0; band < CurveBands; band++)
            {
                record.Read(2);
                record.ReadNumber();
                record.ReadNumber();
            }
        }
    }
}
