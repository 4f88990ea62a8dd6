using EdgePump.Bursts.Flow;
using EdgePump.Bursts.Flow.Watching;
using EdgePump.Tables;

namespace EdgePump.ZoneFlow.Tests;

/// <summary>
/// A simulated zone of about 100 m3/h. Day 0 is Monday 19 February 2024, and the clocks go forward on day 41.
/// </summary>
internal static class Town
{
    public static readonly DemandCalendar Calendar = new(TimeZones.Find("Europe/Amsterdam"));
    public static readonly long StartS = (long)TimeZones.ParseIso("2024-02-19", Calendar.Zone, "start");

    public static long At(double day, double hour = 0) => StartS + (long)(((day * 24) + hour) * 3600);

    public static FlowSeries Inflow(int days, int stepS = 900, int seed = 1, DemandCalendar actual = null)
    {
        var random = new Random(seed);
        double Normal() => Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * double.CosPi(2 * random.NextDouble());

        // Besides white noise, demand has a first-order random drift of 2 % with a time constant of six hours.
        double drift = 0;
        double decay = Math.Exp(-stepS / (6 * 3600.0));
        double[] flows = new double[days * 86400 / stepS];
        for (int step = 0; step < flows.Length; step++)
        {
            drift = (decay * drift) + (0.02 * Math.Sqrt(1 - (decay * decay)) * Normal());
            flows[step] = (Demand(StartS + ((long)step * stepS), actual) * (1 + drift + (0.02 * Normal()))) + Normal();
        }

        return new FlowSeries(StartS, stepS, flows);
    }

    public static double Demand(long timeS, DemandCalendar actual = null)
    {
        long localS = Calendar.LocalS(timeS);
        double hour = DemandCalendar.SecondOfDay(localS) / 3600.0;
        double Peak(double at, double width) => Math.Exp(-0.5 * Math.Pow((hour - at) / width, 2));
        bool isWorkday = (actual ?? Calendar).TypeOf(DemandCalendar.DayOf(localS)) == DayType.Workday;
        return 40
            + (80 * Peak(13.5, 4.5))
            + (isWorkday ? 80 * Peak(7.5, 1.2) : 70 * Peak(10, 1.8))
            + (60 * Peak(19.5, 2));
    }

    public static FlowSeries Change(this FlowSeries flow, long fromS, long untilS, Func<double, double> change)
    {
        bool IsInSpan(int step) => flow.TimeAt(step) >= fromS && flow.TimeAt(step) < untilS;
        return flow with { Values = [.. flow.Values.Select((value, step) => IsInSpan(step) ? change(value) : value)] };
    }

    public static FlowSeries Leak(this FlowSeries flow, long fromS, long untilS, double sizeM3h) =>
        flow.Change(fromS, untilS, q => q + sizeM3h);

    public static MeterReadings AsMeter(this FlowSeries flow, double sign = 1) =>
        new("meter", sign, [.. Enumerable.Range(0, flow.Count).Select(step => (double)flow.TimeAt(step))], flow.Values);

    public static IReadOnlyList<FlowAlarm> Alarms(
        this FlowSeries flow, int fromDay = 28, DemandCalendar calendar = null)
    {
        var zone = new ZoneRecord([flow.AsMeter()], Unit: null);
        return WatchRun.Of(zone, calendar ?? Calendar, At(fromDay), new WatchOptions()).Alarms;
    }
}
