using System.Runtime.CompilerServices;
using EdgePump.Planning.Systems;

namespace EdgePump.Planning.Solving;

/// <summary>Part of an objective: metres outside bands and limits, and the weighted flow changes and energy.</summary>
internal readonly record struct Score(double Levels, double Running)
{
    public double Total => Levels + Running;

    public static Score operator +(Score left, Score right) =>
        new(left.Levels + right.Levels, left.Running + right.Running);

    public static Score operator -(Score left, Score right) =>
        new(left.Levels - right.Levels, left.Running - right.Running);
}

/// <summary>A weighted sum of flows in each step, and what it costs.</summary>
internal abstract class Account(double[] factors, double[] entries)
{
    /// <summary>By flow.</summary>
    public double[] Factors { get; } = factors;

    /// <summary>By step.</summary>
    public double[] Entries { get; } = entries;

    public void Book(int flow, double[] flowsM3h)
    {
        for (int step = 0; step < Entries.Length; step++)
        {
            Entries[step] += Factors[flow] * flowsM3h[step];
        }
    }

    public abstract Score Price();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected static double Outside(double value, double low, double high) =>
        double.MaxNative(0, double.MaxNative(low - value, value - high));
}

/// <summary>Entries are a pool's rises in level.</summary>
internal sealed class StorageAccount(
    double[] factors,
    double[] entries,
    double startM,
    LevelBand band,
    double[] floorsM,
    double ceilingM,
    double hardWeight
) : Account(factors, entries)
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override Score Price()
    {
        double levelM = startM;
        double softM = 0;
        double hardM = 0;
        double lowM = band.LowM;
        double highM = band.HighM;
        double[] rises = Entries;
        for (int step = 0; step < rises.Length; step++)
        {
            levelM += rises[step];
            softM += Outside(levelM, lowM, highM);
            hardM += Outside(levelM, floorsM[step], ceilingM);
        }

        return new Score(softM + (hardWeight * hardM), 0);
    }
}

/// <summary>Entries are a flow, such as what a zone's pumps leave to its mains.</summary>
internal sealed class RateAccount(
    double[] factors,
    double[] entries,
    double changeWeight,
    double[] prices,
    (double Min, double Max) rangeM3h,
    double hardWeight
) : Account(factors, entries)
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override Score Price()
    {
        double[] flowsM3h = Entries;
        double beforeM3h = flowsM3h[0];
        double changeM3h = 0;
        double outsideM3h = 0;
        double energy = 0;
        for (int step = 0; step < flowsM3h.Length; step++)
        {
            double flowM3h = flowsM3h[step];
            changeM3h += Math.Abs(flowM3h - beforeM3h);
            outsideM3h += Outside(flowM3h, rangeM3h.Min, rangeM3h.Max);
            energy += prices[step] * flowM3h;
            beforeM3h = flowM3h;
        }

        return new Score(hardWeight * outsideM3h, (changeWeight * changeM3h) + energy);
    }
}

/// <summary>Entries are volumes drawn against a daily limit.</summary>
internal sealed class LimitAccount(
    double[] factors,
    double[] entries,
    int[][] days,
    double[] allowancesM3,
    double hardWeight
) : Account(factors, entries)
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override Score Price()
    {
        double excessM3 = 0;
        for (int day = 0; day < days.Length; day++)
        {
            double drawnM3 = 0;
            foreach (int step in days[day])
            {
                drawnM3 += Entries[step];
            }

            excessM3 += Math.Max(0, drawnM3 - allowancesM3[day]);
        }

        return new Score(hardWeight * excessM3, 0);
    }
}
