namespace EdgePump.Protocol
{
    /// <summary>
    /// Values by local time of day and season: <c>06:00=38 22:00=30; 06-01..09-30 06:00=41 23:00=32</c>.
    /// Each value holds until the next time of day, across midnight, in whatever order they are written. The last
    /// section whose dates hold today is used.
    /// </summary>
    public sealed class DaySchedule
    {
        internal const int MaxLength = 300;
        internal const string Form =
            "must be like 06:00=38 22:00=30; 06-01..09-30 06:00=41 23:00=32, with times up to 23:59";

        private const string Separators = " ,";

        private readonly short[] _minutes;
        private readonly double[] _values;
        private int _count;

        // The section's season, with each date as month times 100 plus day.
        private int _firstDay = 101;
        private int _lastDay = 1231;

        private int _repeatedMinute = -1;
        private DaySchedule? _nextSection;

        private DaySchedule(string section)
        {
            int capacity = section.Length / "0:0=0".Length;
            _minutes = new short[capacity];
            _values = new double[capacity];
        }

        /// <summary>The lowest value of all sections, for a schedule that is not empty.</summary>
        internal double Lowest { get; private set; } = double.MaxValue;

        internal double Highest { get; private set; } = double.MinValue;

        /// <summary>
        /// The schedule, or null when the text is malformed or a value is outside the range. It may be empty.
        /// </summary>
        public static DaySchedule? Parse(string text, double min, double max)
        {
            var cursor = new TextCursor(text);
            string section = cursor.TakeUntil(";");
            var schedule = new DaySchedule(section);
            if (!schedule.Read(new TextCursor(section), min, max))
            {
                return null;
            }

            if (!cursor.Take(';'))
            {
                return schedule;
            }

            schedule._nextSection = schedule._count > 0 ? Parse(cursor.TakeUntil(""), min, max) : null;
            if (schedule._nextSection == null)
            {
                return null;
            }

            if (schedule._nextSection._count > 0)
            {
                schedule.WidenRange(schedule._nextSection.Lowest);
                schedule.WidenRange(schedule._nextSection.Highest);
            }

            return schedule;
        }

        /// <summary>
        /// The value at a <see cref="LocalTime"/>, or the default when the time is unknown or nothing applies.
        /// </summary>
        public double ValueAt(int localMinutes, double defaultValue)
        {
            if (localMinutes < 0 || _count == 0)
            {
                return defaultValue;
            }

            int today = LocalTime.MonthDay(localMinutes);
            bool inSeason =
                _firstDay <= _lastDay
                    ? today >= _firstDay && today <= _lastDay
                    : today >= _firstDay || today <= _lastDay;
            double value = inSeason ? ValueAtMinute(localMinutes % LocalTime.MinutesPerDay) : defaultValue;
            return _nextSection == null ? value : _nextSection.ValueAt(localMinutes, value);
        }

        /// <summary>Says which time a section of the text has twice, or returns null.</summary>
        internal static string? FindRepeatedTime(string text)
        {
            foreach (string section in text.Split(';'))
            {
                var schedule = new DaySchedule(section);
                schedule.Read(new TextCursor(section), double.MinValue, double.MaxValue);
                int minute = schedule._repeatedMinute;
                if (minute >= 0)
                {
                    return "has two entries for " + TwoDigits(minute / 60) + ":" + TwoDigits(minute % 60);
                }
            }

            return null;
        }

        private static string TwoDigits(int count) => (count < 10 ? "0" : "") + NumberText.Format(count);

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
            bool hasDates = false;
            for (cursor.TakeAny(Separators); !cursor.AtEnd; cursor.TakeAny(Separators))
            {
                int firstNumber = cursor.TakeCount(23);
                bool startsDates = _count == 0 && !hasDates && cursor.Next == '-';
                bool isRead = startsDates ? ReadDates(cursor, firstNumber) : ReadEntry(cursor, firstNumber, min, max);
                if (!isRead)
                {
                    return false;
                }

                hasDates |= startsDates;
            }

            return _count > 0 || !hasDates;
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

            int day = cursor.TakeCount(
                LocalTime.FirstDayOf(LeapYear, month + 1) - LocalTime.FirstDayOf(LeapYear, month));
            return day < 1 ? -1 : (month * 100) + day;
        }

        private bool ReadEntry(TextCursor cursor, int hour, double min, double max)
        {
            int minute = hour >= 0 && cursor.Take(':') ? cursor.TakeCount(59) : -1;
            double value =
                minute >= 0 && cursor.Take('=') ? NumberText.Parse(cursor.TakeUntil(Separators)) : double.NaN;
            return !double.IsNaN(value) && value >= min && value <= max && Insert((hour * 60) + minute, value);
        }

        /// <summary>Keeps the entries in order of time. Returns false for a time that is there already.</summary>
        private bool Insert(int minuteOfDay, double value)
        {
            int place = _count;
            while (place > 0 && _minutes[place - 1] > minuteOfDay)
            {
                _minutes[place] = _minutes[place - 1];
                _values[place] = _values[place - 1];
                place--;
            }

            if (place > 0 && _minutes[place - 1] == minuteOfDay)
            {
                _repeatedMinute = minuteOfDay;
                return false;
            }

            _minutes[place] = (short)minuteOfDay;
            _values[place] = value;
            _count++;
            WidenRange(value);
            return true;
        }

        private void WidenRange(double value)
        {
            Lowest = value < Lowest ? value : Lowest;
            Highest = value > Highest ? value : Highest;
        }
    }
}
