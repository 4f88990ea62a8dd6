using System.Collections.Concurrent;
using System.Collections.Immutable;
using EdgePump.Companion.Fleet;
using EdgePump.Companion.Stations;
using EdgePump.Estimation.Tuning;

namespace EdgePump.Companion.Dashboard.Tuning;

/// <summary>The readings of one step test. Their times count from its start.</summary>
/// <param name="SpanM">The pressure that counts as 100 %.</param>
public sealed record StepTestRecord(long StartTMs, double SpanM, ImmutableList<StepSample> Samples)
{
    public bool IsRunning { get; init; } = true;

    /// <summary>Where an older firmware does not name it, it is the loop whose pressure the output follows.</summary>
    public string Loop => NamedLoop ?? (EndMisfitM < DischargeMisfitM ? "end" : "discharge");

    internal long StartUptimeMs { get; init; }

    internal long? Boot { get; init; }

    private string? NamedLoop { get; init; }

    private double EndMisfitM { get; init; }

    private double DischargeMisfitM { get; init; }

    internal long TMsOf(double timeS) => StartTMs + (long)(timeS * 1000);

    internal StepTestRecord With(StepSample sample, Telemetry now)
    {
        double MisfitM(double? pressureM) =>
            pressureM is { } readM ? Math.Abs((sample.OutputPct * SpanM / 100) - readM) : SpanM;

        return this with
        {
            Samples = Samples.Add(sample),
            NamedLoop = now.Test?.Loop is "end" or "discharge" ? now.Test.Loop : null,
            EndMisfitM = EndMisfitM + MisfitM(now.EndM),
            DischargeMisfitM = DischargeMisfitM + MisfitM(now.DischargeM),
        };
    }
}

/// <summary>
/// Keeps each station's last step test in memory, whoever started it and whether or not a page is open.
/// </summary>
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
            record = record is { IsRunning: true } && record.Boot == now.Boot && !HasBegunAgain(record, now.Test)
                ? record
                : Begin(station, now);
            var sample = new StepSample((uptimeMs - record.StartUptimeMs) / 1000.0, inputPct, outputPct);
            bool fits = record.Samples.Count < MostSamples && sample.TimeS is >= 0 and < 86_400;
            _records[station] = fits ? record.With(sample, now) : record;
        }
        else if (record is { IsRunning: true })
        {
            _records[station] = record with { IsRunning = false };
        }
    }

    private static bool HasBegunAgain(StepTestRecord record, StepTestSample test) =>
        test.Phase == "baseline" && record.Samples.Count > 0 && record.Samples[^1].InputPct != test.InputPct;

    private StepTestRecord Begin(string station, Telemetry now)
    {
        if (_records.Count >= MostStations)
        {
            _records.TryRemove(_records.MinBy(each => each.Value.StartTMs).Key, out _);
        }

        double spanM = double.TryParse(fleet.Find(station)?.Config?.Text("control.span_m"), out double set)
            ? set
            : double.NaN;
        return new StepTestRecord(time.NowMs(), spanM, []) { StartUptimeMs = now.UptimeMs!.Value, Boot = now.Boot };
    }
}
