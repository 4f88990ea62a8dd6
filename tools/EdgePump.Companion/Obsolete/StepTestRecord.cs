using System.Collections.Immutable;
using EdgePump.Estimation.Tuning;

namespace EdgePump.Companion.Dashboard.Tuning;

/// <summary>The readings of one step test, as release 0.1.0 offered them. Nothing fills it any more.</summary>
[Obsolete("Use EdgePump.Client.StepTestRecording.")]
public sealed record StepTestRecord(long StartTMs, double SpanM, ImmutableList<StepSample> Samples)
{
    public bool IsRunning { get; init; } = true;

    public string Loop { get; } = "discharge";
}
