namespace EdgePump.Planning.Files;

/// <summary>
/// A time series of logged levels or flows, which can be resampled onto a plan's steps. Two neighbouring readings have
/// a gap between them if they are more than an hour and more than 1.5 median spacings apart. A value that falls in a
/// gap, or outside the series, is NaN.
/// </summary>
public sealed class Timeline
{
    private const double MinGapS = 3600;
    private const double MinGapInSpacings = 1.5;

    /// <summary>Keeps a rank that should be whole from being rounded up by floating-point error.</summary>
    private const double RankTolerance = 1e-9;

    private readonly double[] _timesS;
    private readonly double[] _values;
    private readonly double _medianSpacingS;

    /// <param name="timesS">In ascending order.</param>
    /// <param name="values">One for each time. Those that are not finite are left out.</param>
    public Timeline(IEnumerable<double> timesS, IEnumerable<double> values)
    {
        (double TimeS, double Value)[] readings = [.. timesS.Zip(values).Where(pair => double.IsFinite(pair.Second))];
        _timesS = [.. readings.Select(reading => reading.TimeS)];
        _values = [.. readings.Select(reading => reading.Value)];
        double[] spacingsS = [.. _timesS.Zip(_timesS.Skip(1), (before, after) => after - before).Order()];
        _medianSpacingS = spacingsS.Length > 0 ? spacingsS[spacingsS.Length / 2] : MinGapS;
    }

    public IReadOnlyList<double> Values => _values;

    /// <summary>How many days the readings cover, without the gaps.</summary>
    public double DaysOfReadings => _values.Length * _medianSpacingS / 86400;

    /// <summary>The value at a time, by linear interpolation. This suits a level.</summary>
    public double At(double timeS)
    {
        int row = LastRowUpTo(timeS);
        if (row >= 0 && _timesS[row] == timeS)
        {
            return _values[row];
        }

        if (row < 0 || IsFollowedByGap(row))
        {
            return double.NaN;
        }

        double share = (timeS - _timesS[row]) / (_timesS[row + 1] - _timesS[row]);
        return double.Lerp(_values[row], _values[row + 1], share);
    }

    /// <summary>The mean over a period, with each reading holding until the next. This suits a flow.</summary>
    public double Mean(double fromS, double untilS)
    {
        double integral = 0;
        double timeS = fromS;
        while (timeS < untilS)
        {
            int row = LastRowUpTo(timeS);
            if (row < 0 || HeldUntilS(row) <= timeS)
            {
                return double.NaN;
            }

            double endS = Math.Min(untilS, HeldUntilS(row));
            integral += _values[row] * (endS - timeS);
            timeS = endS;
        }

        return integral / (untilS - fromS);
    }

    /// <summary>
    /// Like <see cref="Mean"/>, but without a staircase for periods that are shorter than the readings' spacing. Each
    /// reading is then placed at the middle of its interval, and the result is interpolated at the middle of the
    /// period.
    /// </summary>
    public double SmoothMean(double fromS, double untilS)
    {
        double mean = Mean(fromS, untilS);
        if (untilS - fromS >= _medianSpacingS || double.IsNaN(mean))
        {
            return mean;
        }

        double interpolated = At(((fromS + untilS) / 2) - (_medianSpacingS / 2));
        return double.IsNaN(interpolated) ? mean : interpolated;
    }

    /// <summary>The readings from one time until before another.</summary>
    public Timeline Between(double fromS, double untilS)
    {
        int[] rows =
        [
            .. Enumerable.Range(0, _timesS.Length).Where(row => _timesS[row] >= fromS && _timesS[row] < untilS),
        ];
        return new Timeline(rows.Select(row => _timesS[row]), rows.Select(row => _values[row]));
    }

    /// <summary>
    /// The nearest-rank quantile: the lowest reading that this share of all readings are at or below.
    /// </summary>
    public double Quantile(double share)
    {
        int rank = (int)Math.Ceiling((share * _values.Length) - RankTolerance);
        return _values.Order().ElementAt(Math.Clamp(rank - 1, 0, _values.Length - 1));
    }

    /// <summary>The last reading at or before a time, or -1 if there is none.</summary>
    private int LastRowUpTo(double timeS)
    {
        int found = Array.BinarySearch(_timesS, timeS);
        return found >= 0 ? found : ~found - 1;
    }

    private bool IsFollowedByGap(int row) =>
        row + 1 == _timesS.Length
        || _timesS[row + 1] - _timesS[row] > Math.Max(MinGapInSpacings * _medianSpacingS, MinGapS);

    /// <summary>A reading holds until the next, or for one median spacing if a gap follows.</summary>
    private double HeldUntilS(int row) => IsFollowedByGap(row) ? _timesS[row] + _medianSpacingS : _timesS[row + 1];
}
