using System.Numerics.Tensors;
using static EdgePump.Bursts.Flow.Forecasting.HourlyRecord;

namespace EdgePump.Bursts.Flow.Forecasting;

/// <summary>
/// What was known at one hour about those ahead: a first guess, its likely error, and the signs that may correct it.
/// </summary>
internal sealed class Outlook
{
    /// <summary>
    /// The usual weight of each sign for the first day, days 2 and 3, and later days, in the order of
    /// <see cref="FillSigns"/>. Fitted on the ten Ferrara zones (Alvisi et al. 2025) up to mid-July 2022; each zone's
    /// own record then adjusts them.
    /// </summary>
    public static readonly double[][] UsualWeights =
    [
        [0.20, 0, 0], // the last hour
        [0.04, 0.07, 0], // the last three hours
        [0.22, 0.20, 0.15], // the last six hours
        [0.11, 0.03, 0.05], // the last day
        [-0.18, -0.03, -0.02], // the last week
        [-0.31, -0.27, -0.17], // the last three weeks
        [0.10, 0.10, 0.09], // the last three nights
        [0.17, 0.07, 0.02], // about this hour, yesterday
        [0.25, 0.27, 0.26], // about this hour, the last few days
        [0.29, 0.30, 0.25], // this very hour, the last weeks
        [0.09, 0.11, 0.14], // about this hour, the last weeks
        [0.27, 0.24, 0.24], // about this hour, on days of this type
        [0.12, 0.17, 0.14], // how other weekdays of this type differ
        [0.05, 0.07, 0.08], // how the neighbouring hours differ
        [0.14, 0.14, 0.13], // a holiday keeps some of its weekday
        [0, 0.23, 0.28], // a day between a holiday and the weekend
        [0.16, 0.26, 0.28], // more heat than last week
        [0.04, 0.05, 0.09], // and its evening peak
        [-0.06, -0.15, -0.14], // wetter gardens than last week
        [0.05, 0, 0.04], // and their evening peak
        [-0.11, -0.14, -0.13], // rain in this hour
        [-0.08, -0.08, -0.03], // warmer than last week
    ];

    private const int RecentDays = 35;
    private const double TamedErrors = 2;
    private const int WateringHour = 21;

    private readonly HourlyRecord _record;
    private readonly HourlyWeather? _weather;
    private readonly int _origin;
    private readonly WeekPattern _pattern;
    private readonly double _level;
    private readonly double[] _scale;
    private readonly double[] _excess;
    private readonly double[] _latest;
    private readonly double[][] _byHour;
    private readonly double[][] _byDayType;
    private readonly double[] _lastWeeksWeather;

    public Outlook(HourlyRecord record, HourlyWeather? weather, int origin)
    {
        _record = record;
        _weather = weather;
        _origin = origin;
        _pattern = new WeekPattern(record, origin);
        _level = Robust.Median(_pattern.Excess.Reverse().Where(double.IsFinite).Take(Week));
        double[] excess = [.. _pattern.Excess.TakeLast(RecentDays * Day).Select(value => value - _level)];
        _scale = Scales(excess);
        _excess =
        [
            .. excess.Select(
                (value, at) => Math.Clamp(value, -TamedErrors * _scale[at % Day], TamedErrors * _scale[at % Day])),
        ];
        double nights = Robust.Mean([
            .. _excess.TakeLast(3 * Day).Where((_, at) => (origin + at) % Day is >= 1 and <= 4),
        ]);
        _latest = [Last(1), Last(3), Last(6), Last(Day), Last(Week), Last(3 * Week), Robust.OrZero(nights)];
        _byHour = [Blur(ByHour(1)), Blur(ByHour(3)), ByHour(10), Blur(ByHour(10))];
        _byDayType = [.. Enum.GetValues<DayType>().Select(type => Blur(ByHour(7, type)))];
        _lastWeeksWeather = weather is null
            ? []
            : [LastWeek(weather.Heat), LastWeek(weather.WetGardens), LastWeek(weather.TemperatureC)];
    }

    public double Guess(int ahead) => _pattern.Of(WeekdayAt(ahead), (_origin + ahead) % Day) + _level;

    public double Scale(int ahead) => _scale[ahead % Day];

    /// <summary>Each sign is in units of <see cref="Scale"/>.</summary>
    public void FillSigns(int ahead, Span<double> signs)
    {
        _latest.CopyTo(signs);
        signs[0] *= Math.Exp(-ahead / 2.0);
        signs[1] *= Math.Exp(-ahead / 8.0);
        for (int memory = 0; memory < _byHour.Length; memory++)
        {
            signs[7 + memory] = _byHour[memory][ahead % Day];
        }

        signs[11] = _byDayType[(int)DemandCalendar.TypeOfWeekday(WeekdayAt(ahead))][ahead % Day];
        FillCalendarSigns(ahead, signs[12..]);
        TensorPrimitives.Divide(signs[..16], Scale(ahead), signs[..16]);
        FillWeatherSigns(_origin + ahead, signs[16..]);
    }

    private static double[] Blur(double[] byHour) =>
        [
            .. byHour.Select(
                (value, hour) => (byHour[(hour + Day - 1) % Day] + (2 * value) + byHour[(hour + 1) % Day]) / 4),
        ];

    private int WeekdayAt(int ahead) => _record.Calendar.LivedWeekday(_record.DayOf(_origin + ahead));

    private void FillCalendarSigns(int ahead, Span<double> signs)
    {
        int day = _record.DayOf(_origin + ahead);
        int hour = (_origin + ahead) % Day;
        int lived = WeekdayAt(ahead);
        int weekday = DemandCalendar.Weekday(day);
        double usual = _pattern.Of(lived, hour);
        bool isBridge = (weekday == 0 && _record.Calendar.IsHoliday(day + 1))
            || (weekday == 4 && _record.Calendar.IsHoliday(day - 1));
        signs[0] = _pattern.OfDayType(lived, hour) - usual;
        signs[1] =
            (_pattern.Of(lived, (hour + Day - 1) % Day) + _pattern.Of(lived, (hour + 1) % Day) - (2 * usual)) / 4;
        signs[2] = _pattern.Of(weekday, hour) - usual;
        signs[3] = isBridge ? _pattern.Of(5, hour) - usual : 0;
    }

    // The factors bring each sign to about the size of the others.
    private void FillWeatherSigns(int hour, Span<double> signs)
    {
        signs.Clear();
        if (_weather is not null)
        {
            double evening = double.CosPi(2.0 * (hour - WateringHour) / Day);
            signs[0] = 0.3 * Robust.OrZero(_weather.Heat[hour] - _lastWeeksWeather[0]);
            signs[1] = signs[0] * evening;
            signs[2] = 3 * Robust.OrZero(_weather.WetGardens[hour] - _lastWeeksWeather[1]);
            signs[3] = signs[2] * evening;
            signs[4] = 3 * Robust.OrZero(_weather.Raining[hour]);
            signs[5] = 0.2 * Robust.OrZero(_weather.TemperatureC[hour] - _lastWeeksWeather[2]);
        }
    }

    private double LastWeek(double[] hourly) =>
        Robust.Mean(hourly.AsSpan(Math.Max(0, _origin - Week).._origin), leastShare: 0.5);

    private double Last(int hours) => Robust.OrZero(Robust.Mean(_excess.AsSpan(Math.Max(0, _excess.Length - hours))));

    private double[] Scales(double[] excess)
    {
        double[] errors = [.. excess.TakeLast(3 * Week).Select(Math.Abs)];
        double overall = Robust.Mean(errors) is var mean && double.IsNaN(mean) ? _pattern.TypicalError : mean;
        double[] byHour =
        [
            .. Enumerable
                .Range(0, Day)
                .Select(hour =>
                    Robust.Mean([.. Enumerable.Range(0, errors.Length / Day).Select(day => errors[(day * Day) + hour])])
                )
                .Select(error => double.IsNaN(error) ? overall : error),
        ];
        return Array.ConvertAll(Blur(byHour), error =>
            (0.7 * error) + (0.3 * overall) + (0.1 * _pattern.TypicalError) + 1e-9);
    }

    // The excess at each hour after the origin's, with older days fading.
    private double[] ByHour(double memoryDays, DayType? type = null)
    {
        double[] sums = new double[Day];
        double[] totals = new double[Day];
        int skipped = _pattern.Excess.Length - _excess.Length;
        double weight = 1;
        double fade = Math.Exp(-1 / memoryDays);
        for (int at = _excess.Length - 1; at >= 0; weight *= at-- % Day == 0 ? fade : 1)
        {
            if (!double.IsNaN(_excess[at]) && (type is null || type == _pattern.TypeAt(skipped + at)))
            {
                sums[at % Day] += weight * _excess[at];
                totals[at % Day] += weight;
            }
        }

        return [.. sums.Zip(totals, (sum, total) => sum / (total + 0.1))];
    }
}
