using EdgePump.Companion.Fleet;
using EdgePump.Companion.Stations;

namespace EdgePump.Companion.Dashboard.Tuning;

/// <summary>A station's step test, with the time at which the companion saw it begin.</summary>
internal sealed record RecordedStepTest(long StartTMs, StepTestRecording Recording);

/// <summary>
/// Keeps each station's last step test in memory, whoever started it and whether or not a page is open. It is given
/// every station's telemetry and events, on the broker's threads.
/// </summary>
internal sealed class StepTestRecorder(FleetState fleet, TimeProvider time)
{
    private const int MaxStations = 200;

    private readonly Lock _lock = new();
    private readonly Dictionary<string, RecordedStepTest> _tests = new(StringComparer.Ordinal);

    public RecordedStepTest? Find(string station)
    {
        lock (_lock)
        {
            return _tests.GetValueOrDefault(station);
        }
    }

    public void AddTelemetry(string station, Telemetry reading)
    {
        lock (_lock)
        {
            RecordedStepTest? test = _tests.GetValueOrDefault(station);
            bool isTesting = reading is { Test: not null, UptimeMs: not null };
            bool isNewTest = isTesting && (test is null || test.Recording.IsFromLaterTest(reading));
            if (isNewTest && fleet.Find(station)?.Config is { } config)
            {
                MakeRoom();
                test = new RecordedStepTest(time.NowMs(), new StepTestRecording(reading, config));
            }

            if (test is { Recording.IsRunning: true })
            {
                _tests[station] = test with { Recording = test.Recording.With(reading) };
            }
        }
    }

    public void AddEvent(StationEvent stationEvent)
    {
        lock (_lock)
        {
            if (_tests.GetValueOrDefault(stationEvent.Station) is { Recording.IsRunning: true } test)
            {
                _tests[stationEvent.Station] = test with { Recording = test.Recording.With(stationEvent) };
            }
        }
    }

    private void MakeRoom()
    {
        if (_tests.Count >= MaxStations)
        {
            string oldest = _tests.MinBy(entry => entry.Value.StartTMs).Key;
            _tests.Remove(oldest);
        }
    }
}
