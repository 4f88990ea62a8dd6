using EdgePump.Companion.Modules;

namespace EdgePump.Companion.History;

/// <summary>
/// Writes the buffered telemetry to the store every five seconds, so a crash loses at most that much. Events are not
/// buffered: each is stored at once.
/// </summary>
internal sealed class TelemetryFlushService(
    TelemetryHistory history,
    TimeProvider time,
    ILogger<TelemetryFlushService> log
) : PeriodicService(TimeSpan.FromSeconds(5), time, log)
{
    public override Task StepAsync(CancellationToken stopping) => history.FlushAsync();
}
