namespace EdgePump.Simulation.Plants;

/// <summary>
/// A model of the water system that the stations control. It exchanges values with each station through a <see
/// cref="Pipework"/>, and writes its first values there when it is made.
/// </summary>
public interface IPlant
{
    /// <summary>The fixed time step.</summary>
    double StepS { get; }

    /// <summary>What the user should know about the run so far, such as pressure that fell to vapour.</summary>
    IEnumerable<string> Warnings => [];

    /// <summary>
    /// Moves one step on, to <paramref name="timeS"/>. It reads the motors and valves, and writes the pressures, levels
    /// and flows.
    /// </summary>
    void Advance(double timeS);
}
