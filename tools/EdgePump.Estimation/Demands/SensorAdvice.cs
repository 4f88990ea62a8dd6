using EdgePump.Estimation.Numerics;
using EdgePump.Estimation.Readings;
using EdgePump.Hydraulics;

namespace EdgePump.Estimation.Demands;

/// <param name="HeadGainPct">By how much one reading there would lower the variance of all junctions' heads.</param>
/// <param name="DemandGainPct">The same for the zones' demands.</param>
public sealed record SensorGain(Sensor Sensor, double HeadGainPct, double DemandGainPct);

/// <summary>
/// What the sensors in place leave open, and where another would help, over the moments at which it is called.
/// </summary>
public sealed class SensorAdvice(DemandFilter filter, IEnumerable<Sensor> sensors)
{
    private const double SameEffect = 0.999;

    /// <summary>
    /// A driver whose whole prior range moves the readings by less than a tenth of their noise is not seen.
    /// </summary>
    private const double LeastInformation = 0.01;

    private readonly Driver[] _drivers = filter.Model.Drivers;
    private readonly double[][] _information = Vectors.Matrix(filter.Model.Drivers.Length, filter.Model.Drivers.Length);
    private readonly Dictionary<Sensor, (double Head, double Demand)> _gains = [];
    private readonly HashSet<Sensor> _inPlace = [.. sensors.Where(sensor => sensor.IsHydraulic)];
    private (double Head, double Demand) _variance;
    private int _moments;

    /// <summary>The drivers that no sensor responds to: they stay as the model has them.</summary>
    public IReadOnlyList<string> Unseen =>
        [.. _drivers.Where((_, index) => !IsSeen(index)).Select(driver => driver.Name)];

    /// <summary>Call it after the filter's correction. A dozen moments across a day are enough.</summary>
    public void Add()
    {
        _moments++;
        foreach (Sensor sensor in _inPlace)
        {
            Vectors.AddOuter(
                _information, Math.Pow(filter.Options.Noise.Of(sensor), -2), filter.Driven.SlopesOf(sensor));
        }

        double[][] covariance = filter.Model.ToDrivers(filter.Belief.Covariance);
        double[][] headWeights = Vectors.Matrix(_drivers.Length, _drivers.Length);
        foreach (Junction junction in filter.Network.Junctions)
        {
            Vectors.AddOuter(headWeights, 1, filter.Driven.HeadSlopes[junction.Index]);
        }

        Zone[] zones = filter.Model.Zones;
        _variance.Head += covariance.Zip(headWeights, (one, other) => Vectors.Dot(one, other)).Sum();
        _variance.Demand += zones.Select((zone, index) => zone.MeanM3s * zone.MeanM3s * covariance[index][index]).Sum();
        foreach (
            Sensor sensor in filter
                .Network.Nodes.Select(Sensor.HeadAt)
                .Concat(filter.Network.Links.Select(Sensor.FlowIn)))
        {
            double[] slopes = filter.Driven.SlopesOf(sensor);
            double[] shift = Vectors.Times(covariance, slopes);
            double variance = Vectors.Dot(shift, slopes) + Math.Pow(filter.Options.Noise.Of(sensor), 2);
            (double head, double demand) = _gains.GetValueOrDefault(sensor);
            _gains[sensor] = (
                head + (Vectors.Spread(headWeights, shift) / variance),
                demand + (zones.Select((zone, index) => Math.Pow(zone.MeanM3s * shift[index], 2)).Sum() / variance));
        }
    }

    /// <summary>
    /// Sets of drivers that move every sensor in the same proportions, so that only their sum is known.
    /// </summary>
    public IReadOnlyList<IReadOnlyList<string>> Confused()
    {
        List<List<int>> groups = [];
        foreach (int driver in Enumerable.Range(0, _drivers.Length).Where(IsSeen))
        {
            if (groups.Find(group => LookAlike(group[0], driver)) is { } known)
            {
                known.Add(driver);
            }
            else
            {
                groups.Add([driver]);
            }
        }

        return
        [
            .. groups
                .Where(group => group.Count > 1)
                .Select(group => group.ConvertAll(driver => _drivers[driver].Name)),
        ];
    }

    /// <summary>
    /// The best places for one more sensor of a kind. They are alternatives: the second may add little to the first.
    /// </summary>
    public IReadOnlyList<SensorGain> Best(Quantity quantity, int count) =>
        [
            .. _gains
                .Where(gain => gain.Key.Quantity == quantity && !_inPlace.Contains(gain.Key))
                .Select(gain => new SensorGain(
                    gain.Key, 100 * gain.Value.Head / _variance.Head, 100 * gain.Value.Demand / _variance.Demand))
                .OrderByDescending(gain => gain.HeadGainPct + gain.DemandGainPct)
                .Take(count),
        ];

    private bool IsSeen(int driver) =>
        _information[driver][driver] * Math.Pow(filter.Model.PriorSdOf(driver), 2) > LeastInformation * _moments;

    private bool LookAlike(int one, int other) =>
        Math.Abs(_information[one][other])
        > SameEffect * Math.Sqrt(_information[one][one] * _information[other][other]);
}
