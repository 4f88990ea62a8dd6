using System.Numerics.Tensors;
using EdgePump.Estimation.Numerics;
using EdgePump.Estimation.Readings;
using EdgePump.Hydraulics;

namespace EdgePump.Estimation.Demands;

/// <summary>What one more sensor would be worth.</summary>
/// <param name="HeadGainPct">
/// By how much one reading of it would lower the summed variance of the junctions' heads.
/// </param>
/// <param name="DemandGainPct">The same for the zones' demands.</param>
public sealed record SensorGain(Sensor Sensor, double HeadGainPct, double DemandGainPct);

/// <summary>
/// Observability analysis and sensor placement for a <see cref="DemandFilter"/>: what the installed sensors cannot
/// determine, and where one more would help most. All results are sums over the times at which <see cref="Add"/> is
/// called.
/// </summary>
/// <remarks>
/// The unknowns are the network's boundary values (zone demands, reservoir heads and tank levels), with covariance C.
/// A sensor has the Jacobian row j with respect to them, and the noise variance r.
/// <code>
///   M = sum over the installed sensors of j' j / r      the Fisher information matrix
///   a is unobservable          if M_aa (its prior sd)^2 is at most MinInformation for each time
///   a, b are indistinguishable if |M_ab| / sqrt(M_aa M_bb) is above MinCollinearity
/// </code>
/// One reading of a candidate sensor would lower C by c c' / s, where c = C j' and s = j C j' + r. Its gain is what
/// that takes from the summed variance of the heads, trace(G C), and from that of the zones' demands. Here G is the sum
/// of j' j over the heads of all junctions. This is the criterion of I-optimal design.
/// </remarks>
/// <param name="sensors">The installed sensors.</param>
public sealed class SensorAdvice(DemandFilter filter, IEnumerable<Sensor> sensors)
{
    private const double MinCollinearity = 0.999;

    /// <summary>
    /// At this information, one prior standard deviation moves the readings by a tenth of their noise.
    /// </summary>
    private const double MinInformation = 0.01;

    private readonly BoundaryCondition[] _boundaries = filter.Layout.Boundaries;
    private readonly HashSet<Sensor> _installed = [.. sensors.Where(sensor => sensor.IsHydraulic)];
    private readonly double[][] _information =
        JaggedMatrix.Zeros(filter.Layout.Boundaries.Length, filter.Layout.Boundaries.Length);

    private readonly Dictionary<Sensor, (double Head, double Demand)> _varianceReductions = [];
    private double _headVariance;
    private double _demandVariance;
    private int _sampleCount;

    /// <summary>The names of the demands, heads and levels that no sensor responds to. They stay as modelled.</summary>
    public IReadOnlyList<string> Unobservable =>
        [.. _boundaries.Where((_, index) => !IsObservable(index)).Select(boundary => boundary.Name)];

    [Obsolete("Use Unobservable.")]
    public IReadOnlyList<string> Unseen => Unobservable;

    /// <summary>
    /// Samples the filter as it is now. Call it after <see cref="DemandFilter.Correct"/>; a dozen times across a day
    /// are enough.
    /// </summary>
    public void Add()
    {
        _sampleCount++;
        foreach (Sensor sensor in _installed)
        {
            double weight = Math.Pow(filter.Options.Noise.SdOf(sensor), -2);
            JaggedMatrix.AddOuterProduct(_information, weight, filter.MeasurementModel.JacobianRow(sensor));
        }

        double[][] covariance = filter.Layout.BoundaryCovariance(filter.Estimate.Covariance);
        double[][] headGram = HeadGramMatrix();
        _headVariance += covariance.Zip(headGram, (one, other) => TensorPrimitives.Dot<double>(one, other)).Sum();
        _demandVariance += SumOverZones((meanM3s, zone) => meanM3s * meanM3s * covariance[zone][zone]);

        IEnumerable<Sensor> gauges = filter.Network.Nodes.Select(Sensor.HeadAt);
        IEnumerable<Sensor> meters = filter.Network.Links.Select(Sensor.FlowIn);
        foreach (Sensor candidate in gauges.Concat(meters))
        {
            AddVarianceReduction(candidate, covariance, headGram);
        }
    }

    /// <summary>
    /// The names of demands, heads and levels, in groups whose members move every sensor in the same proportions. Only
    /// a group's sum can be estimated.
    /// </summary>
    public IReadOnlyList<IReadOnlyList<string>> IndistinguishableGroups()
    {
        List<List<int>> groups = [];
        foreach (int boundary in Enumerable.Range(0, _boundaries.Length).Where(IsObservable))
        {
            if (groups.Find(group => AreCollinear(group[0], boundary)) is { } match)
            {
                match.Add(boundary);
            }
            else
            {
                groups.Add([boundary]);
            }
        }

        groups.RemoveAll(group => group.Count == 1);
        return groups.ConvertAll(group => group.ConvertAll(boundary => _boundaries[boundary].Name));
    }

    [Obsolete("Use IndistinguishableGroups.")]
    public IReadOnlyList<IReadOnlyList<string>> Confused() => IndistinguishableGroups();

    /// <summary>
    /// The best places for one more gauge or meter, the best first. They are alternatives: once the first is installed,
    /// the second may add little.
    /// </summary>
    public IReadOnlyList<SensorGain> Best(Quantity quantity, int count)
    {
        IEnumerable<SensorGain> gains = _varianceReductions.Keys
            .Where(sensor => sensor.Quantity == quantity && !_installed.Contains(sensor))
            .Select(GainOf);
        return [.. gains.OrderByDescending(gain => gain.HeadGainPct + gain.DemandGainPct).Take(count)];
    }

    private SensorGain GainOf(Sensor sensor)
    {
        (double head, double demand) = _varianceReductions[sensor];
        return new SensorGain(sensor, 100 * head / _headVariance, 100 * demand / _demandVariance);
    }

    /// <summary>Returns the matrix G.</summary>
    private double[][] HeadGramMatrix()
    {
        double[][] gram = JaggedMatrix.Zeros(_boundaries.Length, _boundaries.Length);
        foreach (Junction junction in filter.Network.Junctions)
        {
            JaggedMatrix.AddOuterProduct(gram, 1, filter.MeasurementModel.HeadJacobian[junction.Index]);
        }

        return gram;
    }

    private void AddVarianceReduction(Sensor candidate, double[][] covariance, double[][] headGram)
    {
        double[] jacobianRow = filter.MeasurementModel.JacobianRow(candidate);
        double[] crossCovariance = JaggedMatrix.Multiply(covariance, jacobianRow);
        double noiseVariance = Math.Pow(filter.Options.Noise.SdOf(candidate), 2);
        double innovationVariance = TensorPrimitives.Dot<double>(crossCovariance, jacobianRow) + noiseVariance;

        (double head, double demand) = _varianceReductions.GetValueOrDefault(candidate);
        head += JaggedMatrix.QuadraticForm(headGram, crossCovariance) / innovationVariance;
        demand += SumOverZones((meanM3s, zone) => Math.Pow(meanM3s * crossCovariance[zone], 2)) / innovationVariance;
        _varianceReductions[candidate] = (head, demand);
    }

    /// <summary>Sums a function of each zone's mean demand and its index.</summary>
    private double SumOverZones(Func<double, int, double> term) =>
        filter.Layout.Zones.Select((zone, index) => term(zone.MeanM3s, index)).Sum();

    private bool IsObservable(int boundary)
    {
        double priorVariance = Math.Pow(filter.Prior.SdOfBoundary(boundary), 2);
        return _information[boundary][boundary] * priorVariance > MinInformation * _sampleCount;
    }

    private bool AreCollinear(int one, int other) =>
        Math.Abs(_information[one][other])
        > MinCollinearity * Math.Sqrt(_information[one][one] * _information[other][other]);
}
