using System.Text.Json.Serialization;

namespace EdgePump.Bursts.Flow.Watching;

/// <summary>
/// All that training a flow watch gives. These records are stored by <see cref="SavedWatch"/>, so their JSON names must
/// not change. Arrays run over the slots: the steps of a workday, then of a Saturday, then of a Sunday.
/// </summary>
/// <param name="Profile">The mean flow.</param>
/// <param name="Deviations">The standard deviation of one reading about the usual flow.</param>
/// <param name="FlowScale">The mean of those deviations.</param>
/// <param name="Detectors">One for each <see cref="FlowModel"/>, in that order.</param>
internal sealed record WatchModel(
    double[] Profile,
    [property: JsonPropertyName("spread")] double[] Deviations,
    [property: JsonPropertyName("scale")] double FlowScale,
    [property: JsonPropertyName("judges")] Detector[] Detectors)
{
    private const double LowerClipDeviations = -4;
    private const double UpperClipDeviations = 6;

    /// <summary>Limits the kernel models' input, so that one outlier cannot upset them for hours.</summary>
    public static double ClipExcess(double excess, double deviation) =>
        Math.Clamp(excess, LowerClipDeviations * deviation, UpperClipDeviations * deviation);

    /// <summary>Limits a residual from below, so that a meter's dropout cannot cancel hours of excess.</summary>
    public static double ClipResidual(double residual, double deviation) =>
        Math.Max(residual, LowerClipDeviations * deviation);
}

/// <summary>One prediction of the flow, with its alarm thresholds.</summary>
/// <param name="Kernel">Null for the profile model.</param>
/// <param name="Delta">The standard deviations added to each threshold, which set the rate of false alarms.</param>
internal sealed record Detector(KernelRidge? Kernel, double Delta, DurationThreshold[] Durations);

/// <summary>The threshold, by slot, for a residual that is sustained for this many steps.</summary>
/// <param name="BaseThresholds">About the most that the residual reaches on normal days.</param>
/// <param name="Deviations">The standard deviation of the residual's mean over those steps.</param>
internal sealed record DurationThreshold(
    int Steps,
    [property: JsonPropertyName("reached")] float[] BaseThresholds,
    [property: JsonPropertyName("spread")] float[] Deviations)
{
    /// <summary>It is never less than one standard deviation.</summary>
    public double Threshold(int slot, double marginSds) =>
        Math.Max(BaseThresholds[slot] + (marginSds * Deviations[slot]), Deviations[slot]);
}
