namespace EdgePump.Simulation.Scenarios;

/// <summary>The models of the water that a scenario can run on.</summary>
public enum PlantKind
{
    /// <summary>One station with one main or one reservoir, as a <see cref="LumpedSpec"/> describes them.</summary>
    Lumped,

    /// <summary>A pipe network whose flows respond at once.</summary>
    Steady,

    /// <summary>A pipe network with the water's inertia, by the rigid-column model.</summary>
    Rigid,

    /// <summary>A pipe network with water hammer.</summary>
    Elastic,
}

/// <summary>Names a <see cref="PlantKind"/> for people.</summary>
public static class PlantKindNames
{
    /// <summary>The name that scenario files, options and reports use, such as <c>elastic</c>.</summary>
    public static string Name(this PlantKind plant) => plant.ToString().ToLowerInvariant();
}
