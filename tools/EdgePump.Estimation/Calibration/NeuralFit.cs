using EdgePump.Common;
using EdgePump.Estimation.Readings;
using EdgePump.Hydraulics;
using MathNet.Numerics.Distributions;

namespace EdgePump.Estimation.Calibration;

/// <summary>A demand that is not known, and that the network must learn to see past.</summary>
public sealed record VariedDemand(Junction Junction, double LeastM3s, double MostM3s);

public sealed record NeuralOptions
{
    public IReadOnlyList<VariedDemand> Demands { get; init; } = [];

    /// <summary>Inakazu's network has three hidden layers of two.</summary>
    public IReadOnlyList<int> HiddenWidths { get; init; } = [5, 3];

    public SensorNoise Noise { get; init; } = new();

    public int Seed { get; init; } = 1;
}

/// <summary>
/// Inakazu's neural estimate: for each unknown, a network learns the way back from each sensor's mean reading, on a
/// grid of solved cases between the unknowns' bounds.
/// </summary>
public sealed class NeuralFit
{
    public const int MostDimensions = 4, MostSensors = 20;

    private const int GridPoints = 5, Lessons = 7500, LeastPasses = 30, CheckCases = 40;
    private const double LowTarget = 0.1, TargetSpan = 0.8, InputSlack = 1.02;

    private readonly FieldTest _test;
    private readonly NeuralOptions _options;
    private readonly IGrouping<Sensor, int>[] _sensors;
    private readonly (double Middle, double HalfSpan)[] _inputRanges;
    private readonly SigmoidNetwork[] _networks;
    private readonly double[] _errors;
    private readonly int _passes;

    public NeuralFit(FieldTest test, NeuralOptions options)
    {
        _test = test;
        _options = options;
        _sensors = [.. test.Readings.Index().GroupBy(each => each.Item.Sensor, each => each.Index)];
        int dimensions = test.Unknowns.Count + options.Demands.Count;
        if (dimensions > MostDimensions || _sensors.Length > MostSensors)
        {
            throw new InputException(
                $"The neural method takes at most {MostDimensions} unknowns and varied demands, "
                    + $"and {MostSensors} sensors. "
                    + $"Here are {dimensions} and {_sensors.Length}.");
        }

        var random = new Random(options.Seed);
        (double[] Place, double[] Means)[] cases = [.. Grid(dimensions).Select(place => (place, Simulate(place)))];
        _inputRanges =
        [
            .. _sensors.Select((sensor, index) => RangeOf(cases.Select(each => each.Means[index]), sensor.Key)),
        ];
        _networks = [.. test.Unknowns.Select(_ => new SigmoidNetwork(_sensors.Length, options.HiddenWidths, random))];
        _passes = Math.Max(LeastPasses, Lessons / cases.Length);
        Train([.. cases.Select(each => (each.Place, Inputs(each.Means)))], random);
        _errors = ErrorsOnNewCases(dimensions, random);
    }

    /// <param name="readings">One value for each of the field test's readings.</param>
    public FitResult Estimate(IReadOnlyList<double> readings)
    {
        double[] inputs = Inputs(Means(readings));
        double[] places = Places(inputs);
        string[] outside =
        [
            .. _sensors.Where((_, index) => Math.Abs(inputs[index]) > InputSlack)
                .Select(sensor => $"the reading at {_test.NameOf(sensor.Key)}"),
            .. _test.Unknowns.Where((_, index) => Math.Abs(places[index] - 0.5) > InputSlack / 2)
                .Select(unknown => $"the value of {unknown.Name}"),
        ];

        // Knowing nothing, the error would be that of a uniform draw: 0.29 of the range.
        FittedValue[] values =
        [
            .. _test.Unknowns.Select((unknown, index) => new FittedValue(
                unknown, ValueAt(unknown, Math.Clamp(places[index], 0, 1)),
                _errors[index] * (unknown.Most - unknown.Least), _errors[index] < 0.145)),
        ];
        return new FitResult(
            values,
            _passes,
            Array.ConvertAll(outside, what => $"Do not trust this fit: {what} is outside the training range."));
    }

    private static double ValueAt(Unknown unknown, double place) => double.Lerp(unknown.Least, unknown.Most, place);

    private static IEnumerable<double[]> Grid(int dimensions) =>
        dimensions == 0
            ?
            [
                [],
            ]
            : Grid(dimensions - 1)
                .SelectMany(
                    _ => Enumerable.Range(0, GridPoints),
                    (rest, point) => rest.Append(point / (GridPoints - 1.0)).ToArray());

    // A reading that hardly moves would otherwise have its noise blown up to full scale.
    private (double Middle, double HalfSpan) RangeOf(IEnumerable<double> means, Sensor sensor) =>
        ((means.Min() + means.Max()) / 2, Math.Max((means.Max() - means.Min()) / 2, 3 * _options.Noise.Of(sensor)));

    private double[] Simulate(double[] place) =>
        Means(_test.Replay([.. _test.Unknowns.Zip(place, ValueAt)], null, solver =>
            {
                foreach ((VariedDemand demand, double share) in _options.Demands.Zip(place.Skip(_test.Unknowns.Count)))
                {
                    solver.SetDemand(demand.Junction, double.Lerp(demand.LeastM3s, demand.MostM3s, share));
                }
            }));

    private double[] Means(IReadOnlyList<double> readings) =>
        Array.ConvertAll(_sensors, sensor => sensor.Average(index => readings[index]));

    private double[] Inputs(double[] means) =>
        [.. means.Zip(_inputRanges, (mean, range) => (mean - range.Middle) / range.HalfSpan)];

    private double[] Places(double[] inputs) =>
        Array.ConvertAll(_networks, network => (network.Evaluate(inputs) - LowTarget) / TargetSpan);

    private void Train((double[] Place, double[] Inputs)[] cases, Random random)
    {
        for (int pass = 0; pass < _passes; pass++)
        {
            random.Shuffle(cases);
            foreach ((int index, SigmoidNetwork network) in _networks.Index())
            {
                Array.ForEach(cases, each => network.Learn(each.Inputs, LowTarget + (TargetSpan * each.Place[index])));
            }
        }
    }

    /// <summary>Root mean squares as shares of each range, with the sensors' noise on the readings.</summary>
    private double[] ErrorsOnNewCases(int dimensions, Random random)
    {
        double[] squares = new double[_networks.Length];
        for (int trial = 0; trial < CheckCases; trial++)
        {
            double[] place = [.. Enumerable.Range(0, dimensions).Select(_ => random.NextDouble())];
            double[] found = Places(
                Inputs([
                    .. Simulate(place)
                        .Zip(_sensors, (mean, sensor) =>
                            Normal.Sample(random, mean, _options.Noise.Of(sensor.Key) / Math.Sqrt(sensor.Count()))),
                ]));
            squares = [.. squares.Select((sum, index) => sum + Math.Pow(found[index] - place[index], 2))];
        }

        return Array.ConvertAll(squares, sum => Math.Sqrt(sum / CheckCases));
    }
}
