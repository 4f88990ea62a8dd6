using EdgePump.Companion.Hosting;
using Microsoft.Extensions.Hosting;

namespace EdgePump.Companion.Modules;

/// <summary>
/// A background service that runs a step at its start and then once a period, never two at once. A step that fails does
/// not stop the next. The failure is logged, unless it repeats the one before.
/// </summary>
internal abstract class PeriodicService(TimeSpan period, TimeProvider time, ILogger log) : BackgroundService
{
    private string? _lastFailure;

    public abstract Task StepAsync(CancellationToken stopping);

    protected sealed override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        if (time is SimulatedClock simulated)
        {
            await simulated.RepeatAsync(period, () => TryStepAsync(stoppingToken), stoppingToken);
            return;
        }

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
