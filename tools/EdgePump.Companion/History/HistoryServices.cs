using EdgePump.Companion.Modules;

namespace EdgePump.Companion.History;

/// <summary>Writes the gathered telemetry. A crash loses at most one period of it; events never wait here.</summary>
internal sealed class TelemetryFlushService(TelemetryHistory history, TimeProvider time, ILogger<TelemetryFlushService> log)
    : PeriodicService(TimeSpan.FromSeconds(5), time, log)
{
    public override Task StepAsync(CancellationToken stopping) => history.FlushAsync();
}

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
