using Microsoft.Extensions.Hosting;

namespace EdgePump.Companion.Modules;

/// <summary>
/// Runs a step at the start and then once a period, never two at once. A step that fails is logged, and the next one
/// runs.
/// </summary>
internal abstract class PeriodicService(TimeSpan period, TimeProvider time, ILogger log) : BackgroundService
{
    private string? _lastFailure;

    public abstract Task StepAsync(CancellationToken stopping);

    protected sealed override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(period, time);
        using CancellationTokenRegistration stop = stoppingToken.Register(timer.Dispose);
        do
        {
            await TryStepAsync(stoppingToken);
        }
        while (await timer.WaitForNextTickAsync(CancellationToken.None));
    }

    private async Task TryStepAsync(CancellationToken stopping)
    {
        try
        {
            await StepAsync(stopping);
            _lastFailure = null;
        }
        catch (Exception failure)
        {
            if (failure.Message != _lastFailure && !stopping.IsCancellationRequested)
            {
                log.Fault(GetType().Name, failure);
            }

            _lastFailure = failure.Message;
        }
    }
}
