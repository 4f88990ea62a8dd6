using EdgePump.Bursts.Flow;
using EdgePump.Companion.History;

namespace EdgePump.Companion.FlowWatch;

/// <summary>
/// A zone's inflow in m3/h from the stored minutes of its stations. The imported history fills what the store lacks.
/// </summary>
internal sealed class StoredInflow(FlowZone zone, TelemetryHistory history)
{
    private const int MinuteS = 60;

    // A stuck value shows only against the readings before it.
    private const int ContextS = 2 * FlowSeries.DayS;

    private static readonly Signal[] Flow = [Signal.Named("flow_m3h")];

    private MeterScreen[]? _screens;

    /// <summary>
    /// With every fault taken out. It also learns how the meters behave, for <see cref="ReadLatestAsync"/>.
    /// </summary>
    public async Task<FlowSeries> ReadPastAsync(long fromS, long untilS)
    {
        (ZoneRecord record, FlowSeries[] meters) = await ReadMetersAsync(fromS, untilS);
        MeterScreen[] screens = Array.ConvertAll(meters, record.LearnScreen);

        // A day or two cannot show how long a pump may rest.
        _screens = meters.All(meter => meter.DaysOfReadings >= 3) ? screens : null;
        FlowSeries stored = record.Sum([
            .. meters.Zip(screens, (meter, screen) => _screens is null ? meter : screen.WithoutFaults(meter)),
        ]);
        return stored with
        {
            Values =
            [
                .. stored.Values.Select(
                    (value, step) => double.IsNaN(value) ? zone.Imported?.At(stored.TimeAt(step)) ?? value : value),
            ],
        };
    }

    /// <summary>As it could be known at each step.</summary>
    public async Task<FlowSeries> ReadLatestAsync(long fromS, long untilS)
    {
        (ZoneRecord record, FlowSeries[] meters) = await ReadMetersAsync(fromS - ContextS, untilS);
        return record.Sum([.. meters.Select((meter, index) => _screens?[index].WithoutStuck(meter) ?? meter)])
            .Between(fromS, untilS);
    }

    // Both times lie on the grid. A minute's mean is known at its end.
    private async Task<(ZoneRecord Record, FlowSeries[] Meters)> ReadMetersAsync(long fromS, long untilS)
    {
        long lastS = untilS - zone.Grid.StepS;
        List<MeterReadings> meters = [];
        foreach ((string station, double sign) in zone.Meters)
        {
            List<TrendRow> rows = await history.ReadAsync(
                station, Flow, (fromS - zone.Grid.StepS) * 1000, lastS * 1000, Resolution.Minute);
            meters.Add(new MeterReadings(
                station,
                sign,
                [fromS - zone.Grid.StepS + 1, .. rows.Select(row => (row.TMs / 1000.0) + MinuteS), lastS],
                [double.NaN, .. rows.Select(row => row.Mean[0]), double.NaN]));
        }

        var record = new ZoneRecord(meters, "m3/h");
        return (record, record.Place(zone.Grid));
    }
}
