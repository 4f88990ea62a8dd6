namespace EdgePump.Bursts.Flow.Watching;

/// <summary>
/// What a kernel model sees: 24 h of flow ending a lag ago, as excess over the profile; the day type; the time.
/// </summary>
internal sealed class LagFeatures
{
    private const double TimeWeight = 2;

    // Recent flow counts in fine blocks, older flow in coarse ones.
    private static readonly double[] BlockEndsH = [0.25, 0.5, 1, 2, 4, 8, 16, 24];

    private readonly int _lagSteps;
    private readonly int _stepsPerDay;
    private readonly int[] _blockEnds;
    private readonly double _scale;

    /// <param name="scale">The usual size of an excess, which makes flow and time comparable.</param>
    public LagFeatures(FlowModel model, WatchRecord record, double scale)
    {
        _lagSteps = record.StepsIn(model == FlowModel.ShortLag ? 0.5 : 6);
        _stepsPerDay = record.StepsPerDay;
        _blockEnds = [.. BlockEndsH.Select(record.StepsIn).Distinct()];
        _scale = scale;
    }

    public int Count => _blockEnds.Length + 3;

    /// <summary>The sums hold the excess up to the step before this one. A gap counts as usual flow.</summary>
    public void Fill(RunningSums excess, int slot, Span<double> features)
    {
        for (int block = 0, start = 0; block < _blockEnds.Length; start = _blockEnds[block++])
        {
            features[block] = Robust.OrZero(excess.Mean(_lagSteps - 1 + start, _blockEnds[block] - start)) / _scale;
        }

        (double sine, double cosine) = double.SinCosPi(2.0 * (slot % _stepsPerDay) / _stepsPerDay);
        (features[^3], features[^2]) = (TimeWeight * sine, TimeWeight * cosine);
        features[^1] = slot < _stepsPerDay ? 0 : 1;
    }
}
