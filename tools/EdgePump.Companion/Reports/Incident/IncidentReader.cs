using EdgePump.Companion.Dashboard.Frame;
using EdgePump.Companion.History;

namespace EdgePump.Companion.Reports.Incident;

/// <summary>Gathers an incident report from the store.</summary>
internal sealed class IncidentReader
{
    private const long HourMs = TimeSpan.MillisecondsPerHour;
    private const int MaxEventsEachSide = 40;
    private const int MaxOtherIncidents = 10;

    // A reset clears a trip at once, so one that is further from the clearing did not end it.
    private const long SameResetMs = 2000;

    private readonly ReportSource _source;
    private readonly Display _display;
    private readonly DatedEvent _trigger;
    private readonly List<string> _notes = [];

    private IncidentReader(ReportSource source, DatedEvent trigger)
    {
        _source = source;
        _display = source.Display;
        _trigger = trigger;
    }

    /// <param name="station">Null for any station.</param>
    /// <param name="at">A time or a date as the user typed it; null for the latest incident.</param>
    public static IncidentReport Read(ReportSource source, string? station, string? at)
    {
        source.RequireStation(station);
        var reader = new IncidentReader(source, IncidentFinder.Find(source, station, at, out long? askedTMs));
        if (askedTMs is { } tMs && Math.Abs(reader._trigger.TMs - tMs) > IncidentFinder.RoughMs)
        {
            reader._notes.Add($"No incident is stored within 15 minutes of {source.Display.Stamp(tMs)}, "
                + "the time that was asked for. This one is from within 12 hours of it.");
        }

        return reader.Read();
    }

    private IncidentReport Read()
    {
        string station = _trigger.Station;
        List<DatedEvent> events =
            [.. _source.Events(station, _trigger.TMs - HourMs, _trigger.TMs + HourMs).DistinctBy(Identity)];
        int triggerIndex = events.FindIndex(IsTrigger);
        var answer = new IncidentAnswer(_display, _trigger);
        string name = _source.NameOf(station);
        string? alarm = _trigger.Kind == "alarm" ? _trigger.Text("alarm") : null;
        DatedEvent? clearing = alarm is null ? null : FindClearing(alarm);
        string lastReading = alarm is null ? LastReading() : "";
        List<ReportedEvent> listed = Listed(events, triggerIndex);
        NoteDoubts(events);
        return new IncidentReport
        {
            Station = station,
            Title = $"Incident report: {name}, {_display.Stamp(_trigger.TMs, "d MMMM yyyy, HH:mm")}",
            Summary = $"{answer.WhatHappened(name)}\n{lastReading}{answer.WhatCameBefore(events[..triggerIndex])}",
            FileName = $"incident-{station}-{_display.Written(_trigger.TMs, "yyyy-MM-dd-HHmmss")}.html",
            TMs = _trigger.TMs,
            Kind = IncidentFinder.KindOf(_trigger)!.Value,
            Alarm = alarm,
            Cause = _trigger.Text(alarm is null ? "reset_cause" : "cause"),
            Reading = _trigger.Event.Number("reading"),
            Limit = _trigger.Event.Number("limit"),
            ClearedTMs = clearing?.TMs,
            Outcome = alarm is null ? null : Outcome(clearing),
            Charts = new IncidentTrends(_source, _trigger, _notes).Read(),
            Events = listed,
            EventsLeftOut = events.Count - listed.Count,
            OtherIncidents = OtherIncidents(),
            Notes = _notes,
        };
    }

    // A station may tell of its last recording again after a restart.
    private static object Identity(DatedEvent happened) =>
        happened.Kind == Recordings.EventKind && happened.Event.Payload.IntegerAt("id") is { } id
            ? id
            : happened.Event.Key;

    private bool IsTrigger(DatedEvent happened) => happened.Event.Key == _trigger.Event.Key;

    // An alarm that is raised anew without having cleared was ended by a restart, and that end was not reported.
    private DatedEvent? FindClearing(string alarm)
    {
        bool Clears(DatedEvent each) => each.Event.Flag("active") == false;
        bool IsNext(DatedEvent each) =>
            each.Text("alarm") == alarm
            && each.TMs > _trigger.TMs
            && (Clears(each) || IncidentFinder.KindOf(each) is not null);

        DatedEvent? next = _source.NextEvent(_trigger.Station, _trigger.TMs, IsNext, "alarm");
        return next is not null && Clears(next) ? next : null;
    }

    private string Outcome(DatedEvent? clearing)
    {
        if (clearing is null)
        {
            return "No stored event says that the alarm has cleared.";
        }

        DatedEvent? reset = _source
            .Events(_trigger.Station, clearing.TMs - SameResetMs, clearing.TMs + SameResetMs, "command")
            .Find(command => command.Text("name") == "reset");
        string how = reset is null ? "" : $", at a reset command{EventSentences.By(reset)}";
        string lasted = Display.Duration(clearing.TMs - _trigger.TMs);
        return $"The alarm cleared after {lasted}, at {_display.Stamp(clearing.TMs)}{how}.";
    }

    /// <summary>For a restart, a sentence on when the history before it ends.</summary>
    private string LastReading()
    {
        long? Last(Resolution resolution) => _source.Store.Read(sql => sql.Integer(
            $"SELECT MAX(t_ms) FROM {RollUps.FromClause(resolution)} AND station = @p0 AND t_ms < @p1",
            _trigger.Station, _trigger.TMs - (1000L * (int)resolution) + 1));

        long? sampleTMs = Last(Resolution.Raw);
        if (new[] { sampleTMs, Last(Resolution.Minute) }.Max() is not { } lastTMs)
        {
            return "";
        }

        string when = lastTMs == sampleTMs
            ? _display.Stamp(lastTMs)
            : $"the minute of {_display.Stamp(lastTMs, "yyyy-MM-dd HH:mm")}";
        return $"The last stored reading before it is from {when}. ";
    }

    private void NoteDoubts(List<DatedEvent> events)
    {
        if (_trigger.Event.TMs is null)
        {
            _notes.Add("The station did not know the time. The time given is when the companion received the event, "
                + "so the incident may have been earlier, and the charts may not show it.");
        }

        if (events.Exists(each => each.Kind == "outbox_overflow"))
        {
            _notes.Add("The station lost events near this time, so the list of events is not complete.");
        }
    }

    private List<ReportedEvent> Listed(List<DatedEvent> events, int triggerIndex)
    {
        int first = Math.Max(triggerIndex - MaxEventsEachSide, 0);
        int end = Math.Min(triggerIndex + MaxEventsEachSide + 1, events.Count);
        return events[first..end].ConvertAll(InWords);
    }

    private List<ReportedEvent> OtherIncidents() =>
    [
        .. IncidentFinder
            .Between(
                _source, _trigger.Station, _trigger.TMs - IncidentFinder.FarthestMs,
                _trigger.TMs + IncidentFinder.FarthestMs)
            .Where(each => !IsTrigger(each) && IncidentFinder.KindOf(each) != IncidentKind.Alarm)
            .OrderBy(each => Math.Abs(each.TMs - _trigger.TMs))
            .Take(MaxOtherIncidents)
            .OrderBy(each => each.TMs)
            .Select(InWords),
    ];

    private ReportedEvent InWords(DatedEvent happened)
    {
        string undated = happened.Event.TMs is null ? " (time of arrival)" : "";
        string text = EventSentences.Of(happened, _display) + undated;
        return new ReportedEvent(happened.TMs, happened.Kind, text, IsTrigger(happened));
    }
}
