using System.Runtime.CompilerServices;
using EdgePump.Planning.Systems;

namespace EdgePump.Planning.Solving;

/// <summary>
/// One term of the approximate objective that the simulated annealing minimises (<see cref="SurrogateObjective"/>).
/// A term depends on the schedule only through one linear combination of the flows in each step t:
/// <code>
///   value[t] = constant[t] + sum over the flows f of coefficient[f] flow[f, t]
/// </code>
/// So switching a pump in one step changes one value. Hard limits appear as penalties, since the annealing has no
/// constraints of that kind.
/// </summary>
internal abstract class CostTerm(double[] coefficients, double[] constants)
{
    /// <summary>The coefficient of each of the system's flows.</summary>
    public double[] Coefficients { get; } = coefficients;

    /// <summary>The linear combination in each step. The search changes it in place.</summary>
    public double[] Values { get; } = constants;

    /// <summary>Adds one flow's contribution to every step.</summary>
    public void AddFlow(int flow, double[] flowsM3h)
    {
        for (int step = 0; step < Values.Length; step++)
        {
            Values[step] += Coefficients[flow] * flowsM3h[step];
        }
    }

    public abstract ScheduleCost Evaluate();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected static double DistanceOutside(double value, double low, double high) =>
        double.MaxNative(0, double.MaxNative(low - value, value - high));
}

/// <summary>
/// The level of a reservoir, or of a pool of them. Each value is the rise in m during a step. The cost is the level's
/// distance outside its band, plus a weight times its distance outside its hard limits, summed over the steps.
/// </summary>
/// <param name="minLevelsM">The lower hard limit in each step, which is higher where a recovery level is due.</param>
internal sealed class LevelTerm(
    double[] coefficients,
    double[] constants,
    double startLevelM,
    LevelBand band,
    double[] minLevelsM,
    double maxLevelM,
    double penaltyWeight) : CostTerm(coefficients, constants)
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override ScheduleCost Evaluate()
    {
        double[] risesM = Values;
        double bandLowM = band.LowM;
        double bandHighM = band.HighM;
        double levelM = startLevelM;
        double outsideBandM = 0;
        double outsideLimitsM = 0;
        for (int step = 0; step < risesM.Length; step++)
        {
            levelM += risesM[step];
            outsideBandM += DistanceOutside(levelM, bandLowM, bandHighM);
            outsideLimitsM += DistanceOutside(levelM, minLevelsM[step], maxLevelM);
        }

        return new ScheduleCost(outsideBandM + (penaltyWeight * outsideLimitsM), Operating: 0);
    }
}

/// <summary>
/// A flow, such as the part of a zone's demand that its pumps leave to its mains. Each value is that flow in m3/h. Its
/// changes from step to step and its energy are operating costs, and its distance outside its range is penalised.
/// </summary>
/// <param name="energyCosts">The weighted cost of 1 m3/h in each step.</param>
internal sealed class FlowTerm(
    double[] coefficients,
    double[] constants,
    double changeWeight,
    double[] energyCosts,
    (double Min, double Max) rangeM3h,
    double penaltyWeight) : CostTerm(coefficients, constants)
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override ScheduleCost Evaluate()
    {
        double[] flowsM3h = Values;
        double previousM3h = flowsM3h[0];
        double changeM3h = 0;
        double outsideRangeM3h = 0;
        double energyCost = 0;
        for (int step = 0; step < flowsM3h.Length; step++)
        {
            double flowM3h = flowsM3h[step];
            changeM3h += Math.Abs(flowM3h - previousM3h);
            outsideRangeM3h += DistanceOutside(flowM3h, rangeM3h.Min, rangeM3h.Max);
            energyCost += energyCosts[step] * flowM3h;
            previousM3h = flowM3h;
        }

        return new ScheduleCost(penaltyWeight * outsideRangeM3h, (changeWeight * changeM3h) + energyCost);
    }
}

/// <summary>
/// A daily limit on volume. Each value is the volume in m3 drawn during a step, and each day's excess is penalised.
/// </summary>
internal sealed class DailyLimitTerm(
    double[] coefficients,
    double[] constants,
    int[][] stepsOfDay,
    double[] allowancesM3,
    double penaltyWeight) : CostTerm(coefficients, constants)
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override ScheduleCost Evaluate()
    {
        double excessM3 = 0;
        for (int day = 0; day < stepsOfDay.Length; day++)
        {
            double drawnM3 = 0;
            foreach (int step in stepsOfDay[day])
            {
                drawnM3 += Values[step];
            }

            excessM3 += Math.Max(0, drawnM3 - allowancesM3[day]);
        }

        return new ScheduleCost(penaltyWeight * excessM3, Operating: 0);
    }
}
