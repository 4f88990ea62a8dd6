using System.Collections.Concurrent;
using System.Collections.Immutable;
using EdgePump.Companion.Fleet;
using EdgePump.Companion.Stations;
using EdgePump.Estimation.Tuning;

namespace EdgePump.Companion.Dashboard.Tuning;

/// <summary>The readings of one step test. Their times count from its start.</summary>
/// <param name="Loop"><c>end</c> or <c>discharge</c>: the pressure that was watched.</param>
/// <param name="SpanM">The pressure that counts as 100 %.</param>
public sealed record StepTestRecord(long StartTMs, string Loop, double SpanM, ImmutableList<StepSample> Samples)
{
    public bool IsRunning { get; init; } = true;

    internal long StartUptimeMs { get; init; }

    internal long? Boot { get; init; }

    internal long TMsOf(double timeS) => StartTMs + (long)(timeS * 1000);
}

/// <summary>Keeps each station's last step test in memory, whoever started it and whether or not a page is open.</summary>
internal sealed class StepTestRecorder(FleetState fleet, TimeProvider time)
{
    private const int MostSamples = 25_000;
    private const int MostStations = 200;

    private readonly ConcurrentDictionary<string, StepTestRecord> _records = new(StringComparer.Ordinal);

    public StepTestRecord? Find(string station) => _records.GetValueOrDefault(station);

    public void Add(string station, Telemetry now)
    {
        StepTestRecord? record = Find(station);
        if (now is { Test: { InputPct: { } inputPct, OutputPct: { } outputPct }, UptimeMs: { } uptimeMs })
        {
            record = record is { IsRunning: true } && record.Boot == now.Boot && !HasBegunAgain(record, now.Test) ? record : Begin(station, now);
            var sample = new StepSample((uptimeMs - record.StartUptimeMs) / 1000.0, inputPct, outputPct);
            bool fits = record.Samples.Count < MostSamples && sample.TimeS is >= 0 and < 86_400;
            _records[station] = fits ? record with { Samples = record.Samples.Add(sample) } : record;
        }
        else if (record is { IsRunning: true })
        {
            _records[station] = record with { IsRunning = false };
        }
    }

    private static bool HasBegunAgain(StepTestRecord record, StepTestSample test) =>
        test.Phase == "baseline" && record.Samples.Count > 0 && record.Samples[^1].InputPct != test.InputPct;

    // The telemetry does not name the loop, but the test's output is one of its two pressures.
    private StepTestRecord Begin(string station, Telemetry now)
    {
        if (_records.Count >= MostStations)
        {
            _records.TryRemove(_records.MinBy(each => each.Value.StartTMs).Key, out _);
        }

        double spanM = double.TryParse(fleet.Find(station)?.Config?.Text("control.span_m"), out double set) ? set : double.NaN;
        double? watchedM = now.Test!.OutputPct * spanM / 100;
        bool isEnd = Math.Abs(watchedM - now.EndM ?? double.PositiveInfinity) < Math.Abs(watchedM - now.DischargeM ?? double.PositiveInfinity);
        return new StepTestRecord(time.NowMs(), isEnd ? "end" : "discharge", spanM, []) { StartUptimeMs = now.UptimeMs!.Value, Boot = now.Boot };
    }
}
