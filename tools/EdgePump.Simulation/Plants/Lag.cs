namespace EdgePump.Simulation.Plants;

/// <summary>A first-order lag, exact for an input that is steady over the step.</summary>
internal static class Lag
{
    public static double Share(double stepS, double timeConstantS) =>
        timeConstantS > 0 ? 1 - Math.Exp(-stepS / timeConstantS) : 1;

    // It arrives in the end: a decay into subnormal numbers would slow every later step.
    public static double Follow(double value, double target, double share) =>
        Math.Abs(target - value) > 1e-9 ? value + ((target - value) * share) : target;
}
