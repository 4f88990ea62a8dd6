using EdgePump.Common;
using EdgePump.Sensing;
using EdgePump.Tables;

namespace EdgePump.Bursts.Files;

/// <summary>
/// A log of pressures, one column per sensor, to be replayed through the station's own edge detector.
/// </summary>
public sealed record PressureLog(IReadOnlyList<Waveform> Records, bool HasTimestamps)
{
    public const double SlowestPeriodS = 5;

    // A broken loop reads below the bottom of the range and stays there; a burst leaves some pressure, and rings.
    private const double DeadM = 0.3;
    private const double DeadForS = 3;

    public static PressureLog Read(TimeSeriesTable log, IReadOnlyList<Sensor> sensors, Action<string> warn)
    {
        List<Waveform> records = [];
        foreach ((Sensor sensor, TableColumn column) in MatchColumns(log, sensors, warn))
        {
            (double TimeS, double PressureM)[] written = [.. log.TimesS.Zip(log.PressuresM(column))
                .Where(sample => double.IsFinite(sample.Second))];
            (double TimeS, double PressureM)[] samples = Dropouts.Remove(written);
            if (samples.Length < written.Length)
            {
                warn(
                    $"{log.Table.Path}: {written.Length - samples.Length} of the readings of sensor "
                        + $"{sensor.Id} are a sudden 0 or "
                        + "far out of range, and are taken as gaps.");
            }

            if (samples.Length < 2)
            {
                warn($"{log.Table.Path}: sensor {sensor.Id} has no readings.");
                continue;
            }

            var record = new Waveform(
                sensor.Id,
                Array.ConvertAll(samples, sample => sample.TimeS),
                Array.ConvertAll(samples, sample => sample.PressureM));
            records.Add(record.PeriodS <= SlowestPeriodS ? record : throw log.Table.Error(
                $"sensor {sensor.Id} is read every {record.PeriodS:0.#} s. Timing a wave needs {SlowestPeriodS} s or "
                + "less, and best under 0.1 s. "
                + "If the times are milliseconds, say --numeric-time milliseconds."));
        }

        return new PressureLog(records, log.HasTimestamps);
    }

    /// <summary>
    /// Tells the watch all that stations would have: drops, faults, when they listened, and their waveforms.
    /// </summary>
    public void Replay(BurstWatch watch, double minDropM = EdgeDetector.DefaultMinDropM, double periodS = 0)
    {
        int edges = 0;
        foreach (Waveform record in Records.Where(record => record.PressuresM.Min() < record.PressuresM.Max()))
        {
            watch.Add(record);
            ReplayGaps(record, watch);
            foreach (Arrival edge in Detect(record, minDropM))
            {
                if (++edges > BurstWatch.MostReportsKept)
                {
                    throw new InputException(
                        $"The log has more than {BurstWatch.MostReportsKept} drops. Raise the least drop, "
                            + $"or split the log.");
                }

                watch.Add(
                    edge with
                    {
                        OnsetUncertaintyS = Math.Max(edge.OnsetUncertaintyS, ArrivalFile.SamplingDeviationS(periodS)),
                    });
                if (GoesDead(record, edge))
                {
                    watch.AddFault(record.Sensor, edge.TimeS);
                }
            }
        }
    }

    /// <summary>The log mirrored below its highest value, so that rises are timed as drops are.</summary>
    public PressureLog UpsideDown() => this with
    {
        Records = [.. from record in Records
            let topM = 2 * record.PressuresM.Max()
            select record with { PressuresM = [.. record.PressuresM.Select(pressureM => topM - pressureM)] }],
    };

    internal static IEnumerable<Arrival> Detect(Waveform record, double minDropM = EdgeDetector.DefaultMinDropM)
    {
        var detector = new EdgeDetector();
        detector.Configure(minDropM, EdgeDetector.DefaultWindowS, EdgeDetector.DefaultHoldOffS);
        double startS = record.TimesS[0];
        for (int sample = 0; sample < record.TimesS.Count; sample++)
        {
            if (detector.Add((long)Math.Round((record.TimesS[sample] - startS) * 1e6), record.PressuresM[sample]))
            {
                yield return new Arrival(
                    record.Sensor, startS + (detector.OnsetUs / 1e6), detector.OnsetUncertaintyS,
                        record.ClockUncertaintyS, detector.DropM);
            }
        }
    }

    private static void ReplayGaps(Waveform record, BurstWatch watch)
    {
        double longestStepS = Math.Max(1, 4 * record.PeriodS);
        for (int sample = 0; sample < record.TimesS.Count; sample++)
        {
            bool isLast = sample == record.TimesS.Count - 1;
            watch.SetListening(record.Sensor, record.TimesS[sample], !isLast
                && record.TimesS[sample + 1] - record.TimesS[sample] <= longestStepS);
        }
    }

    private static bool GoesDead(Waveform record, Arrival edge)
    {
        int from = record.IndexAt(edge.TimeS + 0.2 + record.PeriodS);
        double[] after = [.. record.PressuresM.Skip(from).Take(record.IndexAt(edge.TimeS + DeadForS) - from + 1)];
        return after.Length > 0
            && after.Max() <= DeadM
            && after.Max() - after.Min() <= 2 * DeadM
            && edge.DropM > 10 * DeadM;
    }

    private static List<(Sensor Sensor, TableColumn Column)> MatchColumns(
        TimeSeriesTable log, IReadOnlyList<Sensor> sensors, Action<string> warn)
    {
        if (log.Table.HeaderLine is null && log.Columns.Count == sensors.Count)
        {
            warn($"{log.Table.Path}: there is no header, so the columns are taken in the order of the sensors file.");
            return [.. sensors.Zip(log.Columns)];
        }

        List<(Sensor Sensor, TableColumn Column)> matched = [.. from sensor in sensors
            let column = log.Table.Find(sensor.Id)
            where column is not null && column != log.TimeColumn
            select (sensor, column)];
        if (matched.Count == 0)
        {
            throw log.Table.Error(
                $"no column is named after a sensor, such as {sensors[0].Id}. If the header was missed, "
                    + $"say --header-line.");
        }

        if (sensors.Except(matched.Select(pair => pair.Sensor)).Select(sensor => sensor.Id).ToList() is [_, ..] missing)
        {
            warn($"{log.Table.Path}: there is no column for {string.Join(", ", missing)}.");
        }

        if (
            log.Columns.Except(matched.Select(pair => pair.Column)).Select(column => column.Name).ToList()
            is [_, ..] extra)
        {
            warn($"{log.Table.Path}: left out {string.Join(", ", extra)}, which the sensors file lacks.");
        }

        return matched;
    }
}
