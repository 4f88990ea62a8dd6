using ScottPlot;

namespace EdgePump.Cli.Commands.Simulate;

/// <summary>
/// A time series that is thinned for a chart by min-max decimation. The run is divided into about as many intervals as
/// the chart has pixels, and only the lowest and highest sample of each are kept. So a week keeps its spikes, in little
/// memory.
/// </summary>
/// <param name="durationS">The length of the run, which is above zero.</param>
internal sealed class MinMaxSeries(double durationS)
{
    private const int IntervalCount = 1500;

    private readonly Extremes?[] _intervals = new Extremes?[IntervalCount];

    public bool HasValues { get; private set; }

    /// <summary>Takes a sample from 0 s to the run's end. NaN is ignored.</summary>
    public void Add(double timeS, double value)
    {
        if (double.IsNaN(value))
        {
            return;
        }

        var sample = new Coordinates(timeS, value);
        int index = Math.Min((int)(timeS / durationS * IntervalCount), IntervalCount - 1);
        Extremes before = _intervals[index] ?? new Extremes(sample, sample);
        Coordinates low = value < before.Low.Y ? sample : before.Low;
        Coordinates high = value > before.High.Y ? sample : before.High;
        _intervals[index] = new Extremes(low, high);
        HasValues = true;
    }

    /// <summary>The samples that were kept, in order, with their times in the unit of the chart's axis.</summary>
    public Coordinates[] Points(double secondsPerAxisUnit)
    {
        var samples = _intervals.OfType<Extremes>().SelectMany(extremes => new[] { extremes.Low, extremes.High });
        return
        [
            .. samples
                .OrderBy(sample => sample.X)
                .Select(sample => new Coordinates(sample.X / secondsPerAxisUnit, sample.Y)),
        ];
    }

    private readonly record struct Extremes(Coordinates Low, Coordinates High);
}
