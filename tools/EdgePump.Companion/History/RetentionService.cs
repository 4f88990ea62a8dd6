using EdgePump.Companion.Modules;

namespace EdgePump.Companion.History;

/// <summary>Once a minute, aggregates the telemetry and deletes the history that is past its retention time.</summary>
internal sealed class RetentionService(
    RollUps rollUps,
    EventLog events,
    Retention retention,
    TimeProvider time,
    ILogger<RetentionService> log
) : PeriodicService(TimeSpan.FromMinutes(1), time, log)
{
    private readonly TimeProvider _time = time;

    public override async Task StepAsync(CancellationToken stopping)
    {
        await rollUps.RunAsync();
        await events.DeleteWaveformsAsync(_time.NowMs() - (long)retention.Waveforms.TotalMilliseconds);
    }
}
