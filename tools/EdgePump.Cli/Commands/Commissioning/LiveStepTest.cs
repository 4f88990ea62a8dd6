using System.Threading.Channels;
using EdgePump.Common;
using EdgePump.Companion.Stations;
using EdgePump.Estimation.Tuning;

namespace EdgePump.Cli.Commands.Commissioning;

/// <summary>
/// Starts a step test on a station and records it. Ctrl-C aborts the test; the station also ends it by itself.
/// </summary>
internal static class LiveStepTest
{
    private const double ProgressEveryS = 15;
    private const double LateS = 10;

    public static async Task<List<StepSample>> RunAsync(
        StationCall call,
        Dictionary<string, object> arguments,
        double lengthS)
    {
        var messages = Channel.CreateUnbounded<object>();
        using IDisposable readings = call.Station.WatchTelemetry(reading => messages.Writer.TryWrite(reading));
        using IDisposable events = call.Station.WatchEvents(happened => messages.Writer.TryWrite(happened));
        Telemetry before = await call.Station.ReadTelemetryAsync(call.Cancellation);
        try
        {
            await call.CommandAsync("step_test", arguments);
            call.Terminal.Note($"The loop is open for {lengthS:0} s. Ctrl-C aborts the test.");
            return await RecordAsync(call, messages.Reader, before, lengthS);
        }
        catch (Exception failure) when (failure is OperationCanceledException or TimeoutException)
        {
            await (call with { Cancellation = CancellationToken.None }).CommandAsync("abort");
            throw new CannotCompleteException((failure is TimeoutException ? "The station fell silent. " : "")
                + "The step test was aborted, and the station is back on its own control.");
        }
    }

    private static async Task<List<StepSample>> RecordAsync(
        StationCall call,
        ChannelReader<object> messages,
        Telemetry before,
        double lengthS)
    {
        List<StepSample> samples = [];
        double reportedS = 0;
        while (true)
        {
            switch (
                await messages
                    .ReadAsync(call.Cancellation)
                    .AsTask()
                    .WaitAsync(call.Connection.Timeout, call.Cancellation))
            {
                case Telemetry reading when reading.Boot != before.Boot:
                    throw new CannotCompleteException("The station restarted during the step test.");
                case Telemetry { UptimeMs: { } uptimeMs, Test: { InputPct: { } input, OutputPct: { } output } test }:
                    double timeS = (uptimeMs - (before.UptimeMs ?? 0)) / 1000.0;
                    samples.Add(new StepSample(timeS, input, output));
                    if (timeS >= reportedS + ProgressEveryS)
                    {
                        reportedS = timeS;
                        call.Terminal.Note(
                            $"  {timeS,4:0} of {lengthS:0} s  {test.Phase,-8}  input {input:0.0} %  "
                                + $"pressure {output:0.00} %");
                    }

                    break;
                case Telemetry { Test: null } reading
                    when (reading.UptimeMs - before.UptimeMs) / 1000.0 > lengthS + LateS:
                    // The event that ends the test did not arrive.
                    return samples is [.., var last] && last.TimeS > lengthS - LateS
                        ? samples
                        : throw new CannotCompleteException(
                            "The step test ended early, and the station did not say why.");
                case StationEvent { Kind: "step_test" } happened
                    when happened.Key.Boot == before.Boot && happened.Number("uptime_ms") > before.UptimeMs:
                    if (happened.Text("phase") is "done" or "aborted")
                    {
                        return happened.Text("phase") == "done"
                            ? samples
                            : throw new CannotCompleteException(
                                $"The station aborted the step test: {happened.Text("cause")}.");
                    }

                    break;
            }
        }
    }
}
