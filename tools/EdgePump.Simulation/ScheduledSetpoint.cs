using EdgePump.Protocol;

namespace EdgePump.Simulation;

/// <summary>
/// Works out the setpoint that a station's daily schedule asks for, independently of the station, so that it is known
/// even while the station is off. The result is cached until the minute or the settings change.
/// </summary>
internal sealed class ScheduledSetpoint
{
    private const long MinuteUs = 60_000_000;

    private Settings? _settings;
    private DaySchedule? _schedule;
    private TimeZoneRule? _zone;
    private long _utcMinute;
    private int _localMinutes;
    private double _valueM;

    /// <summary>The scheduled value, or <paramref name="defaultM"/> where the schedule gives none.</summary>
    public double ValueAt(Settings settings, ParameterId schedule, long utcUs, double defaultM)
    {
        long utcMinute = utcUs / MinuteUs;
        bool hasChanged = !ReferenceEquals(settings, _settings);
        if (hasChanged)
        {
            _settings = settings;
            _schedule = DaySchedule.Parse(settings.Text(schedule), 0, double.MaxValue);
            _zone = TimeZoneRule.Parse(settings.Text(ParameterId.ClockZone));
        }

        if (hasChanged || utcMinute != _utcMinute)
        {
            // The hour that autumn repeats must not run a step twice, so local time waits for it to pass.
            int localMinutes = _zone?.LocalMinutes(utcUs / 1000) ?? LocalTime.Unknown;
            bool mayGoBack = hasChanged || utcMinute < _utcMinute;
            _localMinutes = mayGoBack ? localMinutes : Math.Max(localMinutes, _localMinutes);
            _utcMinute = utcMinute;
            _valueM = _schedule?.ValueAt(_localMinutes, defaultM) ?? defaultM;
        }

        return _valueM;
    }
}
