using EdgePump.Hydraulics;

namespace EdgePump.Simulation.Scenarios;

/// <summary>
/// A leak that follows the orifice law: its flow in m3/s is <paramref name="Coefficient"/> times the square root of the
/// pressure in m. On a network it is at a <paramref name="Node"/> or on a <see cref="Pipe"/>.
/// </summary>
public sealed record Burst(double Coefficient, Onset Onset, string? Node = null)
{
    /// <summary>The id of the pipe that it is on, in place of a node.</summary>
    public string? Pipe { get; init; }

    /// <summary>Its distance from that pipe's start node.</summary>
    public double OffsetM { get; init; }

    /// <summary>The place that a seed picks, with each metre of the pipes as likely as any other.</summary>
    internal static (Pipe Pipe, double OffsetM) PickPlace(IReadOnlyList<Pipe> pipes, int seed)
    {
        // The pipes are laid end to end, and a point is drawn along their whole length.
        double remainingM = new SeededRandom(seed, "burst").Uniform(0, pipes.Sum(pipe => pipe.LengthM));
        foreach (Pipe pipe in pipes)
        {
            remainingM -= pipe.LengthM;
            if (remainingM <= 0)
            {
                return (pipe, remainingM + pipe.LengthM);
            }
        }

        return (pipes[^1], pipes[^1].LengthM);
    }
}
