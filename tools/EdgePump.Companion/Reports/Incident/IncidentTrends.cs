using EdgePump.Companion.Dashboard.Charts;
using EdgePump.Companion.Fleet;
using EdgePump.Companion.History;
using EdgePump.Companion.Stations;

namespace EdgePump.Companion.Reports.Incident;

/// <summary>
/// The charts of an incident, from the finest data that is stored: the station's recording, the telemetry, or its
/// minutes. It adds to the notes why there is no recording.
/// </summary>
internal sealed class IncidentTrends(ReportSource source, DatedEvent trigger, List<string> notes)
{
    private const long MinuteMs = TimeSpan.MillisecondsPerMinute;

    // A recording that another trigger began may hold this one too.
    private const long RecordingReachMs = 2 * MinuteMs;

    // A restart's recording begins before the board went off, which may have been for days.
    private const long LongestDrawnMs = 20 * MinuteMs;

    private const long SamplesBeforeMs = 5 * MinuteMs;

    private static readonly string[] Signals =
        ["discharge_m", "end_m", "suction_m", "level_m", "flow_m3h", "speed_pct", "valve_pct", "setpoint_m"];

    private List<TrendRow> _rows = [];
    private List<SettingsFrom> _settings = [];
    private TimeWindow _window;
    private long _maxGapMs = StationState.StaleAfterMs;

    // The recorder makes none for other alarms, and a board that is short of writes waits before it stores one.
    private bool MayStillCome =>
        IncidentFinder.KindOf(trigger) != IncidentKind.Alarm && source.NowTMs - trigger.TMs < 20 * MinuteMs;

    public IncidentCharts Read()
    {
        ChartSource found = ReadRows();
        if (found == ChartSource.None)
        {
            notes.Add("No samples or minutes of this time are stored either, so there are no charts.");
            return new IncidentCharts(found, _window, [], []);
        }

        _settings = SettingsHistory.During(source, trigger.Station, _window.FromTMs, _window.ToTMs);
        if (_settings.Count == 0)
        {
            notes.Add("The settings of that time are not stored, so the charts show no limits.");
        }

        List<OperatingSpan> spans = OperatingSpan.Join(_rows, _window.FromTMs, _window.ToTMs);
        IEnumerable<Trend> trends = Trends().Where(IsWorthDrawing).OrderByDescending(IsOfTheAlarm);
        return new IncidentCharts(found, _window, [.. trends], spans);
    }

    private static TrendRow RowOf(RecordedRow row, long triggerTMs)
    {
        double[] values = Array.ConvertAll(Signals, signal => row.Find(signal) ?? double.NaN);
        return new TrendRow(triggerTMs + row.TimeMs, values, values, values) { Operating = row.Operating };
    }

    private static bool IsWorthDrawing(Trend trend) => StoredPoints.HasValues(trend.Series[0]);

    // The first chart is the largest.
    private bool IsOfTheAlarm(Trend trend)
    {
        string? alarm = trigger.Text("alarm");
        string? sensor = alarm == "dry_run" ? "suction" : alarm?.Split('_')[0];
        return string.Equals(trend.Title.Split(' ')[0], sensor, StringComparison.OrdinalIgnoreCase);
    }

    private ChartSource ReadRows()
    {
        if (ReadRecording())
        {
            return ChartSource.Recording;
        }

        if (ReadStored(Resolution.Raw, SamplesBeforeMs, afterMs: 2 * MinuteMs))
        {
            return ChartSource.Samples;
        }

        return ReadStored(Resolution.Minute, beforeMs: 60 * MinuteMs, afterMs: 30 * MinuteMs)
            ? ChartSource.Minutes
            : ChartSource.None;
    }

    private bool ReadRecording()
    {
        var recordings = new Recordings(source.Store);
        List<Recording> near =
        [
            .. recordings.Between(trigger.Station, trigger.TMs - RecordingReachMs, trigger.TMs + RecordingReachMs)
                .Where(recording => recording.TMs is not null)
                .OrderBy(recording => Math.Abs(recording.TMs!.Value - trigger.TMs)),
        ];
        foreach (Recording recording in near)
        {
            List<TrendRow> rows =
            [
                .. recordings.RowsOf(recording)
                    .Where(row => row.TimeMs is > -LongestDrawnMs and < LongestDrawnMs)
                    .Select(row => RowOf(row, recording.TMs!.Value))
                    .OrderBy(row => row.TMs),
            ];
            if (rows.Count < 2 || rows[0].TMs - _maxGapMs > trigger.TMs || rows[^1].TMs + _maxGapMs < trigger.TMs)
            {
                continue;
            }

            if (LacksTheTimeBefore(rows))
            {
                notes.Add("The station's recording lacks the last moments before this, so the telemetry is drawn.");
                return false;
            }

            Use(recording, rows);
            return true;
        }

        notes.Add(near.FirstOrDefault()?.Status switch
        {
            RecordingStatus.Pending => "The station has a recording, which the companion has not fetched yet.",
            RecordingStatus.Lost => "The station overwrote its recording before the companion could fetch it.",
            _ when MayStillCome => "There is no recording yet. A station offers one a minute or more afterwards.",
            _ => "There is no recording of this incident.",
        });
        return false;
    }

    // A power cut takes with it whatever the station had not yet stored, but the companion may have heard it.
    private bool LacksTheTimeBefore(List<TrendRow> recorded)
    {
        long endTMs = recorded.FindLast(row => row.TMs < trigger.TMs)?.TMs ?? 0;
        long fromTMs = Math.Max(endTMs + _maxGapMs, trigger.TMs - SamplesBeforeMs);
        return source.Telemetry(trigger.Station, [], fromTMs, trigger.TMs, Resolution.Raw).Count > 0;
    }

    private void Use(Recording recording, List<TrendRow> rows)
    {
        _rows = rows;
        _window = new TimeWindow(Math.Min(rows[0].TMs, trigger.TMs - 1000), Math.Max(rows[^1].TMs, trigger.TMs + 1000));
        if (trigger.Kind == "boot" && rows[0].TMs >= trigger.TMs)
        {
            notes.Add("The recording has nothing of the 20 minutes before the start.");
        }

        if (recording.Status != RecordingStatus.Complete)
        {
            notes.Add($"Only {recording.PiecesStored} of the recording's {recording.Pieces} pieces are stored.");
        }
        else if (rows[^1].TMs - trigger.TMs < MinuteMs / 2)
        {
            notes.Add("The recording ends soon after the incident: the station did not store the rest.");
        }
    }

    // Samples that do not reach the trigger show less than minutes that the station has sent since.
    private bool ReadStored(Resolution resolution, long beforeMs, long afterMs)
    {
        _window = new TimeWindow(trigger.TMs - beforeMs, trigger.TMs + afterMs);
        _rows = source.Telemetry(trigger.Station, Signals, _window.FromTMs, _window.ToTMs, resolution);
        if (resolution == Resolution.Raw)
        {
            return _rows.Exists(row => Math.Abs(row.TMs - trigger.TMs) < MinuteMs);
        }

        _maxGapMs = 0;
        return _rows.Count > 0;
    }

    private IEnumerable<Trend> Trends()
    {
        TrendSeries trip = Limit("trip.overpressure_m", Ink.Red, config => config.Number("trip.overpressure_m"));
        TrendSeries dryRun = Limit("trip.suction_m", Ink.Red, config => config.Number("trip.suction_m"));
        yield return Head("discharge", trip);
        yield return Head("suction", dryRun);
        yield return Head("end");
        yield return Head("level");
        yield return Chart("Flow", "m³/h", 20, [Line("Measured", "flow_m3h")]);
        yield return Chart("Speed", "%", 10, [Line("Commanded", "speed_pct")]);
        yield return Chart("Valve", "%", 10, [Line("Position", "valve_pct")]);
    }

    private Trend Head(string sensor, params TrendSeries[] trips)
    {
        List<TrendSeries> series =
        [
            Line("Measured", $"{sensor}_m"),
            .. trips,
            Limit($"{sensor}.max_m", Ink.Orange, config => PressureLimits.Of(config, sensor)?.HighM),
            Limit($"{sensor}.min_m", Ink.Purple, config => PressureLimits.Of(config, sensor)?.LowM),
        ];
        string? controlled = _settings.LastOrDefault()?.Config.LoopMode() switch
        {
            "cascade" or "parallel" => "end",
            "discharge" or "program" or "estimated" => "discharge",
            _ => null,
        };
        if (sensor == controlled)
        {
            series.Add(Setpoint(sensor));
        }

        return Chart(PressureLimits.TitleOf(sensor), sensor == "level" ? "m" : Trend.PressureM, 2, series);
    }

    // The stored setpoint is the active loop's. In cascade that is at times the discharge's, so the settings are used.
    private TrendSeries Setpoint(string sensor)
    {
        static double? Fixed(StationConfig config) =>
            string.IsNullOrEmpty(config.Text("end.schedule")) ? config.Number("end.setpoint_m") : null;

        TrendSeries setpoint = sensor == "end"
            ? Limit("end.setpoint_m", Ink.Green, Fixed)
            : Line("Setpoint", "setpoint_m");
        return setpoint with { Ink = Ink.Green, Stroke = Stroke.Dot };
    }

    private Trend Chart(string title, string unit, double leastSpan, List<TrendSeries> series) =>
        new(title, unit, _window.FromTMs, _window.ToTMs, [series[0], .. series.Skip(1).Where(StoredPoints.HasValues)])
        {
            LeastSpan = leastSpan,
            Marks = [new TrendMark("Incident", trigger.TMs)],
        };

    private TrendSeries Line(string name, string signal) =>
        new(name, StoredPoints.Of(_rows, Array.IndexOf(Signals, signal), _maxGapMs));

    private TrendSeries Limit(string name, Ink ink, Func<StationConfig, double?> limit) =>
        new(name, StoredPoints.OfLimit(_settings, _window.ToTMs, limit), ink, Stroke.Dash);
}
