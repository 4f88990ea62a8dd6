using EdgePump.Common;
using EdgePump.Sensing;
using EdgePump.Tables;

namespace EdgePump.Bursts.Files;

/// <summary>
/// A recorded log of pressures, with one waveform for each sensor. Replaying it through the stations' own edge detector
/// gives a <see cref="BurstWatch"/> the same reports that live stations would have sent.
/// </summary>
/// <param name="HasTimestamps">True if the times are Unix seconds, and false if they have any other start.</param>
public sealed record PressureLog(IReadOnlyList<Waveform> Records, bool HasTimestamps)
{
    /// <summary>The longest sampling period with which a wave can still be timed.</summary>
    public const double SlowestPeriodS = 5;

    // With a broken wire the reading falls a long way to about zero, and stays flat. A burst leaves some pressure, and
    // makes it swing.
    private const double BrokenWireLevelM = 0.3;
    private const double BrokenWireRangeM = 0.6;
    private const double BrokenWireDropM = 3;
    private const double BrokenWireFromS = 0.2;
    private const double BrokenWireUntilS = 3;

    // An interval between samples is a gap if it exceeds both of these.
    private const double MinGapS = 1;
    private const double MinGapPeriods = 4;

    // With a longer period, the first second of a wave has too few samples to tell one street from the next.
    private const double CoarseTracePeriodS = 0.1;
    private const string FinerTraceAdvice = "Write the trace with --every-s 0.02, on the elastic plant.";

    /// <summary>What the stations did meanwhile, where the log says so.</summary>
    internal IReadOnlyList<StationAction> Actions { get; init; } = [];

    /// <summary>Reads the trace of <c>edgepump simulate</c>, or else a table with a column for each sensor.</summary>
    public static PressureLog ReadAny(UserTable table, IReadOnlyList<Sensor> sensors, Action<string> warn) =>
        SimulatorTrace.Of(table) is { } trace
            ? ReadTrace(trace, table, sensors, warn)
            : Read(new TimeSeriesTable(table), sensors, warn);

    /// <summary>Reads a table with a time column, and a column named after each sensor.</summary>
    public static PressureLog Read(TimeSeriesTable log, IReadOnlyList<Sensor> sensors, Action<string> warn)
    {
        List<Waveform> records = [];
        foreach ((Sensor sensor, TableColumn column) in MatchColumns(log, sensors, warn))
        {
            if (ReadWaveform(log, sensor.Id, column, warn) is { } record)
            {
                records.Add(record);
            }
        }

        return new PressureLog(records, log.HasTimestamps);
    }

    /// <summary>Gives the watch the waveform, drops, faults and gaps of each sensor whose reading varies.</summary>
    /// <param name="minDropM">The smallest drop to detect.</param>
    /// <param name="periodS">If given, no onset is taken to be more exact than this sampling period allows.</param>
    public void Replay(BurstWatch watch, double minDropM = EdgeDetector.DefaultMinDropM, double periodS = 0)
    {
        double minDeviationS = ArrivalFile.SamplingDeviationS(periodS);
        int dropCount = 0;
        foreach (StationAction action in Actions)
        {
            watch.Add(action);
        }

        foreach (Waveform record in Records.Where(record => record.PressuresM.Min() < record.PressuresM.Max()))
        {
            watch.Add(record);
            ReportGaps(record, watch);
            foreach (Arrival arrival in Detect(record, minDropM))
            {
                dropCount++;
                if (dropCount > BurstWatch.MostReportsKept)
                {
                    throw new InputException($"The log has more than {BurstWatch.MostReportsKept} drops. "
                        + "Raise the least drop, or split the log.");
                }

                watch.Add(arrival with { OnsetUncertaintyS = Math.Max(arrival.OnsetUncertaintyS, minDeviationS) });
                if (LooksLikeBrokenWire(record, arrival))
                {
                    watch.AddFault(record.Sensor, arrival.TimeS);
                }
            }
        }
    }

    /// <summary>The log mirrored about each sensor's highest value, so that rises can be timed as drops are.</summary>
    public PressureLog UpsideDown() => this with { Records = [.. Records.Select(Mirror)] };

    /// <summary>The drops that a station's edge detector finds in a waveform.</summary>
    internal static IEnumerable<Arrival> Detect(Waveform record, double minDropM = EdgeDetector.DefaultMinDropM)
    {
        const double MicrosecondsPerS = 1e6;
        var detector = new EdgeDetector();
        detector.Configure(minDropM, EdgeDetector.DefaultWindowS, EdgeDetector.DefaultHoldOffS);
        double startS = record.TimesS[0];
        for (int sample = 0; sample < record.TimesS.Count; sample++)
        {
            long timeUs = (long)Math.Round((record.TimesS[sample] - startS) * MicrosecondsPerS);
            if (detector.Add(timeUs, record.PressuresM[sample]))
            {
                double onsetS = startS + (detector.OnsetUs / MicrosecondsPerS);
                yield return new Arrival(
                    record.Sensor, onsetS, detector.OnsetUncertaintyS, record.ClockUncertaintyS, detector.DropM);
            }
        }
    }

    private static Waveform Mirror(Waveform record)
    {
        double highestM = record.PressuresM.Max();
        return record with { PressuresM = [.. record.PressuresM.Select(pressureM => (2 * highestM) - pressureM)] };
    }

    private static PressureLog ReadTrace(
        SimulatorTrace trace, UserTable table, IReadOnlyList<Sensor> sensors, Action<string> warn)
    {
        List<Waveform> records = [];
        foreach (Sensor sensor in sensors)
        {
            if (trace.Readings(sensor.Id) is { Length: > 1 } samples)
            {
                records.Add(WaveformOf(sensor.Id, samples));
            }
        }

        if (records.Count == 0)
        {
            throw table.Error($"the trace has no pressures of any sensor, such as {sensors[0].Id}. Name each sensor "
                + $"STATION, STATION/end or STATION/discharge, after {string.Join(", ", trace.Stations.Take(10))}.");
        }

        string[] missing = [.. sensors.Select(sensor => sensor.Id).Except(records.Select(record => record.Sensor))];
        if (missing.Length > 0)
        {
            warn($"{table.Path}: the trace has no pressures of {string.Join(", ", missing)}.");
        }

        double periodS = Math.Round(records.Max(record => record.PeriodS), 3);
        if (periodS > SlowestPeriodS)
        {
            throw table.Error($"the trace has a row every {periodS} s, too few to time a wave. {FinerTraceAdvice}");
        }

        if (periodS > CoarseTracePeriodS)
        {
            warn($"{table.Path}: the trace has a row every {periodS} s, in which a wave travels about "
                + $"{1000 * periodS:0} m, so a burst may be missed or misplaced. {FinerTraceAdvice}");
        }

        return new PressureLog(records, trace.HasTimestamps) { Actions = [.. trace.Actions(sensors)] };
    }

    private static Waveform WaveformOf(string sensor, (double TimeS, double PressureM)[] samples) => new(
        sensor,
        Array.ConvertAll(samples, sample => sample.TimeS),
        Array.ConvertAll(samples, sample => sample.PressureM));

    private static Waveform? ReadWaveform(TimeSeriesTable log, string sensor, TableColumn column, Action<string> warn)
    {
        (double TimeS, double PressureM)[] written =
            [.. log.TimesS.Zip(log.PressuresM(column)).Where(sample => double.IsFinite(sample.Second))];
        (double TimeS, double PressureM)[] samples = Dropouts.Remove(written);
        if (samples.Length < written.Length)
        {
            warn($"{log.Table.Path}: {written.Length - samples.Length} of the readings of sensor {sensor} "
                + "are a sudden 0 or far out of range, and are taken as gaps.");
        }

        if (samples.Length < 2)
        {
            warn($"{log.Table.Path}: sensor {sensor} has no readings.");
            return null;
        }

        Waveform record = WaveformOf(sensor, samples);
        if (record.PeriodS > SlowestPeriodS)
        {
            throw log.Table.Error($"sensor {sensor} is read every {record.PeriodS:0.#} s. "
                + $"Timing a wave needs {SlowestPeriodS} s or less, and best under 0.1 s. "
                + "If the times are milliseconds, say --numeric-time milliseconds.");
        }

        return record;
    }

    // The sensor is listening from each sample to the next, except across a gap and after the last sample.
    private static void ReportGaps(Waveform record, BurstWatch watch)
    {
        IReadOnlyList<double> timesS = record.TimesS;
        double gapS = Math.Max(MinGapS, MinGapPeriods * record.PeriodS);
        for (int sample = 0; sample < timesS.Count; sample++)
        {
            bool isListening = sample + 1 < timesS.Count && timesS[sample + 1] - timesS[sample] <= gapS;
            watch.SetListening(record.Sensor, timesS[sample], isListening);
        }
    }

    private static bool LooksLikeBrokenWire(Waveform record, Arrival arrival)
    {
        int first = record.IndexAt(arrival.TimeS + BrokenWireFromS + record.PeriodS);
        int last = record.IndexAt(arrival.TimeS + BrokenWireUntilS);
        double[] afterM = [.. record.PressuresM.Skip(first).Take(last - first + 1)];
        return afterM.Length > 0
            && afterM.Max() <= BrokenWireLevelM
            && afterM.Max() - afterM.Min() <= BrokenWireRangeM
            && arrival.DropM > BrokenWireDropM;
    }

    private static List<(Sensor Sensor, TableColumn Column)> MatchColumns(
        TimeSeriesTable log, IReadOnlyList<Sensor> sensors, Action<string> warn)
    {
        if (log.Table.HeaderLine is null && log.Columns.Count == sensors.Count)
        {
            warn($"{log.Table.Path}: there is no header, so the columns are taken in the order of the sensors file.");
            return [.. sensors.Zip(log.Columns)];
        }

        List<(Sensor Sensor, TableColumn Column)> matched = [];
        List<string> missing = [];
        foreach (Sensor sensor in sensors)
        {
            if (log.Table.Find(sensor.Id) is { } column && column != log.TimeColumn)
            {
                matched.Add((sensor, column));
            }
            else
            {
                missing.Add(sensor.Id);
            }
        }

        if (matched.Count == 0)
        {
            throw log.Table.Error($"no column is named after a sensor, such as {sensors[0].Id}. "
                + "If the header was missed, say --header-line.");
        }

        if (missing.Count > 0)
        {
            warn($"{log.Table.Path}: there is no column for {string.Join(", ", missing)}.");
        }

        List<string> unused = [.. log.Columns.Except(matched.Select(pair => pair.Column)).Select(each => each.Name)];
        if (unused.Count > 0)
        {
            warn($"{log.Table.Path}: left out {string.Join(", ", unused)}, which the sensors file lacks.");
        }

        return matched;
    }
}
