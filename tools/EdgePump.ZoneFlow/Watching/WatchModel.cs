namespace EdgePump.Bursts.Flow.Watching;

/// <summary>Everything that training gives. Arrays run over the slots: day type, then time of day.</summary>
/// <param name="Spread">The profile's error, step by step.</param>
/// <param name="Scale">Its usual size over all slots.</param>
/// <param name="Judges">One per <see cref="FlowModel"/>, in that order.</param>
internal sealed record WatchModel(double[] Profile, double[] Spread, double Scale, Judge[] Judges)
{
    private const double LowestSpreads = -4;
    private const double HighestSpreads = 6;

    /// <summary>
    /// An excess as the kernel models remember it, so that one wild reading cannot bend their next hours.
    /// </summary>
    public static double Tame(double excess, double spread) =>
        Math.Clamp(excess, LowestSpreads * spread, HighestSpreads * spread);

    /// <summary>An error as it is judged: a drop-out must not cancel hours of excess.</summary>
    public static double Floor(double error, double spread) => Math.Max(error, LowestSpreads * spread);
}

/// <summary>One model with its thresholds. The profile model has no kernel.</summary>
internal sealed record Judge(KernelRidge? Kernel, double Delta, Duration[] Durations);

/// <summary>For one duration and each slot: the large excess that normal days reach, and the spread.</summary>
internal sealed record Duration(int Steps, float[] Reached, float[] Spread)
{
    public double Threshold(int slot, double delta) => Reached[slot] + (delta * Spread[slot]);
}
