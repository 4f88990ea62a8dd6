using EdgePump.Hydraulics;

namespace EdgePump.Estimation.Demands;

/// <summary>
/// What the demand filter assumes before any reading: how far each element of its state may be from the network model,
/// how the zones' errors are correlated, and how long each element keeps its value.
/// </summary>
/// <remarks>
/// The state has a block of terms for each demand zone and reservoir, and a level for each tank
/// (<see cref="StateLayout"/>). A term's standard deviation is that of its block's mean, times a fixed share for its
/// kind. Like terms of two zones are correlated, and all other pairs are independent. Standard deviations are shares of
/// the mean demand for zones, and are in m for reservoirs and tanks.
/// </remarks>
internal sealed class StatePrior
{
    private const double ZoneSd = 0.7;

    /// <summary>A gauged reservoir may stand for a pump station, whose discharge head varies by metres.</summary>
    private const double GaugedReservoirSdM = 7;

    private const double TypicalReservoirSdM = 0.3;
    private const double SdsPerTankRange = 3;

    private const double CorrelationOfAllZones = 0.5;
    private const double CorrelationPerSharedDistrict = 0.18;

    private const double SlowTimeConstantS = 60 * 86_400.0;
    private const double DeviationTimeConstantS = 3 * 3600;

    private readonly StateLayout _layout;
    private readonly double _reservoirSdM;
    private readonly IReadOnlySet<int> _gaugedNodes;

    /// <param name="reservoirSdM">The standard deviation of the head of a reservoir without a gauge.</param>
    /// <param name="gaugedNodes">The indexes of the nodes whose head is measured.</param>
    public StatePrior(StateLayout layout, double reservoirSdM, IReadOnlySet<int> gaugedNodes)
    {
        _layout = layout;
        _reservoirSdM = reservoirSdM;
        _gaugedNodes = gaugedNodes;
        Sds = [.. Enumerable.Range(0, layout.Size).Select(SdAt)];

        BoundaryCondition[] blocks = layout.Boundaries[..layout.BlockCount];
        Correlations = Array.ConvertAll(blocks, one => Array.ConvertAll(blocks, other => Correlation(one, other)));
    }

    /// <summary>The standard deviation of each state element.</summary>
    public double[] Sds { get; }

    /// <summary>For each pair of blocks, the correlation between their like terms.</summary>
    public double[][] Correlations { get; }

    /// <summary>The standard deviation of a zone's or a reservoir's mean term, or of a tank's level.</summary>
    public double SdOfBoundary(int boundary) =>
        boundary < _layout.BlockCount
            ? Sds[_layout.IndexOf(boundary, StateLayout.MeanTerm)]
            : Sds[_layout.IndexOfTank(boundary - _layout.BlockCount)];

    /// <summary>The share of a block's term that is left after some time: exp(-dt / tau).</summary>
    public double DecayFactor(int index, double elapsedS)
    {
        int term = _layout.TermAt(index);
        if (term == StateLayout.NoiseTerm)
        {
            return 0;
        }

        if (term == StateLayout.DeviationTerm)
        {
            return Math.Exp(-elapsedS / DeviationTimeConstantS);
        }

        // The process noise is proportional to variance / tau. A reservoir's head does not change any faster for being
        // poorly known, so its time constant grows with its variance.
        bool isZone = _layout.BoundaryAt(index) < _layout.Zones.Length;
        double stretch = isZone ? 1 : Math.Max(1, Math.Pow(Sds[index] / TypicalReservoirSdM, 2));
        return Math.Exp(-elapsedS / (SlowTimeConstantS * stretch));
    }

    private static double Correlation(BoundaryCondition one, BoundaryCondition other)
    {
        if (ReferenceEquals(one, other))
        {
            return 1;
        }

        if (one is not DemandZone first || other is not DemandZone second)
        {
            return 0;
        }

        int sharedDistricts = first.Districts.Zip(second.Districts).Count(pair => pair.First == pair.Second);
        return CorrelationOfAllZones + (CorrelationPerSharedDistrict * sharedDistricts);
    }

    /// <summary>A term's standard deviation as a share of that of its block's mean.</summary>
    private static double RelativeSd(int term) => term switch
    {
        StateLayout.MeanTerm => 1,
        StateLayout.PatternTerm => 0.8,
        StateLayout.DeviationTerm => 0.2,
        StateLayout.NoiseTerm => 0.05,
        _ => 0.5 / StateLayout.HarmonicOf(term),
    };

    private double SdAt(int index)
    {
        int term = _layout.TermAt(index);
        bool isFastTerm = term is StateLayout.DeviationTerm or StateLayout.NoiseTerm;
        return _layout.Boundaries[_layout.BoundaryAt(index)] switch
        {
            SourceHead { Node: Tank tank } => (tank.MaxLevelM - tank.MinLevelM) / SdsPerTankRange,
            SourceHead source when _gaugedNodes.Contains(source.Node.Index) => RelativeSd(term) * GaugedReservoirSdM,

            // A head that is poorly known does not fluctuate more for that.
            SourceHead when isFastTerm => RelativeSd(term) * Math.Min(_reservoirSdM, TypicalReservoirSdM),
            SourceHead => RelativeSd(term) * _reservoirSdM,
            _ => RelativeSd(term) * ZoneSd,
        };
    }
}
