using EdgePump.Common;

namespace EdgePump.Estimation.Pressure;

/// <summary>
/// Finds, from daily operating reports, how much more pressure a zone has at night than it needs, and how much leakage
/// a throttling valve could save by removing that (Yokokawa, chapter 3).
/// </summary>
/// <remarks>
/// The loggers may be read only a few times a day. So a model of a few pipe resistances is fitted to their readings
/// (<see cref="ResistanceModel"/>), and gives each logger's mean pressure p(h) in all 24 hours from the hourly flows.
/// The pressure in the hour of peak flow is taken to be enough:
/// <code>
///   surplus(h)  = max(0, the least over the loggers of p(h) - p(peak hour))
///   share saved = sum over the night's hours of (1 - ((P(h) - cut(h)) / P(h))^N) / 24
/// </code>
/// Here P is the mean of the loggers' pressures, N is the leakage exponent, and the cut is either the whole surplus or
/// what the valve's schedule removes.
/// </remarks>
public sealed class NightStudy
{
    private const int MinReadingsPerLogger = 15;

    /// <summary>The night reaches at most this many hours to either side of the hour with the lowest flow.</summary>
    private const int MaxHalfNightH = 6;

    /// <summary>The significance test counts two fitted resistances for each logger, as the paper does.</summary>
    private const int ParametersPerLogger = 2;

    private readonly NightFile _file;

    /// <summary>Makes the whole study.</summary>
    /// <exception cref="InputException">An hour of the day has no flows, or a logger has too few readings.</exception>
    /// <exception cref="CannotCompleteException">The reports or the valve's readings allow no result.</exception>
    public NightStudy(NightFile file, IReadOnlyList<ReportRow> reports)
    {
        _file = file;
        ReportRow[] rows = [.. reports.Where(row => row.Time.ToUnixTimeSeconds() < (file.ChangedS ?? double.MaxValue))];
        ILookup<int, ReportRow> rowsByHour = rows.ToLookup(row => row.Time.Hour);
        double[] HourlyMeans(Func<ReportRow, double> value) =>
            [.. Hours.Select(hour => rowsByHour[hour].Average(value))];
        CheckCoverage(rows, rowsByHour);

        FlowsM3h = HourlyMeans(row => row.TotalM3h);
        PeakHour = Hours.MaxBy(hour => FlowsM3h[hour]);
        QuietestHour = Hours.MinBy(hour => FlowsM3h[hour]);

        var model = new ResistanceModel(file, rows);
        Resistances = model.Resistances();
        double[][] pressuresM =
        [
            .. file.Loggers.Select((_, logger) => HourlyMeans(row => model.PressuresM(row)[logger])),
        ];
        SurplusM = [.. Hours.Select(hour => Math.Max(0, pressuresM.Min(dayM => dayM[hour] - dayM[PeakHour])))];
        NightHours = [.. NightHoursAway(direction: -1).Reverse(), QuietestHour, .. NightHoursAway(direction: 1)];
        Loggers = [.. pressuresM.Select((dayM, logger) => ResultOf(logger, dayM, model, rows))];
        SurplusLeakShare = LeakShareSaved(SurplusM);

        if (file.Valve is { } valve)
        {
            double[] valveFlowsM3h = HourlyMeans(row => row.FlowsM3h[valve.Source]);
            Schedule = ValveSchedule.Design(valve, NightHours, SurplusM, valveFlowsM3h, QuietestHour);
            ScheduleLeakShare = LeakShareSaved(Schedule.CutsM);
        }

        if (file.ChangedS is { } changedS)
        {
            Proof = NightFlowTest.Of(reports, file.Before ?? (double.MinValue, changedS), changedS);
        }
    }

    /// <summary>The pipes of the fitted model.</summary>
    public IReadOnlyList<Resistance> Resistances { get; }

    public IReadOnlyList<LoggerResult> Loggers { get; }

    /// <summary>The zone's mean inflow in each hour from midnight.</summary>
    public IReadOnlyList<double> FlowsM3h { get; }

    /// <summary>
    /// For each hour, the pressure that can be removed with no logger falling below its peak-hour value.
    /// </summary>
    public IReadOnlyList<double> SurplusM { get; }

    /// <summary>The hour with the highest mean inflow.</summary>
    public int PeakHour { get; }

    /// <summary>The hour with the lowest mean inflow.</summary>
    public int QuietestHour { get; }

    /// <summary>
    /// The quietest hour and those around it that have more than half its surplus, from evening to morning.
    /// </summary>
    public IReadOnlyList<int> NightHours { get; }

    /// <summary>The share of the day's leakage that the night's surplus causes.</summary>
    public double SurplusLeakShare { get; }

    /// <summary>The proposed openings of the valve, or null if the study's file describes none.</summary>
    public ValveSchedule? Schedule { get; }

    /// <summary>The share of the day's leakage that the schedule would save, or NaN without a schedule.</summary>
    public double ScheduleLeakShare { get; } = double.NaN;

    /// <summary>
    /// The test of the minimum night flow before and after a schedule began, or null if the file gives no such date.
    /// </summary>
    public NightFlowTest? Proof { get; }

    private static IEnumerable<int> Hours => Enumerable.Range(0, 24);

    private void CheckCoverage(ReportRow[] rows, ILookup<int, ReportRow> rowsByHour)
    {
        string when = _file.ChangedS is null ? "" : " before the change";
        foreach (int hour in Hours)
        {
            if (!rowsByHour.Contains(hour))
            {
                throw InputException.InFile(
                    _file.ReportsPath,
                    $"no row{when} has every flow and level for {hour:00}:00; each hour of the day needs some.");
            }
        }

        foreach ((int index, NightLogger logger) in _file.Loggers.Index())
        {
            int count = rows.Count(row => double.IsFinite(row.PressuresM[index]));
            if (count < MinReadingsPerLogger)
            {
                throw InputException.InFile(
                    _file.ReportsPath,
                    $"'{logger.Pressure}' has {count} readings{when}; {MinReadingsPerLogger} are needed.");
            }
        }
    }

    /// <summary>The night's hours before (-1) or after (+1) the quietest, the nearest first.</summary>
    private IEnumerable<int> NightHoursAway(int direction) =>
        Enumerable.Range(1, MaxHalfNightH)
            .Select(distance => (QuietestHour + 24 + (direction * distance)) % 24)
            .TakeWhile(hour => SurplusM[hour] > SurplusM[QuietestHour] / 2);

    private LoggerResult ResultOf(int logger, double[] hourlyPressuresM, ResistanceModel model, ReportRow[] rows)
    {
        ReportRow[] rowsWithReading = [.. rows.Where(row => double.IsFinite(row.PressuresM[logger]))];
        double[] measuredM = Array.ConvertAll(rowsWithReading, row => row.PressuresM[logger]);
        double[] modelledM = Array.ConvertAll(rowsWithReading, row => model.PressuresM(row)[logger]);
        Agreement agreement = Agreement.Of(measuredM, modelledM, ParametersPerLogger);
        double surplusM = NightHours.Max(hour => hourlyPressuresM[hour]) - hourlyPressuresM[PeakHour];
        return new LoggerResult(_file.Loggers[logger].Pressure, agreement, hourlyPressuresM, surplusM);
    }

    /// <param name="cutsM">The pressure that is removed in each hour from midnight.</param>
    private double LeakShareSaved(IReadOnlyList<double> cutsM)
    {
        double share = 0;
        foreach (int hour in NightHours)
        {
            double meanPressureM = Loggers.Average(logger => logger.PressuresM[hour]);
            share += 1 - LeakLaw.ShareLeft(meanPressureM, cutsM[hour], hours: 1, _file.LeakExponent);
        }

        return share;
    }
}
