namespace EdgePump.Bursts.Flow.Watching;

/// <summary>The inputs from which a kernel model predicts the present excess over the usual flow.</summary>
/// <remarks>
/// They are the mean excess in up to eight blocks of the past, the time of day as a point on a circle, and whether it
/// is a day off. The blocks cover 24 hours that end a lag ago. Because of that lag, a new leak shows in the model's
/// error for that long before the model can predict it.
/// </remarks>
internal sealed class LagFeatures
{
    private const double ShortLagH = 0.5;
    private const double LongLagH = 6;
    private const double TimeOfDayWeight = 2;
    private const int CalendarFeatureCount = 3;

    // Counted back from the lag. Recent flow is seen in short blocks, and older flow in long ones.
    private static readonly double[] BlockEndsH = [0.25, 0.5, 1, 2, 4, 8, 16, 24];

    private readonly int _lagSteps;
    private readonly int _stepsPerDay;
    private readonly int[] _blockEndSteps;
    private readonly double _flowScale;

    /// <param name="flowScale">The usual size of an excess. Dividing by it makes flow and time comparable.</param>
    public LagFeatures(FlowModel model, WatchHistory history, double flowScale)
    {
        _lagSteps = history.StepsIn(model == FlowModel.ShortLag ? ShortLagH : LongLagH);
        _stepsPerDay = history.StepsPerDay;
        _blockEndSteps = [.. BlockEndsH.Select(history.StepsIn).Distinct()];
        _flowScale = flowScale;
    }

    public int Count => _blockEndSteps.Length + CalendarFeatureCount;

    /// <param name="excess">Up to the step before the one to predict. A gap counts as no excess.</param>
    /// <param name="slot">For the step to predict: day type times steps per day, plus step of the day.</param>
    public void Fill(RunningSums excess, int slot, Span<double> features)
    {
        int start = 0;
        for (int block = 0; block < _blockEndSteps.Length; block++)
        {
            int end = _blockEndSteps[block];
            double mean = excess.Mean(stepsAgo: _lagSteps - 1 + start, length: end - start);
            features[block] = GapStatistics.OrZero(mean) / _flowScale;
            start = end;
        }

        (double sine, double cosine) = double.SinCosPi(2.0 * (slot % _stepsPerDay) / _stepsPerDay);
        bool isWorkday = slot < _stepsPerDay;
        features[^3] = TimeOfDayWeight * sine;
        features[^2] = TimeOfDayWeight * cosine;
        features[^1] = isWorkday ? 0 : 1;
    }
}
