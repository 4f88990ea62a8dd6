using EdgePump.Common;
using EdgePump.Estimation.Readings;
using MathNet.Numerics.Distributions;

namespace EdgePump.Estimation.Calibration;

/// <summary>
/// Calibration by a learnt inverse model (after Inakazu and others). For each unknown, a small neural network is
/// trained on simulated cases to give that unknown from the sensors' mean readings.
/// </summary>
/// <remarks>
/// A case is a point in the unit cube, with one coordinate for each unknown and then for each varied demand. A
/// coordinate of 0 is the lower bound and 1 the upper. The training cases are a full grid of five points along each.
/// <code>
///   input  = (a sensor's mean reading - the middle of its range over the grid) / half of that range
///   target = 0.1 + 0.8 coordinate          which keeps clear of the sigmoid's flat ends
/// </code>
/// The reported standard error is the RMS error on random new cases, with sensor noise added.
/// </remarks>
public sealed class NeuralFit
{
    /// <summary>The upper limit on the unknowns and varied demands together.</summary>
    public const int MostDimensions = 4;

    /// <summary>The upper limit on the number of sensors.</summary>
    public const int MostSensors = 20;

    private const int GridPoints = 5;
    private const int TrainingUpdates = 7500;
    private const int MinEpochs = 30;
    private const int ValidationCases = 40;

    private const double LowestTarget = 0.1;
    private const double TargetSpan = 0.8;

    /// <summary>A reading that hardly varies would otherwise have its noise magnified to full scale.</summary>
    private const double MinHalfRangeInNoiseSds = 3;

    /// <summary>An input or a result beyond this multiple of the training range is an extrapolation.</summary>
    private const double ExtrapolationLimit = 1.02;

    /// <summary>This is half the standard deviation of a uniform distribution, as a share of its range.</summary>
    private const double MaxErrorToBeDetermined = 0.145;

    private readonly FieldTest _test;
    private readonly NeuralOptions _options;

    /// <summary>Each sensor, with the indexes of its readings in the field test.</summary>
    private readonly IGrouping<Sensor, int>[] _sensors;

    private readonly (double Middle, double HalfRange)[] _inputRanges;
    private readonly SigmoidNetwork[] _networks;
    private readonly int _epochs;

    /// <summary>Each unknown's validation error, as a share of its range.</summary>
    private readonly double[] _relativeErrors;

    /// <summary>Simulates the training cases, and trains and validates the networks.</summary>
    /// <exception cref="InputException">There are too many unknowns, varied demands or sensors.</exception>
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
                    + $"and {MostSensors} sensors. Here are {dimensions} and {_sensors.Length}.");
        }

        List<double[]> grid = Grid(dimensions);
        List<double[]> gridReadings = grid.ConvertAll(SimulateMeanReadings);
        _inputRanges = [.. Enumerable.Range(0, _sensors.Length).Select(sensor => InputRange(sensor, gridReadings))];

        var random = new Random(options.Seed);
        _networks = [.. test.Unknowns.Select(_ => new SigmoidNetwork(_sensors.Length, options.HiddenWidths, random))];
        _epochs = Math.Max(MinEpochs, TrainingUpdates / grid.Count);
        Train([.. grid.Zip(gridReadings.Select(ToInputs))], random);
        _relativeErrors = Validate(dimensions, random);
    }

    /// <summary>Estimates the unknowns, with a warning for each reading or result outside the training range.</summary>
    /// <param name="readings">One value for each of the field test's readings.</param>
    public FitResult Estimate(IReadOnlyList<double> readings)
    {
        double[] inputs = ToInputs(MeanOfEachSensor(readings));
        double[] coordinates = EstimateCoordinates(inputs);
        List<string> warnings = [];
        void WarnOf(string what) => warnings.Add($"Do not trust this fit: {what} is outside the training range.");

        for (int sensor = 0; sensor < inputs.Length; sensor++)
        {
            if (Math.Abs(inputs[sensor]) > ExtrapolationLimit)
            {
                WarnOf($"the reading at {_test.NameOf(_sensors[sensor].Key)}");
            }
        }

        List<FittedValue> values = [];
        foreach ((int index, Unknown unknown) in _test.Unknowns.Index())
        {
            if (Math.Abs(coordinates[index] - 0.5) > ExtrapolationLimit / 2)
            {
                WarnOf($"the value of {unknown.Name}");
            }

            double value = ValueAt(unknown, Math.Clamp(coordinates[index], 0, 1));
            double standardError = _relativeErrors[index] * (unknown.Most - unknown.Least);
            values.Add(new FittedValue(unknown, value, standardError, _relativeErrors[index] < MaxErrorToBeDetermined));
        }

        return new FitResult(values, _epochs, warnings);
    }

    private static double ValueAt(Unknown unknown, double coordinate) =>
        double.Lerp(unknown.Least, unknown.Most, coordinate);

    private static List<double[]> Grid(int dimensions)
    {
        double[] axis = [.. Enumerable.Range(0, GridPoints).Select(point => point / (GridPoints - 1.0))];
        IEnumerable<double[]> Extend(double[] point) => axis.Select(coordinate => point.Append(coordinate).ToArray());

        List<double[]> points = [[]];
        for (int dimension = 0; dimension < dimensions; dimension++)
        {
            points = [.. points.SelectMany(Extend)];
        }

        return points;
    }

    private (double Middle, double HalfRange) InputRange(int sensor, List<double[]> gridReadings)
    {
        double lowest = gridReadings.Min(readings => readings[sensor]);
        double highest = gridReadings.Max(readings => readings[sensor]);
        double minHalfRange = MinHalfRangeInNoiseSds * _options.Noise.SdOf(_sensors[sensor].Key);
        return ((lowest + highest) / 2, Math.Max((highest - lowest) / 2, minHalfRange));
    }

    private double[] SimulateMeanReadings(double[] point)
    {
        double[] values = [.. _test.Unknowns.Zip(point, ValueAt)];
        double[] demandCoordinates = point[_test.Unknowns.Count..];
        double[] readings = _test.PredictWith(values, solver =>
        {
            foreach ((VariedDemand demand, double coordinate) in _options.Demands.Zip(demandCoordinates))
            {
                solver.SetDemand(demand.Junction, double.Lerp(demand.LeastM3s, demand.MostM3s, coordinate));
            }
        });
        return MeanOfEachSensor(readings);
    }

    private double[] MeanOfEachSensor(IReadOnlyList<double> readings) =>
        Array.ConvertAll(_sensors, sensor => sensor.Average(index => readings[index]));

    private double[] ToInputs(double[] meanReadings) =>
        [.. meanReadings.Zip(_inputRanges, (mean, range) => (mean - range.Middle) / range.HalfRange)];

    private double[] EstimateCoordinates(double[] inputs) =>
        Array.ConvertAll(_networks, network => (network.Evaluate(inputs) - LowestTarget) / TargetSpan);

    private void Train((double[] Point, double[] Inputs)[] cases, Random random)
    {
        for (int epoch = 0; epoch < _epochs; epoch++)
        {
            random.Shuffle(cases);
            foreach ((int unknown, SigmoidNetwork network) in _networks.Index())
            {
                foreach ((double[] point, double[] inputs) in cases)
                {
                    network.Train(inputs, LowestTarget + (TargetSpan * point[unknown]));
                }
            }
        }
    }

    /// <returns>The RMS error of each unknown's coordinate.</returns>
    private double[] Validate(int dimensions, Random random)
    {
        double[] sumsOfSquares = new double[_networks.Length];
        for (int trial = 0; trial < ValidationCases; trial++)
        {
            double[] point = [.. Enumerable.Range(0, dimensions).Select(_ => random.NextDouble())];
            double[] meanReadings = SimulateMeanReadings(point);
            foreach ((int index, IGrouping<Sensor, int> sensor) in _sensors.Index())
            {
                double sdOfMean = _options.Noise.SdOf(sensor.Key) / Math.Sqrt(sensor.Count());
                meanReadings[index] = Normal.Sample(random, meanReadings[index], sdOfMean);
            }

            double[] estimated = EstimateCoordinates(ToInputs(meanReadings));
            for (int unknown = 0; unknown < estimated.Length; unknown++)
            {
                sumsOfSquares[unknown] += Math.Pow(estimated[unknown] - point[unknown], 2);
            }
        }

        return Array.ConvertAll(sumsOfSquares, sum => Math.Sqrt(sum / ValidationCases));
    }
}
