namespace EdgePump.Hydraulics;

/// <summary>
/// A time pattern of multipliers for a demand, a head or a pump speed. Each factor holds for one
/// <see cref="TimeOptions.PatternStepS"/>, and the list then repeats.
/// </summary>
public sealed class Pattern
{
    private readonly double[] _factors;

    internal Pattern(string id, int index, double[] factors)
    {
        Id = id;
        Index = index;
        _factors = factors;
        MeanFactor = factors.Average();
    }

    public string Id { get; }

    public IReadOnlyList<double> Factors => _factors;

    public double MeanFactor { get; }

    internal int Index { get; }

    /// <summary>The factor in a period from <see cref="TimeOptions.PatternPeriodAt"/>.</summary>
    public double FactorIn(long period) => _factors[period % _factors.Length];

    /// <summary>The factor at a share of the way from that of the period before to that of this period.</summary>
    internal double FactorIn(long period, double share) =>
        share < 1 ? double.Lerp(FactorIn(period - 1), FactorIn(period), share) : FactorIn(period);
}
