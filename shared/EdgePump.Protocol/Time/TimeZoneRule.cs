namespace EdgePump.Protocol
{
    /// <summary>
    /// Converts UTC to local time by a POSIX TZ rule such as <c>CET-1CEST,M3.5.0,M10.5.0/3</c>, since a board has no
    /// room for the zone database. The rule's offsets are west of UTC, and the fields here are east of it.
    /// </summary>
    public sealed class TimeZoneRule
    {
        internal const string Form = "must be a POSIX TZ rule such as UTC0 or CET-1CEST,M3.5.0,M10.5.0/3";

        private const int Invalid = int.MinValue;
        private const int DefaultChangeMinute = 120;

        private int _standardMinutes;
        private int _summerMinutes;
        private Change? _summerStart;
        private Change? _summerEnd;

        private TimeZoneRule()
        {
        }

        /// <summary>The rule, or null when the text is none.</summary>
        public static TimeZoneRule? Parse(string text)
        {
            var cursor = new TextCursor(text);
            int west = SkipName(cursor) ? ReadMinutes(cursor, 24) : Invalid;
            if (west == Invalid)
            {
                return null;
            }

            var rule = new TimeZoneRule { _standardMinutes = -west };
            return cursor.AtEnd || rule.ReadSummer(cursor) ? rule : null;
        }

        /// <summary>The <see cref="LocalTime"/> at an instant after 1970.</summary>
        public int LocalMinutes(long utcMs)
        {
            int utcMinutes = (int)(utcMs / 60000);
            int standard = utcMinutes + _standardMinutes;
            if (_summerStart == null || _summerEnd == null)
            {
                return standard;
            }

            int year = LocalTime.YearOf(standard / LocalTime.MinutesPerDay);
            int start = _summerStart.LocalMinutesIn(year) - _standardMinutes;
            int end = _summerEnd.LocalMinutesIn(year) - _summerMinutes;
            bool isSummer =
                start < end ? utcMinutes >= start && utcMinutes < end : utcMinutes >= start || utcMinutes < end;
            return isSummer ? utcMinutes + _summerMinutes : standard;
        }

        /// <summary>
        /// The <see cref="LocalTime"/> for schedules, which never runs backwards: when the clock is put back, it stays
        /// at the last minute before the change until the clock has caught up. It needs no memory of the past, so it
        /// holds across a restart.
        /// </summary>
        public int ScheduleMinutes(long utcMs)
        {
            int minutes = LocalMinutes(utcMs);
            if (_summerStart == null || _summerEnd == null)
            {
                return minutes;
            }

            // Some zones, such as Ireland's, call the summer standard and put the clock back to leave it.
            bool isSummerAhead = _summerMinutes > _standardMinutes;
            Change back = isSummerAhead ? _summerEnd : _summerStart;
            int aheadMinutes = isSummerAhead ? _summerMinutes : _standardMinutes;
            int unchanged = (int)(utcMs / 60000) + aheadMinutes;
            int change = back.LocalMinutesIn(LocalTime.YearOf(minutes / LocalTime.MinutesPerDay));
            bool isRepeated = unchanged >= change && minutes < change;
            return isRepeated ? change - 1 : minutes;
        }

        private bool ReadSummer(TextCursor cursor)
        {
            if (!SkipName(cursor))
            {
                return false;
            }

            // Without an offset of its own, summer time is an hour ahead.
            int west = cursor.Next == ',' ? -_standardMinutes - 60 : ReadMinutes(cursor, 24);
            if (west == Invalid)
            {
                return false;
            }

            _summerMinutes = -west;
            _summerStart = Change.Read(cursor);
            _summerEnd = Change.Read(cursor);
            return _summerStart != null && _summerEnd != null && cursor.AtEnd;
        }

        private static bool SkipName(TextCursor cursor) => cursor.Take('<')
            ? cursor.TakeUntil(">").Length >= 3 && cursor.Take('>')
            : cursor.TakeUntil("0123456789+-,/_ ").Length >= 3;

        private static int ReadMinutes(TextCursor cursor, int maxHours)
        {
            int sign = cursor.Take('+') || !cursor.Take('-') ? 1 : -1;
            int hours = cursor.TakeCount(maxHours);
            int minutes = cursor.Take(':') ? cursor.TakeCount(59) : 0;
            return hours < 0 || minutes < 0 ? Invalid : sign * ((hours * 60) + minutes);
        }

        /// <summary>
        /// The yearly change to or from summer time: <c>,Mmonth.week.weekday/time</c>, where week 5 is the last.
        /// </summary>
        private sealed class Change
        {
            private int _month;
            private int _week;
            private int _weekday;
            private int _minute;

            public static Change? Read(TextCursor cursor)
            {
                var change = new Change
                {
                    _month = cursor.Take(',') && cursor.Take('M') ? cursor.TakeCount(12) : -1,
                    _week = cursor.Take('.') ? cursor.TakeCount(5) : -1,
                    _weekday = cursor.Take('.') ? cursor.TakeCount(6) : -1,
                    _minute = cursor.Take('/') ? ReadMinutes(cursor, 167) : DefaultChangeMinute,
                };
                return change._month >= 1 && change._week >= 1 && change._weekday >= 0 && change._minute != Invalid
                    ? change
                    : null;
            }

            public int LocalMinutesIn(int year)
            {
                int first = LocalTime.FirstDayOf(year, _month);
                int day = first + ((_weekday - LocalTime.WeekdayOf(first) + 7) % 7) + (7 * (_week - 1));
                if (day >= LocalTime.FirstDayOf(year, _month + 1))
                {
                    day -= 7;
                }

                return (day * LocalTime.MinutesPerDay) + _minute;
            }
        }
    }
}
