using EdgePump.Companion.Alarms;
using EdgePump.Companion.Dashboard.Charts;
using EdgePump.Companion.Reports.Incident;
using EdgePump.Companion.Storage;

namespace EdgePump.Companion.Reports.Monthly;

/// <summary>
/// The alarms, trips and pump starts of a month, read once for all stations. A station's alarms are counted from its
/// events, since the list of alarms joins those that return before they are acknowledged.
/// </summary>
internal sealed class MonthEvents
{
    private readonly ILookup<string, DatedEvent> _byStation;
    private readonly List<Raised> _raised;
    private readonly ILookup<(string? Station, int Day), Raised> _raisedByDay;
    private readonly List<Lazy<Dictionary<string, long>>> _startsByDay;

    /// <param name="station">Null for the whole site.</param>
    public MonthEvents(ReportSource source, string? station, ReportMonth month)
    {
        List<DatedEvent> events = source.Events(station, month.FromTMs, month.ToTMs, IncidentFinder.EventKinds);
        _byStation = events.ToLookup(each => each.Station);
        Trips = events.FindAll(each => IncidentFinder.KindOf(each) == IncidentKind.Trip);
        _raised =
        [
            .. from each in events
               where IncidentFinder.KindOf(each) is not (null or IncidentKind.Restart)
               select new Raised(EventSentences.Line(each.Text("alarm")!), each.Station, each.TMs),
            .. from alarm in ReadAlarms(source, month)
               where alarm.Subject != StationAlarms.Subject && (station is null || alarm.Station == station)
               from tMs in TimesRaised(alarm)
               where tMs >= month.FromTMs && tMs < month.ToTMs
               select new Raised(alarm.Kind, alarm.Station, tMs),
        ];
        _raisedByDay = _raised.ToLookup(each => (each.Station, month.DayOf(each.TMs)));

        // Only a day without the pumps' own counts needs these.
        _startsByDay = [.. month.Days.Select(day => new Lazy<Dictionary<string, long>>(() => ReadStarts(source, day)))];
    }

    public List<DatedEvent> Trips { get; }

    /// <summary>A station's alarm and restart events, in order.</summary>
    public IEnumerable<DatedEvent> Of(string station) => _byStation[station];

    public long Starts(string station, int day) => _startsByDay[day].Value.GetValueOrDefault(station);

    public long Alarms(string station, int day) => _raisedByDay[(station, day)].Count();

    /// <summary>The alarms of a time at all stations, and those of no station, such as a burst.</summary>
    public long AllAlarms(TimeWindow time) => _raised.Count(each => each.TMs >= time.FromTMs && each.TMs < time.ToTMs);

    /// <summary>The most frequent kind first, and in each the station that raised it most.</summary>
    public List<AlarmCount> ByKind() =>
    [
        .. from each in _raised
           group each by each.Kind into kind
           let count = kind.Count()
           let stations = kind.Select(each => each.Station).OfType<string>().CountBy(station => station)
           orderby count descending, kind.Key
           select new AlarmCount(
               kind.Key, count, [.. stations.OrderByDescending(each => each.Value).Select(each => each.Key)],
               kind.Max(each => each.TMs)),
    ];

    // Those that began in the month, and earlier ones that may have returned in it.
    private static IEnumerable<Alarm> ReadAlarms(ReportSource source, ReportMonth month)
    {
        var table = new ReportTable<Alarm>(source.Store, "alarms");
        var query = new PageQuery { FromTMs = month.FromTMs, ToTMs = month.ToTMs, Limit = int.MaxValue };
        List<Alarm> begun = source.Store.Read(sql => table.Page(sql, query).ToList());
        return begun.UnionBy(table.ChangedBetween(month.FromTMs, long.MaxValue), alarm => alarm.Id);
    }

    // A return whose time is not on record counts at the first.
    private static IEnumerable<long> TimesRaised(Alarm alarm)
    {
        IReadOnlyList<long> returnedTMs = alarm.ReturnedTMs ?? [];
        return Enumerable.Repeat(alarm.TMs, alarm.Count - returnedTMs.Count).Concat(returnedTMs);
    }

    private static Dictionary<string, long> ReadStarts(ReportSource source, TimeWindow day) => source.Store.Read(sql =>
        sql.Query(
            "SELECT station, COUNT(*) FROM events "
            + "WHERE site = @site AND t_ms >= @p0 AND t_ms < @p1 AND kind = 'pump_start' GROUP BY station",
            row => (row.GetString(0), row.GetInt64(1)), day.FromTMs, day.ToTMs).ToDictionary());

    private sealed record Raised(string Kind, string? Station, long TMs);
}
