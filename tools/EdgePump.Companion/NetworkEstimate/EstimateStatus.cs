namespace EdgePump.Companion.NetworkEstimate;

public sealed record JunctionPressure(string Id, double PressureM, double StdM);

/// <param name="State"><c>good</c>, <c>wild</c> or <c>silent</c>.</param>
public sealed record EstimateSensor(string Name, string Id, string State);

/// <param name="OffsetM">The last trim that the station took, until it expires.</param>
/// <param name="Held">Why no trim is being sent, or null.</param>
public sealed record TrimStatus(string Station, double MinPressureM, double OffsetM, string? Held);

/// <param name="TMs">Of the last estimate; null before the first.</param>
/// <param name="Doubt">Why the estimate is not to be acted on, or null.</param>
public sealed record EstimateStatus(long? TMs, string? Doubt)
{
    /// <summary>Among the junctions at which water is drawn.</summary>
    public JunctionPressure? Lowest { get; init; }

    public IReadOnlyList<JunctionPressure> Junctions { get; init; } = [];

    public IReadOnlyList<EstimateSensor> Sensors { get; init; } = [];

    public IReadOnlyList<TrimStatus> Trims { get; init; } = [];
}
