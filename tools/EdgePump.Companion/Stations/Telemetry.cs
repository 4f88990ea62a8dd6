namespace EdgePump.Companion.Stations;

/// <summary>
/// A station's <c>telemetry</c> message, as docs/integrator/mqtt.md describes it. What the station does not have is
/// null.
/// </summary>
public sealed record Telemetry
{
    public const int LargestBytes = 8 * 1024;

    public long? TMs { get; init; }

    public double? ClockUncertaintyMs { get; init; }

    public long? UptimeMs { get; init; }

    public long? Boot { get; init; }

    public string? State { get; init; }

    public string? Mode { get; init; }

    public string? Loop { get; init; }

    public string? Selector { get; init; }

    public double? DischargeM { get; init; }

    public string? DischargeQuality { get; init; }

    public double? EndM { get; init; }

    public string? EndQuality { get; init; }

    public string? EndSource { get; init; }

    public double? BackupM { get; init; }

    public string? BackupQuality { get; init; }

    public double? SuctionM { get; init; }

    public string? SuctionQuality { get; init; }

    public double? LevelM { get; init; }

    public string? LevelQuality { get; init; }

    public double? FlowM3h { get; init; }

    public string? FlowQuality { get; init; }

    public double? SetpointM { get; init; }

    public double? DischargeSetpointM { get; init; }

    public double? SpeedPct { get; init; }

    public double? ValvePct { get; init; }

    public int? Pumps { get; init; }

    public IReadOnlyList<string>? PumpStates { get; init; }

    public IReadOnlyList<double?>? RunHours { get; init; }

    public ControlTerms? Terms { get; init; }

    public IReadOnlyList<string>? Alarms { get; init; }

    public double? PeriodS { get; init; }

    public long? Overruns { get; init; }

    public int? Outbox { get; init; }

    public long? EventsLost { get; init; }

    public long? MessagesDropped { get; init; }

    public IReadOnlyList<RawInput>? Inputs { get; init; }

    public StepTestSample? Test { get; init; }

    public HeadLossCurve? Headloss { get; init; }

    /// <summary>Null for a payload that is too large, not JSON, or has a value of the wrong type.</summary>
    public static Telemetry? TryParse(ReadOnlyMemory<byte> payload) =>
        payload.Length <= LargestBytes && Json.TryParse<Telemetry>(payload) is { } telemetry
        && UnixTime.IsPlausible(telemetry.TMs ?? 0) && telemetry.Alarms?.Contains(null) is not true
            ? telemetry
            : null;
}

public sealed record ControlTerms(
    double? EndPPct = null,
    double? EndIPct = null,
    double? DischargePPct = null,
    double? DischargeIPct = null,
    double? FeedforwardM = null,
    double? StagingTrimPct = null,
    double? ConsensusM = null,
    double? GainScale = null);

public sealed record RawInput(int Channel, double? Counts, double? Ma);

public sealed record StepTestSample(string? Phase, double? InputPct, double? OutputPct)
{
    /// <summary><c>end</c> or <c>discharge</c>; null from a firmware that does not say.</summary>
    public string? Loop { get; init; }
}

public sealed record HeadLossCurve(double? StaticM, double? LossM, double? FlowM3h, double? Exponent);
