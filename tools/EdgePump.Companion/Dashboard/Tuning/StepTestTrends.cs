using EdgePump.Companion.Dashboard.Charts;
using EdgePump.Companion.Dashboard.Frame;
using EdgePump.Estimation.Tuning;

namespace EdgePump.Companion.Dashboard.Tuning;

/// <summary>The two charts of a step test: the pressure with its fitted response, and the stepped output.</summary>
internal static class StepTestTrends
{
    // While a test runs, its time axis grows by this much at a time, so that the chart does not keep moving.
    private const long AxisStepMs = 30_000;

    /// <summary>There is no fit while the test runs, or if it failed.</summary>
    public static Trend[] Of(StepTestRecording recording, long startTMs, StepFit? fit)
    {
        if (recording.Samples.IsEmpty)
        {
            return [];
        }

        long UnixMs(StepSample sample) => startTMs + (long)(sample.TimeS * 1000);
        double Metres(double pressurePct) => pressurePct * recording.SpanM / 100;
        List<TrendPoint> Points(Func<StepSample, double> value) =>
            [.. recording.Samples.Select(sample => new TrendPoint(UnixMs(sample), value(sample)))];

        List<TrendSeries> pressure = [new("Measured", Points(sample => Metres(sample.OutputPct)))];
        if (fit is not null)
        {
            List<TrendPoint> fitted = Points(sample => Metres(fit.OutputPctAt(sample.TimeS)));
            pressure.Add(new TrendSeries("Fitted", fitted, Ink.Orange, Stroke.Dash));
        }

        TrendSeries output = new("Output", Points(sample => sample.InputPct), Ink.Green) { IsStepped = true };
        long lengthMs = UnixMs(recording.Samples[^1]) - startTMs;
        long axisMs = recording.IsRunning ? ((lengthMs / AxisStepMs) + 1) * AxisStepMs : lengthMs + 1;
        long endTMs = startTMs + axisMs;
        string pressureTitle = $"{Display.Words(recording.Loop)} pressure";
        return
        [
            new Trend(pressureTitle, Trend.PressureM, startTMs, endTMs, pressure) { LeastSpan = 2 },
            new Trend("The loop's output", "%", startTMs, endTMs, [output]) { LeastSpan = 4 },
        ];
    }
}
