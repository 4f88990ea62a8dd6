using EdgePump.Cli.Output;

namespace EdgePump.Cli.Commands.Network;

/// <summary>Says every two seconds how far a long run has come, and stops it when the user asks.</summary>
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

    public void Reached(double timeS)
    {
        cancellation.ThrowIfCancellationRequested();
        TimeSpan elapsed = _clock.GetElapsedTime(_started);
        if (elapsed >= _nextNote && timeS > 0 && timeS < endS)
        {
            _nextNote = elapsed + Interval;
            terminal.Note(
                $"{100 * timeS / endS:0} % solved; "
                    + $"about {Math.Ceiling(elapsed.TotalSeconds * (endS - timeS) / timeS)} s to go.");
        }
    }
}
