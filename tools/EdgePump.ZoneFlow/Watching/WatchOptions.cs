namespace EdgePump.Bursts.Flow.Watching;

/// <summary>The three predictions that the flow watch compares the measured flow with.</summary>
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

/// <summary>The settings of an <see cref="InflowWatch"/>.</summary>
public sealed record WatchOptions
{
    /// <summary>The false alarms to allow in 28 days, for all models together. More makes it more sensitive.</summary>
    public double FalseAlarmsPerMonth { get; init; } = 1;

    /// <summary>How many days of readings the models learn from.</summary>
    public int TrainingDays { get; init; } = 42;

    /// <summary>The days between trainings. With 0, the first models are kept for ever.</summary>
    public int RetrainDays { get; init; } = 7;

    /// <summary>
    /// An excess that stands this long becomes the new normal, so that it does not hide the next leak.
    /// </summary>
    public double AcceptAfterDays { get; init; } = 7;

    /// <summary>The models that may raise an alarm.</summary>
    public IReadOnlyList<FlowModel> Models { get; init; } = Enum.GetValues<FlowModel>();
}
