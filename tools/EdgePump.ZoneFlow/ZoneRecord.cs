using EdgePump.Tables;

namespace EdgePump.Bursts.Flow;

/// <summary>One meter's readings in order of time, with times in Unix seconds.</summary>
/// <param name="Sign">1 for water into the zone, and -1 for water out of it.</param>
public sealed record MeterReadings(string Name, double Sign, double[] TimesS, double[] Values);

/// <summary>
/// The raw readings of all the meters around one supply zone, in one unit. The zone's inflow is their signed sum, taken
/// after each meter has been resampled onto a grid and screened for faults.
/// </summary>
/// <param name="Unit">Null where the file does not say.</param>
public sealed record ZoneRecord(IReadOnlyList<MeterReadings> Meters, string? Unit)
{
    /// <summary>The time of the first reading of any meter.</summary>
    public double FirstS => Meters.Min(meter => meter.TimesS.FirstOrDefault(double.PositiveInfinity));

    /// <summary>The time of the last reading of any meter.</summary>
    public double LastS => Meters.Max(meter => meter.TimesS.LastOrDefault(double.NegativeInfinity));

    /// <summary>Reads and joins files that continue each other. Where they overlap, the last one counts.</summary>
    /// <param name="added">The columns of the inlets. If none is named, each file must have just one meter.</param>
    /// <param name="subtracted">The columns of the outlets.</param>
    public static ZoneRecord Read(
        IReadOnlyList<string> paths,
        IReadOnlyList<string> added,
        IReadOnlyList<string> subtracted,
        TableReadOptions options) => ZoneRecordReader.Read(paths, added, subtracted, options);

    /// <summary>The record as it was just before this time.</summary>
    public ZoneRecord Before(double timeS)
    {
        MeterReadings Cut(MeterReadings meter)
        {
            int count = meter.TimesS.Count(readAtS => readAtS < timeS);
            return meter with { TimesS = meter.TimesS[..count], Values = meter.Values[..count] };
        }

        return this with { Meters = [.. Meters.Select(Cut)] };
    }

    /// <summary>The grid that suits the first meter's readings.</summary>
    public FlowGrid FitGrid() => Meters[0].TimesS.Length > 1
        ? FlowGrid.Fit(Meters[0].TimesS)
        : throw NeededHistory.TooLittle(0, "to learn from");

    /// <summary>Resamples each meter onto the grid. All are padded with gaps to the same span of time.</summary>
    public FlowSeries[] Place(FlowGrid grid)
    {
        FlowSeries Resample(MeterReadings meter) =>
            grid.Place([FirstS, .. meter.TimesS, LastS], [double.NaN, .. meter.Values, double.NaN]);

        return [.. Meters.Select(Resample)];
    }

    /// <summary>
    /// Learns the limits of one meter's healthy readings. One of several meters that mostly reads zero is taken to be
    /// on standby. A zone's only meter that does so is stuck.
    /// </summary>
    public MeterScreen LearnScreen(FlowSeries meter)
    {
        bool isMostlyZero = meter.Values.Count(value => value == 0) * 2 > meter.Values.Count(double.IsFinite);
        return MeterScreen.Learn(meter) with { IsStandby = Meters.Count > 1 && isMostlyZero };
    }

    /// <summary>The inflow of a finished record, with every stuck value and spike removed.</summary>
    public FlowSeries InflowWithHindsight(FlowGrid grid) =>
        Sum([.. Place(grid).Select(meter => LearnScreen(meter).WithoutFaults(meter))]);

    /// <summary>
    /// The inflow as a live system would have known it at each step. Spikes stay, and a stuck value is removed only
    /// once it has lasted too long. That limit is learned from the readings before <paramref name="learnUntilS"/>.
    /// </summary>
    public FlowSeries InflowAsItCame(FlowGrid grid, double learnUntilS) =>
        Sum([.. Place(grid).Select(meter => LearnScreen(meter.Before(learnUntilS)).WithoutStuck(meter))]);

    /// <summary>Adds up one series for each meter, with its sign. A gap in any of them is a gap in the sum.</summary>
    public FlowSeries Sum(FlowSeries[] meters)
    {
        double[] sums = new double[meters[0].Count];
        for (int meter = 0; meter < meters.Length; meter++)
        {
            for (int step = 0; step < sums.Length; step++)
            {
                sums[step] += Meters[meter].Sign * meters[meter].Values[step];
            }
        }

        return meters[0] with { Values = sums };
    }
}
