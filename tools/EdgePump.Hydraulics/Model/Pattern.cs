namespace EdgePump.Hydraulics;

/// <summary>Factors that each hold for one <see cref="TimeOptions.PatternStepS"/>, and then repeat.</summary>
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

    public double FactorIn(long period) => _factors[period % _factors.Length];
}
