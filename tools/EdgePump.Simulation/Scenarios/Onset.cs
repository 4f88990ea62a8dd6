namespace EdgePump.Simulation.Scenarios;

/// <summary>When and how quickly a draw, burst or closure begins and ends.</summary>
/// <param name="AtS">When it begins.</param>
/// <param name="OverS">The time that it takes to grow or, for a curved shape, the time constant.</param>
/// <param name="UntilS">When it begins to fade, along the same curve.</param>
public sealed record Onset(
    double AtS, double OverS = 0, OnsetShape Shape = OnsetShape.Linear, double UntilS = double.PositiveInfinity)
{
    /// <summary>The fraction of its full size that it has at this time, from 0 to 1.</summary>
    public double ShareAt(double timeS) => Rise(timeS - AtS) - (double.IsFinite(UntilS) ? Rise(timeS - UntilS) : 0);

    private double Rise(double elapsedS)
    {
        if (OverS <= 0)
        {
            return elapsedS >= 0 ? 1 : 0;
        }

        if (Shape == OnsetShape.Logistic)
        {
            return 1 / (1 + Math.Exp(-elapsedS / OverS));
        }

        if (elapsedS <= 0)
        {
            return 0;
        }

        return Shape == OnsetShape.Exponential ? 1 - Math.Exp(-elapsedS / OverS) : Math.Min(elapsedS / OverS, 1);
    }
}
