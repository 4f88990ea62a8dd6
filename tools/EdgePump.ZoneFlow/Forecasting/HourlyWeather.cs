using static EdgePump.Bursts.Flow.Forecasting.HourlyRecord;
using static EdgePump.Bursts.Flow.GapStatistics;

namespace EdgePump.Bursts.Flow.Forecasting;

/// <summary>
/// Indexes of the weather that affect demand, mostly through the watering of gardens. Each array runs over the hours of
/// a <see cref="HourlyRecord"/>, and is NaN where the weather is not known.
/// </summary>
/// <remarks>
/// <code>
/// heat           max(the day's mean temperature - 18 C, 0)
/// stored[h]      stored[h-1] exp(-1 h / 48 h) + rain[h]        the antecedent precipitation index, in mm
/// season         clamp((the week's mean temperature - 12 C) / 12 C, 0, 1.3)
/// soil wetness   season stored / (stored + 3 mm)
/// </code>
/// </remarks>
internal sealed class HourlyWeather
{
    private const double WateringFromC = 18;
    private const double GrowingFromC = 12;
    private const double MaxSeason = 1.3;
    private const double UnknownSeason = 0.5;
    private const double DryingTimeH = 48;
    private const double HalfWetMm = 3;

    /// <param name="hours">How many hours of the record, and beyond it, are needed.</param>
    public HourlyWeather(Weather weather, HourlyRecord record, int hours)
    {
        int days = (hours / HoursPerDay) + 1;
        (double[] temperaturesC, double[] rainMm) = Resample(weather, record, days * HoursPerDay);
        double[] dailyC = [.. temperaturesC.Chunk(HoursPerDay).Select(day => Mean(day, minShare: 0.5))];
        TemperatureC = [.. dailyC.SelectMany(meanC => Enumerable.Repeat(meanC, HoursPerDay))];
        Heat = Array.ConvertAll(TemperatureC, meanC => Math.Max(meanC - WateringFromC, 0));
        Rain = Array.ConvertAll(rainMm, mm => Math.Min(mm, 1));
        SoilWetness = new double[rainMm.Length];
        double storedMm = 0;
        for (int hour = 0; hour < rainMm.Length; hour++)
        {
            storedMm = (storedMm * Math.Exp(-1 / DryingTimeH)) + OrZero(rainMm[hour]);
            double wetness = GrowingSeason(dailyC, hour / HoursPerDay) * storedMm / (storedMm + HalfWetMm);
            SoilWetness[hour] = double.IsNaN(rainMm[hour]) ? double.NaN : wetness;
        }
    }

    /// <summary>The mean temperature of the hour's day.</summary>
    public double[] TemperatureC { get; }

    /// <summary>The degrees by which the day is warm enough for watering.</summary>
    public double[] Heat { get; }

    /// <summary>Rises with recent rain, but only in the growing season.</summary>
    public double[] SoilWetness { get; }

    /// <summary>The hour's rain in mm, counted up to 1.</summary>
    public double[] Rain { get; }

    private static double GrowingSeason(double[] dailyC, int day)
    {
        double weekC = Mean(dailyC.AsSpan(Math.Max(0, day - 6)..(day + 1)));
        return double.IsNaN(weekC) ? UnknownSeason : Math.Clamp((weekC - GrowingFromC) / GrowingFromC, 0, MaxSeason);
    }

    // A daily row is spread over its 24 hours. Several rows within one hour add up their rain.
    private static (double[] TemperaturesC, double[] RainMm) Resample(Weather weather, HourlyRecord record, int hours)
    {
        double[] temperaturesC = [.. Enumerable.Repeat(double.NaN, hours)];
        double[] rainMm = [.. Enumerable.Repeat(double.NaN, hours)];
        double intervalH = OrZero(FlowGrid.UsualIntervalS(weather.TimesS)) / FlowSeries.HourS;
        int hoursPerRow = (int)Math.Clamp(Math.Round(intervalH), 1, HoursPerDay);
        for (int row = 0; row < weather.TimesS.Length; row++)
        {
            int first = (int)Math.Floor(record.HourOf((long)weather.TimesS[row]));
            for (int hour = Math.Max(first, 0); hour < Math.Min(first + hoursPerRow, hours); hour++)
            {
                temperaturesC[hour] = weather.TemperatureC[row];
                rainMm[hour] = OrZero(rainMm[hour]) + (weather.RainMm[row] / hoursPerRow);
            }
        }

        return (temperaturesC, rainMm);
    }
}
