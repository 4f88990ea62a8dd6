using System.Collections.Immutable;
using EdgePump.Companion.Stations;
using EdgePump.Estimation.Tuning;
using EdgePump.Protocol;

namespace EdgePump.Client;

/// <summary>
/// The readings of one step test and how it ended, built up from the station's telemetry and events. It is immutable:
/// each message gives a new recording. All times come from the station's uptime, so network delays do not affect them.
/// </summary>
/// <remarks>
/// A test is complete when the station reports it as done and no readings are missing. If that report does not come,
/// the test is complete only if its planned length is known and the readings cover it.
/// </remarks>
public sealed record StepTestRecording
{
    // How long after the end of a test the station's report of it is waited for.
    private const double ReportDelayS = 10;

    // A test lasts at most 40 minutes, so these limits only stop a faulty station from filling the memory.
    private const int MaxSamples = 25_000;
    private const double MaxTimeS = 86_400;

    private const string NoReasonGiven = "The test ended early, and the station did not say why.";

    private readonly long? _boot;
    private readonly long _startUptimeMs;

    /// <summary>Starts an empty recording.</summary>
    /// <param name="start">The first telemetry of the test, or the last before it. Times count from it.</param>
    /// <param name="config">The station's settings. A station aborts a test if they change.</param>
    public StepTestRecording(Telemetry start, StationConfig config)
    {
        _boot = start.Boot;
        _startUptimeMs = start.UptimeMs ?? 0;
        Config = config;
        SpanM = NumberText.Parse(config.Text("control.span_m") ?? "");
    }

    /// <summary>The settings under which the test ran. Its gains are valid only for this revision of them.</summary>
    public StationConfig Config { get; }

    /// <summary>The pressure that counts as 100 % in the samples.</summary>
    public double SpanM { get; }

    /// <summary>The readings so far.</summary>
    public ImmutableList<StepSample> Samples { get; private init; } = [];

    /// <summary>False once the test has ended, in whatever way.</summary>
    public bool IsRunning => EndS is null;

    /// <summary>A sentence on why the readings cannot be used; null if nothing has gone wrong.</summary>
    public string? Failure { get; private init; }

    /// <summary>
    /// <c>end</c> or <c>discharge</c>. Firmware 0.1.0 does not name the loop; then it is the one whose pressure is
    /// closer to the test's output.
    /// </summary>
    public string Loop => NamedLoop ?? (EndMismatchM < DischargeMismatchM ? "end" : "discharge");

    /// <summary>The loop as the station, or whoever started the test, has named it.</summary>
    internal string? NamedLoop { get; init; }

    /// <summary>Known only to whoever started the test.</summary>
    internal double? PlannedLengthS { get; init; }

    /// <summary>A longer time between two readings spoils the test.</summary>
    internal double MaxGapS { get; init; } = StationClient.DefaultTimeout.TotalSeconds;

    private double? EndS { get; init; }

    // Each is the sum over the samples of the distance between the test's output and that pressure.
    private double EndMismatchM { get; init; }

    private double DischargeMismatchM { get; init; }

    private double LastSampleS => Samples.IsEmpty ? 0 : Samples[^1].TimeS;

    /// <summary>Whether this telemetry comes from a later test, which needs a recording of its own.</summary>
    public bool IsFromLaterTest(Telemetry reading)
    {
        if (reading is not { Test: { } test, UptimeMs: { } uptimeMs })
        {
            return false;
        }

        bool isBackAtBaseline = test.Phase == "baseline" && !Samples.IsEmpty && Samples[^1].InputPct != test.InputPct;
        return reading.Boot != _boot || SinceStartS(uptimeMs) > EndS || isBackAtBaseline;
    }

    /// <summary>Returns the recording after one more telemetry message.</summary>
    public StepTestRecording With(Telemetry reading)
    {
        if (!IsRunning)
        {
            return this;
        }

        if (reading.Boot != _boot)
        {
            return Ended(LastSampleS, "The station restarted during the step test.");
        }

        if (IsFromLaterTest(reading))
        {
            return Ended(LastSampleS, NoReasonGiven);
        }

        if (reading.UptimeMs is not { } uptimeMs)
        {
            return this;
        }

        double timeS = SinceStartS(uptimeMs);
        return reading.Test switch
        {
            null => EndedIfReportIsOverdue(timeS),
            { InputPct: { } inputPct, OutputPct: { } outputPct } =>
                WithSample(new StepSample(timeS, inputPct, outputPct), reading),
            _ => this,
        };
    }

    /// <summary>Returns the recording after one more event. Only the report of this test's end changes it.</summary>
    public StepTestRecording With(StationEvent report)
    {
        if (!IsRunning || report.Kind != StepTestOptions.CommandName || report.Key.Boot != _boot)
        {
            return this;
        }

        // A station sends its events again until they are acknowledged, so this one may be about an earlier test.
        if (report.Number("uptime_ms") is not { } uptimeMs || uptimeMs <= _startUptimeMs)
        {
            return this;
        }

        double timeS = SinceStartS(uptimeMs);
        return report.Text("phase") switch
        {
            "done" => Ended(timeS, GapBefore(timeS)),
            "aborted" => Ended(timeS, $"The test ended early: {report.Text("cause")}."),
            _ => this,
        };
    }

    internal void RequireComplete()
    {
        if (IsRunning || Failure is not null)
        {
            throw new CannotCompleteException(Failure ?? "The step test has not ended yet.");
        }
    }

    private double SinceStartS(double uptimeMs) => (uptimeMs - _startUptimeMs) / 1000.0;

    private StepTestRecording Ended(double timeS, string? failure) =>
        this with { EndS = timeS, Failure = failure ?? Failure };

    private StepTestRecording EndedIfReportIsOverdue(double timeS)
    {
        double expectedEndS = PlannedLengthS ?? LastSampleS;
        if (timeS <= expectedEndS + ReportDelayS)
        {
            return this;
        }

        bool coversPlan = !Samples.IsEmpty && LastSampleS > PlannedLengthS - ReportDelayS;
        return Ended(timeS, coversPlan ? null : NoReasonGiven);
    }

    private StepTestRecording WithSample(StepSample sample, Telemetry reading)
    {
        if (Samples.Count >= MaxSamples || sample.TimeS is < 0 or >= MaxTimeS)
        {
            return this;
        }

        double outputM = sample.OutputPct * SpanM / 100;
        double MismatchM(double? pressureM) => pressureM is null ? SpanM : Math.Abs(outputM - pressureM.Value);

        return this with
        {
            Samples = Samples.Add(sample),
            Failure = Failure ?? GapBefore(sample.TimeS),
            NamedLoop = reading.Test?.Loop is "end" or "discharge" ? reading.Test.Loop : NamedLoop,
            EndMismatchM = EndMismatchM + MismatchM(reading.EndM),
            DischargeMismatchM = DischargeMismatchM + MismatchM(reading.DischargeM),
        };
    }

    private string? GapBefore(double timeS)
    {
        double gapS = timeS - LastSampleS;
        return !Samples.IsEmpty && gapS > MaxGapS ? $"No readings came for {gapS:0} s of the test." : null;
    }
}
