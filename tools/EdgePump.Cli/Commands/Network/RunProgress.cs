using EdgePump.Cli.Output;

namespace EdgePump.Cli.Commands.Network;

/// <summary>Says every two seconds how far a long run has come, and stops it when the user asks.</summary>
/// <param name="endS">The simulated time at which the run ends.</param>
internal sealed class RunProgress(
    Terminal terminal,
    double endS,
    CancellationToken cancellation,
    TimeProvider? clock = null)
{
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(2);

    private readonly TimeProvider _clock = clock ?? TimeProvider.System;
    private readonly long _started = (clock ?? TimeProvider.System).GetTimestamp();
    private TimeSpan _nextNote = Interval;

    /// <summary>Called by the solver after each step, with the simulated time.</summary>
    public void Reached(double timeS)
    {
        cancellation.ThrowIfCancellationRequested();
        TimeSpan elapsed = _clock.GetElapsedTime(_started);
        if (elapsed >= _nextNote && timeS > 0 && timeS < endS)
        {
            _nextNote = elapsed + Interval;
            double remainingS = elapsed.TotalSeconds * (endS - timeS) / timeS;
            terminal.Note($"{100 * timeS / endS:0} % solved; about {Math.Ceiling(remainingS)} s to go.");
        }
    }
}
