using EdgePump.Protocol;
using EdgePump.Simulation;

namespace EdgePump.Benchmarks.Simulation.Campaign;

/// <summary>What a random station can measure, and whether it was given a pump curve.</summary>
internal sealed record SensorSet
{
    public bool HasDischarge { get; private init; } = true;

    public bool HasFlow { get; private init; }

    public bool HasEnd { get; private init; }

    public bool HasLevel { get; private init; }

    /// <summary>Another station measures the end pressure or the level.</summary>
    public bool IsRemote { get; private init; }

    public bool HasSuction { get; private init; }

    public bool HasBackup { get; private init; }

    public bool LacksPumpCurve { get; private init; }

    /// <summary>The sensors that check each other, such as <c>discharge+flow+end</c>.</summary>
    public string Name =>
        string.Join('+', Named((HasLevel, "level"), (HasDischarge, "discharge"), (HasFlow, "flow"), (HasEnd, "end")));

    public IEnumerable<string> Extras =>
        Named((IsRemote, "remote"), (HasSuction, "suction"), (HasBackup, "backup"), (LacksPumpCurve, "no pump curve"));

    /// <param name="loop">The mode, or in valve mode the loop. It decides which sensors cannot be left out.</param>
    public static SensorSet Draw(SeededRandom random, ControlMode loop, bool hasPumps)
    {
        bool isLevel = loop == ControlMode.Level;
        bool needsEnd = loop is ControlMode.Parallel or ControlMode.Cascade;
        bool needsFlow = loop == ControlMode.Estimated;
        (bool hasFlow, bool hasEnd) = random.PickByWeight<(bool, bool)>(
            (55, (true, true)),
            (needsEnd ? 0 : 20, (true, false)),
            (needsFlow ? 0 : 15, (false, true)),
            (needsEnd || needsFlow ? 0 : 20, (false, false)));
        return new SensorSet
        {
            HasDischarge = !isLevel || random.Chance(0.85),
            HasFlow = hasFlow,
            HasEnd = hasEnd && !isLevel,
            HasLevel = isLevel,
            IsRemote = (hasEnd || isLevel) && random.Chance(0.35),
            HasSuction = hasPumps && random.Chance(0.15),
            HasBackup = !isLevel && random.Chance(0.12),
            LacksPumpCurve = hasPumps && !random.Chance(0.85),
        };
    }

    public override string ToString() => string.Join(", ", [Name, .. Extras]);

    private static IEnumerable<string> Named(params (bool IsThere, string Name)[] parts) =>
        parts.Where(part => part.IsThere).Select(part => part.Name);
}
