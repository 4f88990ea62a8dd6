namespace EdgePump.Protocol
{
    /// <summary>Reads a local time, given as minutes since 1970-01-01 00:00, in the Gregorian calendar.</summary>
    public static class LocalTime
    {
        /// <summary>Stands for the local time while the station does not know it.</summary>
        public const int Unknown = -1;

        public const int MinutesPerDay = 1440;

        private const int DaysFromYearZeroTo1970 = 719468;

        /// <summary>The date as month times 100 plus day, such as 1231.</summary>
        internal static int MonthDay(int minutes)
        {
            int days = minutes / MinutesPerDay;
            int year = YearOf(days);
            int month = 12;
            while (FirstDayOf(year, month) > days)
            {
                month--;
            }

            return (month * 100) + days - FirstDayOf(year, month) + 1;
        }

        internal static int YearOf(int days)
        {
            int year = 1970 + (days / 365);
            return FirstDayOf(year, 1) > days ? year - 1 : year;
        }

        /// <summary>Days since 1970. Month 13 is the next January.</summary>
        internal static int FirstDayOf(int year, int month)
        {
            // Counting from March puts the leap day last, and the months then have 153 days in every five.
            int marchYear = month <= 2 ? year - 1 : year;
            int monthsFromMarch = month <= 2 ? month + 9 : month - 3;
            int dayOfMarchYear = ((153 * monthsFromMarch) + 2) / 5;
            return (marchYear * 365)
                + (marchYear / 4)
                - (marchYear / 100)
                + (marchYear / 400)
                + dayOfMarchYear
                - DaysFromYearZeroTo1970;
        }

        /// <summary>0 is Sunday.</summary>
        internal static int WeekdayOf(int days) => (days + 4) % 7;
    }
}
