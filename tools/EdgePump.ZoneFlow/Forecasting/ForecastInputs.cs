using System.Numerics.Tensors;
using static EdgePump.Bursts.Flow.Forecasting.HourlyRecord;
using static EdgePump.Bursts.Flow.GapStatistics;

namespace EdgePump.Bursts.Flow.Forecasting;

/// <summary>
/// What is known at one hour, the origin, about each hour ahead: a base forecast, the likely size of its error, and 22
/// features from which a regression predicts that error.
/// </summary>
/// <remarks>
/// <code>
/// level          the median of flow - weekly profile, over the last 168 readings
/// base forecast  weekly profile + level
/// residual       flow - base forecast, for each hour of the last 35 days
/// error scale    0.7 mean |residual| around this hour of the day + 0.3 mean |residual| + 0.1 the profile's error
/// </code>
/// The error scale is a mix of the first two terms; the third is added so that a calm spell does not shrink it to zero.
/// Most features are means of past residuals, which are first clipped at two error scales. The others come from the
/// calendar and the weather. Arrays "by hour" begin at the origin's hour of the day, not at midnight.
/// </remarks>
internal sealed class ForecastInputs
{
    /// <summary>
    /// The default coefficient of each feature, in the order of <see cref="FillFeatures"/>: for the first day, for days
    /// 2 and 3, and for later days. They were fitted on the ten Ferrara zones (Alvisi et al. 2025) up to mid-July 2022.
    /// </summary>
    public static readonly double[][] DefaultCoefficients =
    [
        // The mean residual of:
        [0.20, 0, 0], // the last hour
        [0.04, 0.07, 0], // the last three hours
        [0.22, 0.20, 0.15], // the last six hours
        [0.11, 0.03, 0.05], // the last day
        [-0.18, -0.03, -0.02], // the last week
        [-0.31, -0.27, -0.17], // the last three weeks
        [0.10, 0.10, 0.09], // the last three nights

        // The mean residual:
        [0.17, 0.07, 0.02], // around this hour, mostly yesterday
        [0.25, 0.27, 0.26], // around this hour, in the last few days
        [0.29, 0.30, 0.25], // at this very hour, in the last weeks
        [0.09, 0.11, 0.14], // around this hour, in the last weeks
        [0.27, 0.24, 0.24], // around this hour, on days of this type

        // How this hour's profile differs from that of:
        [0.12, 0.17, 0.14], // all days of this type
        [0.05, 0.07, 0.08], // the neighbouring hours
        [0.14, 0.14, 0.13], // the weekday that a holiday falls on
        [0, 0.23, 0.28], // a Saturday, on a day between a holiday and the weekend

        // The weather, as HourlyWeather derives it from temperature and rain:
        [0.16, 0.26, 0.28], // more heat than last week
        [0.04, 0.05, 0.09], // the same, peaking in the evening
        [-0.06, -0.15, -0.14], // wetter soil than last week
        [0.05, 0, 0.04], // the same, peaking in the evening
        [-0.11, -0.14, -0.13], // rain in this hour
        [-0.08, -0.08, -0.03], // a higher temperature than last week
    ];

    // Where each group of features begins.
    private const int FirstByHourFeature = 7;
    private const int DayTypeFeature = 11;
    private const int FirstCalendarFeature = 12;
    private const int FirstWeatherFeature = 16;

    private const int ResidualDays = 35;
    private const double ClipErrorScales = 2;
    private const double LastHourFadeH = 2;
    private const double LastThreeHoursFadeH = 8;
    private const int WateringHour = 21;

    // Draws a mean toward zero where few readings stand behind it.
    private const double PriorWeight = 0.1;

    private readonly HourlyRecord _record;
    private readonly HourlyWeather? _weather;
    private readonly int _origin;
    private readonly WeeklyProfile _profile;
    private readonly double _level;
    private readonly double[] _errorScaleByHour;

    // Clipped, and for whole days that end at the origin.
    private readonly double[] _residuals;
    private readonly double[] _recentMeans;
    private readonly double[][] _meansByHour;
    private readonly double[][] _meansByDayTypeAndHour;
    private readonly double _lastWeekHeat;
    private readonly double _lastWeekSoilWetness;
    private readonly double _lastWeekTemperatureC;

    public ForecastInputs(HourlyRecord record, HourlyWeather? weather, int origin)
    {
        _record = record;
        _weather = weather;
        _origin = origin;
        _profile = new WeeklyProfile(record, origin);
        _level = Median(_profile.Residuals.Reverse().Where(double.IsFinite).Take(HoursPerWeek));

        double[] residuals = [.. _profile.Residuals.TakeLast(ResidualDays * HoursPerDay).Select(each => each - _level)];
        _errorScaleByHour = ErrorScalesByHour(residuals);
        _residuals = [.. residuals.Select(Clip)];
        _recentMeans =
        [
            MeanOfLast(1), MeanOfLast(3), MeanOfLast(6), MeanOfLast(HoursPerDay), MeanOfLast(HoursPerWeek),
            MeanOfLast(3 * HoursPerWeek), MeanOfLastNights(3),
        ];
        _meansByHour =
        [
            SmoothOverHours(MeansByHour(timeConstantDays: 1)),
            SmoothOverHours(MeansByHour(timeConstantDays: 3)),
            MeansByHour(timeConstantDays: 10),
            SmoothOverHours(MeansByHour(timeConstantDays: 10)),
        ];
        _meansByDayTypeAndHour =
            [.. Enum.GetValues<DayType>().Select(type => SmoothOverHours(MeansByHour(timeConstantDays: 7, type)))];
        if (weather is not null)
        {
            _lastWeekHeat = MeanOfLastWeek(weather.Heat);
            _lastWeekSoilWetness = MeanOfLastWeek(weather.SoilWetness);
            _lastWeekTemperatureC = MeanOfLastWeek(weather.TemperatureC);
        }
    }

    public static int FeatureCount => DefaultCoefficients.Length;

    public double BaseForecast(int hoursAhead) =>
        _profile.At(WeekdayAt(hoursAhead), (_origin + hoursAhead) % HoursPerDay) + _level;

    public double ErrorScale(int hoursAhead) => _errorScaleByHour[hoursAhead % HoursPerDay];

    /// <summary>The features that are flows are divided by the error scale, so that none has a unit.</summary>
    public void FillFeatures(int hoursAhead, Span<double> features)
    {
        _recentMeans.CopyTo(features);
        features[0] *= Math.Exp(-hoursAhead / LastHourFadeH);
        features[1] *= Math.Exp(-hoursAhead / LastThreeHoursFadeH);
        for (int index = 0; index < _meansByHour.Length; index++)
        {
            features[FirstByHourFeature + index] = _meansByHour[index][hoursAhead % HoursPerDay];
        }

        DayType dayType = DemandCalendar.TypeOfWeekday(WeekdayAt(hoursAhead));
        features[DayTypeFeature] = _meansByDayTypeAndHour[(int)dayType][hoursAhead % HoursPerDay];
        FillCalendarFeatures(hoursAhead, features[FirstCalendarFeature..]);

        Span<double> flows = features[..FirstWeatherFeature];
        TensorPrimitives.Divide(flows, ErrorScale(hoursAhead), flows);
        FillWeatherFeatures(_origin + hoursAhead, features[FirstWeatherFeature..]);
    }

    private int WeekdayAt(int hoursAhead) => _record.Calendar.EffectiveWeekday(_record.DayOf(_origin + hoursAhead));

    private void FillCalendarFeatures(int hoursAhead, Span<double> features)
    {
        int day = _record.DayOf(_origin + hoursAhead);
        int hour = (_origin + hoursAhead) % HoursPerDay;
        int weekday = WeekdayAt(hoursAhead);
        double own = _profile.At(weekday, hour);
        double hourBefore = _profile.At(weekday, (hour + HoursPerDay - 1) % HoursPerDay);
        double hourAfter = _profile.At(weekday, (hour + 1) % HoursPerDay);

        // The second is the change that smoothing with the weights 1/4, 1/2, 1/4 would make.
        double toDayType = _profile.OfDayType(weekday, hour) - own;
        double toNeighbouringHours = (hourBefore + hourAfter - (2 * own)) / 4;
        double toCalendarWeekday = _profile.At(DemandCalendar.Weekday(day), hour) - own;
        double toSaturday = _record.Calendar.IsBridgeDay(day) ? _profile.At(DemandCalendar.Saturday, hour) - own : 0;
        ReadOnlySpan<double> values = [toDayType, toNeighbouringHours, toCalendarWeekday, toSaturday];
        values.CopyTo(features);
    }

    // The factors bring each feature to about the size of the others. Unknown weather counts as zero.
    private void FillWeatherFeatures(int hour, Span<double> features)
    {
        features.Clear();
        if (_weather is not null)
        {
            double eveningPeak = double.CosPi(2.0 * (hour - WateringHour) / HoursPerDay);
            double heat = 0.3 * OrZero(_weather.Heat[hour] - _lastWeekHeat);
            double wetness = 3 * OrZero(_weather.SoilWetness[hour] - _lastWeekSoilWetness);
            double rain = 3 * OrZero(_weather.Rain[hour]);
            double temperature = 0.2 * OrZero(_weather.TemperatureC[hour] - _lastWeekTemperatureC);
            ReadOnlySpan<double> values = [heat, heat * eveningPeak, wetness, wetness * eveningPeak, rain, temperature];
            values.CopyTo(features);
        }
    }

    // The scales come from the last three weeks of residuals, which are whole days. The tiny last term keeps the scale
    // of a constant flow above zero.
    private double[] ErrorScalesByHour(double[] residuals)
    {
        double[] errors = [.. residuals.TakeLast(3 * HoursPerWeek).Select(Math.Abs)];
        double profileError = _profile.MeanAbsoluteError;
        double overall = OrElse(Mean(errors), profileError);
        double[][] days = [.. errors.Chunk(HoursPerDay)];
        double MeanAt(int hour) => OrElse(Mean(Array.ConvertAll(days, day => day[hour])), overall);

        double[] byHour = SmoothOverHours([.. Enumerable.Range(0, HoursPerDay).Select(MeanAt)]);
        return Array.ConvertAll(byHour, error => (0.7 * error) + (0.3 * overall) + (0.1 * profileError) + 1e-9);
    }

    private double Clip(double residual, int index)
    {
        double limit = ClipErrorScales * _errorScaleByHour[index % HoursPerDay];
        return Math.Clamp(residual, -limit, limit);
    }

    private double MeanOfLastWeek(double[] hourly) =>
        Mean(hourly.AsSpan(Math.Max(0, _origin - HoursPerWeek).._origin), minShare: 0.5);

    private double MeanOfLast(int hours) => OrZero(Mean(_residuals.AsSpan(Math.Max(0, _residuals.Length - hours))));

    private double MeanOfLastNights(int nights)
    {
        // Use is lowest from 01:00 to 05:00, so these hours show a change in leakage best.
        bool IsAtNight(int index) => (_origin + index) % HoursPerDay is >= 1 and <= 4;
        return OrZero(Mean([.. _residuals.TakeLast(nights * HoursPerDay).Where((_, index) => IsAtNight(index))]));
    }

    // The exponentially weighted mean residual at each hour, over all days or those of one type.
    private double[] MeansByHour(double timeConstantDays, DayType? onlyType = null)
    {
        double[] sums = new double[HoursPerDay];
        double[] weights = new double[HoursPerDay];
        int offsetInProfile = _profile.Residuals.Length - _residuals.Length;
        double decayPerDay = Math.Exp(-1 / timeConstantDays);
        double weight = 1;
        for (int index = _residuals.Length - 1; index >= 0; index--)
        {
            int hour = index % HoursPerDay;
            bool isWanted = onlyType is null || onlyType == _profile.DayTypeOfResidual(offsetInProfile + index);
            if (isWanted && !double.IsNaN(_residuals[index]))
            {
                sums[hour] += weight * _residuals[index];
                weights[hour] += weight;
            }

            if (hour == 0)
            {
                weight *= decayPerDay;
            }
        }

        return [.. sums.Zip(weights, (sum, total) => sum / (total + PriorWeight))];
    }
}
