using static EdgePump.Bursts.Flow.Forecasting.HourlyRecord;

namespace EdgePump.Bursts.Flow.Forecasting;

/// <summary>
/// The sides of the weather that move demand, on the hours of a <see cref="HourlyRecord"/>. NaN where not known.
/// </summary>
internal sealed class HourlyWeather
{
    private const double WateringFromC = 18;
    private const double GrowingFromC = 12;
    private const double DryingH = 48;
    private const double HalfWetMm = 3;

    public HourlyWeather(Weather weather, HourlyRecord record, int hours)
    {
        double[] temperature = Enumerable.Repeat(double.NaN, ((hours / Day) + 1) * Day).ToArray();
        double[] rain = [.. temperature];
        Spread(weather, record, temperature, rain);
        double[] daily = [.. temperature.Chunk(Day).Select(day => Robust.Mean(day, leastShare: 0.5))];
        TemperatureC = [.. temperature.Select((_, hour) => daily[hour / Day])];
        Heat = Array.ConvertAll(TemperatureC, mean => Math.Max(mean - WateringFromC, 0));
        Raining = Array.ConvertAll(rain, mm => Math.Min(mm, 1));
        WetGardens = new double[rain.Length];
        double soakedMm = 0;
        for (int hour = 0; hour < rain.Length; hour++)
        {
            soakedMm = (soakedMm * Math.Exp(-1 / DryingH)) + Robust.OrZero(rain[hour]);
            double weekC = Robust.Mean(daily.AsSpan(Math.Max(0, (hour / Day) - 6)..((hour / Day) + 1)));
            double season = double.IsNaN(weekC) ? 0.5 : Math.Clamp((weekC - GrowingFromC) / GrowingFromC, 0, 1.3);
            WetGardens[hour] = double.IsNaN(rain[hour]) ? double.NaN : season * soakedMm / (soakedMm + HalfWetMm);
        }
    }

    /// <summary>The day's mean.</summary>
    public double[] TemperatureC { get; }

    /// <summary>Degrees by which the day is warm enough for watering.</summary>
    public double[] Heat { get; }

    /// <summary>Rises with recent rain, in the growing season only.</summary>
    public double[] WetGardens { get; }

    /// <summary>From 0 to 1.</summary>
    public double[] Raining { get; }

    // A daily row stands for its 24 hours, and rows within one hour add their rain up.
    private static void Spread(Weather weather, HourlyRecord record, double[] temperature, double[] rain)
    {
        double intervalS = FlowGrid.UsualIntervalS(weather.TimesS);
        int span = (int)Math.Clamp(Math.Round(Robust.OrZero(intervalS) / FlowSeries.HourS), 1, Day);
        for (int row = 0; row < weather.TimesS.Length; row++)
        {
            int first = (int)Math.Floor(record.HourOf((long)weather.TimesS[row]));
            for (int hour = Math.Max(first, 0); hour < Math.Min(first + span, rain.Length); hour++)
            {
                temperature[hour] = weather.TemperatureC[row];
                rain[hour] = Robust.OrZero(rain[hour]) + (weather.RainMm[row] / span);
            }
        }
    }
}
