namespace EdgePump.Protocol
{
    /// <summary>
    /// Values by local time of day and season: <c>06:00=38 22:00=30; 06-01..09-30 06:00=41 23:00=32</c>.
    /// Each value holds until the next, across midnight. The last section whose dates hold today is used.
    /// </summary>
    public sealed class DaySchedule
    {
        internal const int MaxLength = 300;
        internal const string Form = "must be like 06:00=38 22:00=30; 06-01..09-30 06:00=41 23:00=32, with rising times";

        private const string Separators = " ,";

        private readonly short[] _minutes;
        private readonly double[] _values;
        private int _count;
        private int _firstDay = 101;
        private int _lastDay = 1231;
        private DaySchedule? _later;

        private DaySchedule(int capacity)
        {
            _minutes = new short[capacity];
            _values = new double[capacity];
        }

        /// <summary>The schedule, or null when the text is malformed or a value is outside the range. It may be empty.</summary>
        public static DaySchedule? Parse(string text, double min, double max)
        {
            var cursor = new TextCursor(text);
            string section = cursor.TakeUntil(";");
            var schedule = new DaySchedule(section.Length / "0:0=0".Length);
            if (!schedule.Read(new TextCursor(section), min, max))
            {
                return null;
            }

            if (!cursor.Take(';'))
            {
                return schedule;
            }

            schedule._later = schedule._count > 0 ? Parse(cursor.TakeUntil(""), min, max) : null;
            return schedule._later == null ? null : schedule;
        }

        /// <summary>The value at a <see cref="LocalTime"/>, or the default when the time is unknown or nothing applies.</summary>
        public double ValueAt(int localMinutes, double defaultValue)
        {
            if (localMinutes < 0 || _count == 0)
            {
                return defaultValue;
            }

            int today = LocalTime.MonthDay(localMinutes);
            bool inSeason = _firstDay <= _lastDay ? today >= _firstDay && today <= _lastDay : today >= _firstDay || today <= _lastDay;
            double value = inSeason ? ValueAtMinute(localMinutes % LocalTime.MinutesPerDay) : defaultValue;
            return _later == null ? value : _later.ValueAt(localMinutes, value);
        }

        private double ValueAtMinute(int minute)
        {
            int entry = _count - 1;
            while (entry >= 0 && _minutes[entry] > minute)
            {
                entry--;
            }

            return _values[entry < 0 ? _count - 1 : entry];
        }

        private bool Read(TextCursor cursor, double min, double max)
        {
            bool dated = false;
            for (cursor.TakeAny(Separators); !cursor.AtEnd; cursor.TakeAny(Separators))
            {
                int lead = cursor.TakeCount(23);
                bool startsDates = _count == 0 && !dated && cursor.Next == '-';
                if (!(startsDates ? ReadDates(cursor, lead) : ReadEntry(cursor, lead, min, max)))
                {
                    return false;
                }

                dated |= startsDates;
            }

            return _count > 0 || !dated;
        }

        private bool ReadDates(TextCursor cursor, int firstMonth)
        {
            _firstDay = ReadDay(cursor, firstMonth);
            _lastDay = cursor.TakeAny(".") == ".." ? ReadDay(cursor, cursor.TakeCount(12)) : -1;
            return _firstDay > 0 && _lastDay > 0;
        }

        private static int ReadDay(TextCursor cursor, int month)
        {
            const int LeapYear = 2000;
            if (month < 1 || month > 12 || !cursor.Take('-'))
            {
                return -1;
            }

            int day = cursor.TakeCount(LocalTime.FirstDayOf(LeapYear, month + 1) - LocalTime.FirstDayOf(LeapYear, month));
            return day < 1 ? -1 : (month * 100) + day;
        }

        private bool ReadEntry(TextCursor cursor, int hour, double min, double max)
        {
            int minute = hour >= 0 && cursor.Take(':') ? cursor.TakeCount(59) : -1;
            double value = minute >= 0 && cursor.Take('=') ? NumberText.Parse(cursor.TakeUntil(Separators)) : double.NaN;
            int minuteOfDay = (hour * 60) + minute;
            if (double.IsNaN(value) || value < min || value > max || (_count > 0 && minuteOfDay <= _minutes[_count - 1]))
            {
                return false;
            }

            _minutes[_count] = (short)minuteOfDay;
            _values[_count++] = value;
            return true;
        }
    }
}
