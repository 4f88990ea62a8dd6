using EdgePump.Estimation.Numerics;
using EdgePump.Hydraulics;

namespace EdgePump.Estimation.Demands;

/// <summary>
/// The demand filter's predict step for the terms that describe demands and reservoir heads. Each term is a first-order
/// Gauss-Markov process. Tank levels are left to <see cref="TankLevelModel"/>.
/// </summary>
/// <remarks>
/// For the state's mean x and covariance P, over a step dt, with each term's time constant tau:
/// <code>
///   f_i   = exp(-dt / tau_i)
///   x_i   = f_i x_i
///   P_ij  = f_i f_j P_ij + (1 - f_i^2) P0_ij
///   P0_ij = sqrt(scale_i scale_j) sd_i sd_j correlation_ij
/// </code>
/// Without readings x returns to zero and P to the prior P0 (<see cref="StatePrior"/>), so the covariance stays bounded
/// and positive however long the filter runs.
/// <para>
/// The process noise of the two fast terms, the short-term deviation and the white noise, is adapted by covariance
/// matching. In a well-tuned filter, an update's squared change of x equals on average its reduction of the variance.
/// So after an update, for each group of like terms:
/// <code>
///   ratio = sum((x_after - x_before)^2) / sum(P_before - P_after)
///   scale = scale exp(AdaptationRate min(ratio - 1, MaxExcessRatio))
/// </code>
/// </para>
/// </remarks>
internal sealed class ProcessModel
{
    private const double AdaptationRate = 0.15;
    private const double MaxExcessRatio = 5;
    private const double MinVarianceScale = 0.001;
    private const double MaxVarianceScale = 25;

    /// <summary>An update that reduces a group's variance by less than this says nothing about that group.</summary>
    private const double NegligibleVariance = 1e-14;

    private readonly StateLayout _layout;
    private readonly StatePrior _prior;

    /// <summary>For each state element, the adapted factor on its prior variance. It stays 1 for slow terms.</summary>
    private readonly double[] _varianceScales;

    /// <summary>The groups of state indexes that share one adapted factor.</summary>
    private readonly int[][] _adaptationGroups;

    public ProcessModel(StateLayout layout, StatePrior prior)
    {
        _layout = layout;
        _prior = prior;
        _varianceScales = [.. Enumerable.Repeat(1.0, layout.Size)];

        IEnumerable<int> fastIndexes = Enumerable.Range(0, layout.FirstTankIndex)
            .Where(index => layout.TermAt(index) is StateLayout.DeviationTerm or StateLayout.NoiseTerm);
        _adaptationGroups = [.. fastIndexes.GroupBy(AdaptationKey).Select(group => group.ToArray())];
    }

    /// <summary>The estimate before any reading: the prior, with the tanks at the model's initial levels.</summary>
    public StateEstimate InitialEstimate()
    {
        // A prediction over an infinite time gives the prior.
        var estimate = new StateEstimate(_layout.Size);
        Predict(estimate, double.PositiveInfinity);
        foreach ((int tankNumber, Tank tank) in _layout.Tanks.Index())
        {
            int index = _layout.IndexOfTank(tankNumber);
            estimate.Mean[index] = tank.InitialLevelM;
            estimate.Covariance[index][index] = _prior.Sds[index] * _prior.Sds[index];
        }

        return estimate;
    }

    public void Predict(StateEstimate estimate, double elapsedS)
    {
        double[] decay = new double[_layout.Size];
        for (int index = 0; index < decay.Length; index++)
        {
            decay[index] = index < _layout.FirstTankIndex ? _prior.DecayFactor(index, elapsedS) : 1;
        }

        for (int index = 0; index < decay.Length; index++)
        {
            estimate.Mean[index] *= decay[index];
            double[] row = estimate.Covariance[index];
            for (int other = 0; other < row.Length; other++)
            {
                row[other] *= decay[index] * decay[other];
            }

            if (index < _layout.FirstTankIndex)
            {
                AddPriorCovariance(estimate, index, 1 - (decay[index] * decay[index]));
            }
        }
    }

    /// <summary>Adds a share of one row of P0 to P. Only the same term of each block is not zero in that row.</summary>
    public void AddPriorCovariance(StateEstimate estimate, int index, double share)
    {
        double[] correlations = _prior.Correlations[_layout.BoundaryAt(index)];
        int term = _layout.TermAt(index);
        for (int block = 0; block < _layout.BlockCount; block++)
        {
            int other = _layout.IndexOf(block, term);
            double scale = Math.Sqrt(_varianceScales[index] * _varianceScales[other]);
            double sdProduct = _prior.Sds[index] * _prior.Sds[other];
            estimate.Covariance[index][other] += share * scale * sdProduct * correlations[block];
        }
    }

    /// <summary>Adapts the fast terms' process noise to the estimates before and after one update.</summary>
    public void AdaptProcessNoise(StateEstimate before, StateEstimate after)
    {
        foreach (int[] group in _adaptationGroups)
        {
            double squaredChange = group.Sum(index => Math.Pow(after.Mean[index] - before.Mean[index], 2));
            double reduction = group.Sum(index => before.Covariance[index][index] - after.Covariance[index][index]);
            if (reduction > NegligibleVariance)
            {
                double factor = Math.Exp(AdaptationRate * Math.Min((squaredChange / reduction) - 1, MaxExcessRatio));
                foreach (int index in group)
                {
                    _varianceScales[index] =
                        Math.Clamp(_varianceScales[index] * factor, MinVarianceScale, MaxVarianceScale);
                }
            }
        }
    }

    /// <summary>The zones of one large district adapt together. Each inflow and each reservoir adapts alone.</summary>
    private (int Term, int? District, int? Boundary) AdaptationKey(int index)
    {
        int term = _layout.TermAt(index);
        int boundary = _layout.BoundaryAt(index);
        return _layout.Boundaries[boundary] is DemandZone { Districts: [int district, ..] }
            ? (term, district, null)
            : (term, null, boundary);
    }
}
