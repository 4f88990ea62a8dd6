namespace EdgePump.Planning.Files;

/// <summary>Readings at rising times, brought onto a plan's steps. Whatever falls in a gap is NaN.</summary>
public sealed class Timeline
{
    private const double AlwaysBridgedS = 3600;

    private readonly double[] _timesS;
    private readonly double[] _values;
    private readonly double _spacingS;

    public Timeline(IEnumerable<double> timesS, IEnumerable<double> values)
    {
        (double TimeS, double Value)[] readings =
        [
            .. timesS.Zip(values).Where(reading => double.IsFinite(reading.Second)),
        ];
        _timesS = [.. readings.Select(reading => reading.TimeS)];
        _values = [.. readings.Select(reading => reading.Value)];
        double[] spacingsS = [.. _timesS.Zip(_timesS.Skip(1), (before, after) => after - before).Order()];
        _spacingS = spacingsS.Length > 0 ? spacingsS[spacingsS.Length / 2] : AlwaysBridgedS;
    }

    public IReadOnlyList<double> Values => _values;

    /// <summary>A level: on the line between the readings on either side.</summary>
    public double At(double timeS) =>
        RowAt(timeS) switch
        {
            < 0 => double.NaN,
            var row when _timesS[row] == timeS => _values[row],
            var row when !IsJoined(row) => double.NaN,
            var row => double.Lerp(
                _values[row], _values[row + 1], (timeS - _timesS[row]) / (_timesS[row + 1] - _timesS[row])),
        };

    /// <summary>A flow: each reading holds until the next.</summary>
    public double Mean(double fromS, double untilS)
    {
        double total = 0;
        for (double timeS = fromS; timeS < untilS;)
        {
            int row = RowAt(timeS);
            if (row < 0 || EndOf(row) <= timeS)
            {
                return double.NaN;
            }

            double endS = Math.Min(untilS, EndOf(row));
            total += _values[row] * (endS - timeS);
            timeS = endS;
        }

        return total / (untilS - fromS);
    }

    /// <summary>
    /// As <see cref="Mean"/>, but steps shorter than the readings' follow the line through their middles, not a
    /// staircase.
    /// </summary>
    public double SmoothMean(double fromS, double untilS) =>
        Mean(fromS, untilS) is var mean && untilS - fromS < _spacingS && !double.IsNaN(mean)
        && At(((fromS + untilS) / 2) - (_spacingS / 2)) is var smooth && !double.IsNaN(smooth) ? smooth : mean;

    public Timeline Between(double fromS, double untilS) =>
        new(
            _timesS,
            _values.Select((value, row) => _timesS[row] >= fromS && _timesS[row] < untilS ? value : double.NaN));

    /// <summary>The reading that this share of them are at or below.</summary>
    public double Quantile(double share) =>
        _values
            .Order()
            .ElementAt(Math.Clamp((int)Math.Ceiling((share * _values.Length) - 1e-9) - 1, 0, _values.Length - 1));

    public double DaysOfReadings => _values.Length * _spacingS / 86400;

    private int RowAt(double timeS) =>
        Array.BinarySearch(_timesS, timeS) is var found && found >= 0 ? found : ~found - 1;

    private bool IsJoined(int row) =>
        row + 1 < _timesS.Length && _timesS[row + 1] - _timesS[row] <= Math.Max(1.5 * _spacingS, AlwaysBridgedS);

    private double EndOf(int row) => IsJoined(row) ? _timesS[row + 1] : _timesS[row] + _spacingS;
}
