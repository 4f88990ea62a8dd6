using System.Diagnostics;
using EdgePump.Estimation.Readings;
using EdgePump.Hydraulics;

namespace EdgePump.Estimation.Demands;

/// <summary>How one sensor's readings compared with what was predicted for them.</summary>
public sealed class SensorRecord(Sensor sensor)
{
    private (int Count, double Squares) _errors;

    public Sensor Sensor { get; } = sensor;

    public int Readings { get; private set; }

    public int Wild { get; private set; }

    /// <summary>In the later half of the run, without the wild readings; NaN if there were none.</summary>
    public double RmsError => Math.Sqrt(_errors.Squares / _errors.Count);

    internal void Add(double error, bool isWild, bool isLate)
    {
        (Readings, Wild) = (Readings + 1, Wild + (isWild ? 1 : 0));
        _errors = isLate && !isWild ? (_errors.Count + 1, _errors.Squares + (error * error)) : _errors;
    }
}

/// <summary>The filter over a whole record of readings.</summary>
public sealed class FilterRun
{
    private const long AdviceSpanS = 86_400, AdviceEveryS = 7200;

    private readonly IReadOnlyList<Moment> _moments;
    private readonly Dictionary<Sensor, SensorRecord> _records;

    public FilterRun(PipeNetwork network, IReadOnlyList<Moment> moments, FilterOptions options)
    {
        _moments = moments;
        _records = moments
            .SelectMany(moment => moment.Observations)
            .Select(each => each.Sensor)
            .Where(sensor => sensor.IsHydraulic)
            .Distinct()
            .ToDictionary(sensor => sensor, sensor => new SensorRecord(sensor));
        Filter = new DemandFilter(network, _records.Keys, options);
        Advice = new SensorAdvice(Filter, _records.Keys);
    }

    public DemandFilter Filter { get; }

    /// <summary>From the last day of the record.</summary>
    public SensorAdvice Advice { get; }

    public IEnumerable<SensorRecord> Records => _records.Values;

    public int StepCount => _moments.Count;

    /// <summary>Wall time, less that spent in the callback.</summary>
    public double SolveMs { get; private set; }

    /// <param name="report">Gets each moment with what was predicted for it a step earlier.</param>
    public void Run(Action<Moment, NetworkState> report)
    {
        long nextAdviceS = _moments[^1].TimeS - AdviceSpanS;
        foreach ((int step, Moment moment) in _moments.Index())
        {
            long started = Stopwatch.GetTimestamp();
            Filter.Predict(moment);
            NetworkState prediction = Filter.State();
            IReadOnlyList<Sensor> wild = Filter.Correct(moment);
            foreach ((Sensor sensor, double value) in moment.Observations.Where(each => each.Sensor.IsHydraulic))
            {
                double predicted = (sensor.Quantity == Quantity.Head ? prediction.HeadsM : prediction.FlowsM3s).Values[
                    sensor.Index
                ];
                _records[sensor].Add(value - predicted, wild.Contains(sensor), isLate: 2 * step >= _moments.Count);
            }

            if (step == _moments.Count - 1 || (moment.TimeS >= nextAdviceS && 2 * step >= _moments.Count))
            {
                Advice.Add();
                nextAdviceS = moment.TimeS + AdviceEveryS;
            }

            SolveMs += Stopwatch.GetElapsedTime(started).TotalMilliseconds;
            report(moment, prediction);
        }
    }
}
