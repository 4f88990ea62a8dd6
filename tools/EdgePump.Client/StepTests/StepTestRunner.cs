using System.Threading.Channels;
using EdgePump.Companion.Stations;

namespace EdgePump.Client;

/// <summary>Starts a step test on a station and records it to its end. This moves the real pumps or valve.</summary>
/// <param name="station">The station. Its timeout is also the longest silence that the test may have.</param>
/// <param name="by">Who asks, for the audit trail.</param>
public sealed class StepTestRunner(StationClient station, string by)
{
    /// <summary>Raised when the station has accepted the test and opened its loop.</summary>
    public event Action? Started;

    /// <summary>Raised after each new reading, with the recording so far and the test's phase.</summary>
    public event Action<StepTestRecording, string?>? Progressed;

    /// <summary>Runs one test. No setting is changed.</summary>
    /// <param name="options">The loop, the step and the times.</param>
    /// <param name="cancellation">Once the test has been asked for, this aborts it on the station.</param>
    /// <returns>A complete recording, for <see cref="StepTestAnalysis.OfRecording"/>.</returns>
    /// <exception cref="StationRefusedException">The station refused the test.</exception>
    /// <exception cref="CannotCompleteException">
    /// The station is offline, fell silent, restarted or ended the test early, or the test was cancelled.
    /// </exception>
    /// <exception cref="OperationCanceledException">It was cancelled before the test was asked for.</exception>
    public async Task<StepTestRecording> RunAsync(StepTestOptions options, CancellationToken cancellation = default)
    {
        StationConfig config = await station.ReadConfigAsync(cancellation: cancellation);
        string loop = options.Loop ?? TunedLoop.DefaultName(config);

        // Telemetry and events share one queue, so that they are taken in the order in which they came.
        var messages = Channel.CreateUnbounded<object>();
        using IDisposable telemetry = station.WatchTelemetry(reading => messages.Writer.TryWrite(reading));
        using IDisposable events = station.WatchEvents(report => messages.Writer.TryWrite(report));
        Telemetry before = await station.ReadTelemetryAsync(cancellation);
        var recording = new StepTestRecording(before, config)
        {
            NamedLoop = loop,
            PlannedLengthS = options.LengthS,
            MaxGapS = station.Timeout.TotalSeconds,
        };

        try
        {
            IReadOnlyDictionary<string, object> arguments = (options with { Loop = loop }).ToArguments();
            await station.CommandOrThrowAsync(StepTestOptions.CommandName, by, arguments, cancellation);
            Started?.Invoke();
            recording = await RecordAsync(recording, messages.Reader, cancellation);
        }
        catch (Exception interruption) when (interruption is OperationCanceledException or TimeoutException)
        {
            await station.CommandOrThrowAsync("abort", by, cancellation: CancellationToken.None);
            string cause = interruption is TimeoutException ? "The station fell silent. " : "";
            throw new CannotCompleteException(
                cause + "The step test was aborted, and the station is back on its own control.");
        }

        recording.RequireComplete();
        return recording;
    }

    private async Task<StepTestRecording> RecordAsync(
        StepTestRecording recording, ChannelReader<object> messages, CancellationToken cancellation)
    {
        while (recording.IsRunning)
        {
            Task<object> next = messages.ReadAsync(cancellation).AsTask();
            object message = await next.WaitAsync(station.Timeout, station.Time, cancellation);
            if (message is Telemetry reading)
            {
                int samplesBefore = recording.Samples.Count;
                recording = recording.With(reading);
                if (recording.Samples.Count > samplesBefore)
                {
                    Progressed?.Invoke(recording, reading.Test?.Phase);
                }
            }
            else
            {
                recording = recording.With((StationEvent)message);
            }
        }

        return recording;
    }
}
