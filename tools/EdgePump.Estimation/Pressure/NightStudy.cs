using EdgePump.Common;

namespace EdgePump.Estimation.Pressure;

/// <param name="PressuresM">The model's, for each hour from midnight.</param>
/// <param name="SurplusM">The night's highest pressure, less the peak hour's.</param>
public sealed record LoggerResult(string Name, Agreement Agreement, IReadOnlyList<double> PressuresM, double SurplusM)
{
    private const double SwingTolerance = 0.2;
    private const double StandardErrors = 3;

    /// <summary>
    /// The model follows the readings, and swings as far as they do. A wrong elevation or unit leaves R high, but is
    /// fitted as friction, which scales the surplus.
    /// </summary>
    public bool IsExplained => Agreement is { R: > 0, PValue: < 0.01, Slope: var slope }
        && Math.Abs(slope - 1) <= Math.Max(SwingTolerance, StandardErrors * slope / Agreement.T);
}

/// <summary>
/// The pressure that a zone has at night and does not need, found from daily reports (Yokokawa, chapter 3).
/// </summary>
public sealed class NightStudy
{
    private const int FewestReadings = 15;
    private const int LongestHalfNightH = 6;

    private readonly NightFile _file;

    public NightStudy(NightFile file, IReadOnlyList<ReportRow> reports)
    {
        _file = file;
        ReportRow[] rows = [.. reports.Where(row => row.Time.ToUnixTimeSeconds() < (file.ChangedS ?? double.MaxValue))];
        ILookup<int, ReportRow> byHour = rows.ToLookup(row => row.Time.Hour);
        CheckCoverage(rows, byHour);
        var model = new ResistanceModel(file, rows);
        Resistances = model.Resistances;
        FlowsM3h = [.. Hours.Select(hour => byHour[hour].Average(row => row.TotalM3h))];
        PeakHour = Hours.MaxBy(hour => FlowsM3h[hour]);
        QuietestHour = Hours.MinBy(hour => FlowsM3h[hour]);
        double[][] dayM =
            [.. file.Loggers.Select((_, logger) =>
                Hours.Select(hour => byHour[hour].Average(row => model.PressuresM(row)[logger])).ToArray())];
        SurplusM =
        [
            .. Hours.Select(hour => Math.Max(0, dayM.Min(pressuresM => pressuresM[hour] - pressuresM[PeakHour]))),
        ];
        NightHours = FindNight();
        Loggers = [.. file.Loggers.Select((logger, index) => new LoggerResult(
            logger.Pressure, Agree(model, rows, index), dayM[index],
            NightHours.Max(hour => dayM[index][hour]) - dayM[index][PeakHour]))];
        SurplusLeakShare = LeakShareSaved(hour => SurplusM[hour]);
        Schedule = file.Valve is not { } valve
            ? null
            : ValveSchedule.Design(
                valve,
                NightHours,
                SurplusM,
                [.. Hours.Select(hour => byHour[hour].Average(row => row.FlowsM3h[valve.Source]))],
                QuietestHour);
        ScheduleLeakShare = Schedule is null ? double.NaN : LeakShareSaved(hour => Schedule.CutsM[hour]);
        Proof = file.ChangedS is { } changedS
            ? NightFlowTest.Of(reports, file.Before ?? (double.MinValue, changedS), changedS)
            : null;
    }

    public IReadOnlyList<Resistance> Resistances { get; }

    public IReadOnlyList<LoggerResult> Loggers { get; }

    /// <summary>The zone's mean inflow in each hour from midnight.</summary>
    public IReadOnlyList<double> FlowsM3h { get; }

    /// <summary>
    /// By hour: the least of the loggers', which is what can be taken away without any of them falling below its peak
    /// hour.
    /// </summary>
    public IReadOnlyList<double> SurplusM { get; }

    public int PeakHour { get; }

    public int QuietestHour { get; }

    /// <summary>In order: the hours around the quietest that have at least half its surplus.</summary>
    public IReadOnlyList<int> NightHours { get; }

    /// <summary>The share of the day's leakage that the night's surplus causes.</summary>
    public double SurplusLeakShare { get; }

    public ValveSchedule? Schedule { get; }

    /// <summary>The share of the day's leakage that the schedule would save.</summary>
    public double ScheduleLeakShare { get; }

    public NightFlowTest? Proof { get; }

    private static IEnumerable<int> Hours => Enumerable.Range(0, 24);

    // As in the paper, two resistances count for each logger.
    private static Agreement Agree(ResistanceModel model, ReportRow[] rows, int logger)
    {
        ReportRow[] read = [.. rows.Where(row => double.IsFinite(row.PressuresM[logger]))];
        return Agreement.Of(
            [.. read.Select(row => row.PressuresM[logger])],
            [.. read.Select(row => model.PressuresM(row)[logger])],
            parameters: 2);
    }

    private void CheckCoverage(ReportRow[] rows, ILookup<int, ReportRow> byHour)
    {
        string when = _file.ChangedS is null ? "" : " before the change";
        if (Hours.Where(hour => !byHour.Contains(hour)).ToArray() is [var missing, ..])
        {
            throw InputException.InFile(
                _file.ReportsPath,
                $"no row{when} has every flow and level for {missing:00}:00; each hour of the day needs some.");
        }

        foreach ((int index, NightLogger logger) in _file.Loggers.Index())
        {
            if (rows.Count(row => double.IsFinite(row.PressuresM[index])) is var count and < FewestReadings)
            {
                throw InputException.InFile(
                    _file.ReportsPath, $"'{logger.Pressure}' has {count} readings{when}; {FewestReadings} are needed.");
            }
        }
    }

    private int[] FindNight()
    {
        IEnumerable<int> Outward(int direction) => Enumerable.Range(1, LongestHalfNightH)
            .Select(away => (QuietestHour + 24 + (direction * away)) % 24)
            .TakeWhile(hour => SurplusM[hour] > SurplusM[QuietestHour] / 2);
        return [.. Outward(-1).Reverse(), QuietestHour, .. Outward(1)];
    }

    private double LeakShareSaved(Func<int, double> cutM) =>
        NightHours.Sum(hour =>
            1
            - LeakLaw.ShareLeft(
                Loggers.Average(logger => logger.PressuresM[hour]), cutM(hour), hours: 1, _file.LeakExponent));
}
