namespace EdgePump.Bursts.Flow.Watching;

/// <summary>The three predictions that the flow is held against.</summary>
public enum FlowModel
{
    /// <summary>The usual flow for the day type and time. It finds small and slow leaks, mostly at night.</summary>
    Profile,

    /// <summary>Kernel ridge regression on the day that ended half an hour ago. It finds sudden bursts.</summary>
    ShortLag,

    /// <summary>
    /// Kernel ridge regression on the day that ended six hours ago. It finds leaks that grow over hours.
    /// </summary>
    LongLag,
}

public sealed record WatchOptions
{
    /// <summary>In 28 days, for all models together.</summary>
    public double FalseAlarmsPerMonth { get; init; } = 1;

    /// <summary>How many days of readings the models learn from.</summary>
    public int TrainingDays { get; init; } = 42;

    /// <summary>0 keeps the first models for ever.</summary>
    public int RetrainDays { get; init; } = 7;

    /// <summary>
    /// An excess that stands this long becomes the new normal, so that it does not hide the next leak.
    /// </summary>
    public double AcceptAfterDays { get; init; } = 7;

    public IReadOnlyList<FlowModel> Models { get; init; } = Enum.GetValues<FlowModel>();
}
