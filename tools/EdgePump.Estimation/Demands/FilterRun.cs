using System.Diagnostics;
using EdgePump.Estimation.Readings;
using EdgePump.Hydraulics;

namespace EdgePump.Estimation.Demands;

/// <summary>
/// Runs a <see cref="DemandFilter"/> over a recorded series of readings. On the way it collects each sensor's
/// prediction errors, and samples the filter for advice on where to add sensors.
/// </summary>
public sealed class FilterRun
{
    // The advice is sampled every two hours of the last day, so that it covers both high and low demand.
    private const long AdviceSpanS = 86_400;
    private const long AdviceIntervalS = 7200;

    private readonly IReadOnlyList<Moment> _moments;
    private readonly Dictionary<Sensor, SensorRecord> _records;

    /// <param name="moments">The readings, grouped by their time and in that order. There must be at least one.</param>
    public FilterRun(PipeNetwork network, IReadOnlyList<Moment> moments, FilterOptions options)
    {
        _moments = moments;
        IEnumerable<Sensor> sensors = moments.SelectMany(moment => moment.Observations).Select(each => each.Sensor);
        _records = sensors
            .Where(sensor => sensor.IsHydraulic)
            .Distinct()
            .ToDictionary(sensor => sensor, sensor => new SensorRecord(sensor));
        Filter = new DemandFilter(network, _records.Keys, options);
        Advice = new SensorAdvice(Filter, _records.Keys);
    }

    public DemandFilter Filter { get; }

    /// <summary>
    /// What the sensors cannot observe and where another would help, from the record's last day or, if it is shorter
    /// than two days, its second half.
    /// </summary>
    public SensorAdvice Advice { get; }

    /// <summary>The prediction errors of each gauge and meter.</summary>
    public IEnumerable<SensorRecord> Records => _records.Values;

    public int StepCount => _moments.Count;

    /// <summary>The wall time of the run in milliseconds, without that spent in the callback.</summary>
    public double SolveMs { get; private set; }

    /// <summary>Predicts and corrects each moment in turn.</summary>
    /// <param name="report">Receives each moment with the state that was predicted for it a step earlier.</param>
    public void Run(Action<Moment, NetworkState> report)
    {
        long nextAdviceS = _moments[^1].TimeS - AdviceSpanS;
        foreach ((int step, Moment moment) in _moments.Index())
        {
            long started = Stopwatch.GetTimestamp();
            Filter.Predict(moment);
            NetworkState prediction = Filter.State();
            IReadOnlyList<Sensor> outliers = Filter.Correct(moment);

            // The filter is still learning in the first half of the record, so its errors there say less.
            bool isInSecondHalf = 2 * step >= _moments.Count;
            foreach ((Sensor sensor, double value) in moment.Observations.Where(each => each.Sensor.IsHydraulic))
            {
                Estimates predicted = sensor.Quantity == Quantity.Head ? prediction.HeadsM : prediction.FlowsM3s;
                _records[sensor].Add(value - predicted.Values[sensor.Index], outliers.Contains(sensor), isInSecondHalf);
            }

            bool isLast = step == _moments.Count - 1;
            if (isLast || (isInSecondHalf && moment.TimeS >= nextAdviceS))
            {
                // This takes a sample of the filter's present covariance.
                Advice.Add();
                nextAdviceS = moment.TimeS + AdviceIntervalS;
            }

            SolveMs += Stopwatch.GetElapsedTime(started).TotalMilliseconds;
            report(moment, prediction);
        }
    }
}
