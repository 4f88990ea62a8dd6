using EdgePump.Bursts.Flow;
using EdgePump.Companion.History;

namespace EdgePump.Companion.FlowWatch;

/// <summary>
/// Reads a zone's net inflow in m3/h from the stored minute means of its stations' flow meters, less what its
/// tanks have stored, and removes faulty readings. The imported history fills what the store lacks.
/// </summary>
internal sealed class StoredInflow(FlowZone zone, TelemetryHistory history)
{
    private const int MinuteS = 60;

    // A day or two cannot show how long a pump may rest, and so when a constant reading is a stuck meter.
    private const int MinDaysToLearnFaults = 3;

    // A stuck value shows only against the readings before it.
    private const int ContextS = 2 * FlowSeries.DayS;

    private static readonly TelemetrySignal[] Flow = [TelemetrySignal.Named("flow_m3h")];
    private static readonly TelemetrySignal[] Level = [TelemetrySignal.Named("level_m")];

    private MeterScreen[]? _screens;

    /// <summary>
    /// The inflow for training and forecasting, with faults removed in hindsight. It also learns how each meter
    /// normally behaves, for <see cref="ReadLatestAsync"/>.
    /// </summary>
    public async Task<FlowSeries> ReadPastAsync(long fromS, long untilS)
    {
        (ZoneRecord record, FlowSeries[] meters) = await ReadMetersAsync(fromS, untilS);
        MeterScreen[] screens = Array.ConvertAll(meters, record.LearnScreen);

        _screens = meters.All(meter => meter.DaysOfReadings >= MinDaysToLearnFaults) ? screens : null;
        return FilledFromImport(record.Sum([.. meters.Select(WithoutFaults)]));

        FlowSeries WithoutFaults(FlowSeries meter, int index) => _screens?[index].WithoutFaults(meter) ?? meter;
    }

    /// <summary>The inflow for detection. Each step is judged only by the readings up to it.</summary>
    public async Task<FlowSeries> ReadLatestAsync(long fromS, long untilS)
    {
        (ZoneRecord record, FlowSeries[] meters) = await ReadMetersAsync(fromS - ContextS, untilS);
        FlowSeries[] usable = [.. meters.Select((meter, index) => _screens?[index].WithoutStuck(meter) ?? meter)];
        return FilledFromImport(record.Sum(usable).Between(fromS, untilS));
    }

    /// <summary>
    /// The time from which a gap may yet be filled from a station's own history. Null when no meter's station has had
    /// its history checked.
    /// </summary>
    public async Task<long?> ReadBackfilledUntilAsync()
    {
        IEnumerable<string> stations =
            zone.Meters.Select(meter => meter.Station).Concat(zone.Tanks.Select(tank => tank.Station));
        long?[] untilTMs = await Task.WhenAll(stations.Select(history.ReadBackfilledUntilAsync));
        return untilTMs.Min() / 1000;
    }

    /// <summary>Joins each minute's mean with that of the minute before. It is a gap without that one.</summary>
    private static double[] WithPrevious(List<TrendRow> minutes, Func<double, double, double> join)
    {
        double[] joined = new double[minutes.Count];
        for (int index = 0; index < joined.Length; index++)
        {
            bool follows = index > 0 && minutes[index].TMs - minutes[index - 1].TMs == 1000 * MinuteS;
            joined[index] = follows ? join(minutes[index - 1].Mean[0], minutes[index].Mean[0]) : double.NaN;
        }

        return joined;
    }

    private FlowSeries FilledFromImport(FlowSeries stored)
    {
        // The first step after a gap may be stored only in part, so an imported one is better there too.
        double Best(double storedM3h, int step)
        {
            double importedM3h = zone.Imported?.At(stored.TimeAt(step)) ?? double.NaN;
            bool isWhole = !double.IsNaN(storedM3h) && (step == 0 || !double.IsNaN(stored.Values[step - 1]));
            return isWhole || double.IsNaN(importedM3h) ? storedM3h : importedM3h;
        }

        return stored with { Values = [.. stored.Values.Select(Best)] };
    }

    // Both times lie on the grid.
    private async Task<(ZoneRecord Record, FlowSeries[] Meters)> ReadMetersAsync(long fromS, long untilS)
    {
        long firstS = fromS - zone.Grid.StepS;
        long lastS = untilS - zone.Grid.StepS;
        Task<List<TrendRow>> ReadMinutesAsync(string station, TelemetrySignal[] signal) =>
            history.ReadAsync(station, signal, firstS * 1000, lastS * 1000, Resolution.Minute);

        // A minute's mean is dated at its end. A gap at each end makes every meter's series span the whole period.
        MeterReadings Readings(string station, double sign, List<TrendRow> minutes, double[] flowsM3h) => new(
            station,
            sign,
            [firstS + 1, .. minutes.Select(minute => (minute.TMs / 1000.0) + MinuteS), lastS],
            [double.NaN, .. flowsM3h, double.NaN]);

        // A tank's mean level changes from one minute to the next by what flowed between their middles. The meters
        // must cover the same time, or each start of a pump would upset the balance.
        List<MeterReadings> meters = [];
        foreach ((string station, double sign) in zone.Meters)
        {
            List<TrendRow> minutes = await ReadMinutesAsync(station, Flow);
            double[] flowsM3h = zone.Tanks.Count == 0
                ? [.. minutes.Select(minute => minute.Mean[0])]
                : WithPrevious(minutes, (beforeM3h, nowM3h) => (beforeM3h + nowM3h) / 2);
            meters.Add(Readings(station, sign, minutes, flowsM3h));
        }

        foreach (ZoneTank tank in zone.Tanks)
        {
            List<TrendRow> minutes = await ReadMinutesAsync(tank.Station, Level);
            double[] storedM3h =
                WithPrevious(minutes, (beforeM, nowM) => 60 * (tank.VolumeM3(nowM) - tank.VolumeM3(beforeM)));
            meters.Add(Readings(tank.Station, sign: -1, minutes, storedM3h));
        }

        var record = new ZoneRecord(meters, "m3/h");
        return (record, record.Place(zone.Grid));
    }
}
