namespace EdgePump.Simulation.Plants;

/// <summary>
/// The water. A plant is made with the stations' <see cref="Pipework"/> and leaves its first readings there.
/// </summary>
public interface IPlant
{
    double StepS { get; }

    /// <summary>What the user should know about the run so far, such as pressure that fell to vapour.</summary>
    IEnumerable<string> Warnings => [];

    /// <summary>
    /// Moves one step on, to <paramref name="timeS"/>: takes the motors and valves, and leaves the readings.
    /// </summary>
    void Advance(double timeS);
}
