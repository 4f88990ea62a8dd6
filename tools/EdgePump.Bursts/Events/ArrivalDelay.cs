namespace EdgePump.Bursts.Events;

/// <summary>The measured delay of one arrival after an event's first, to compare with that from any place.</summary>
/// <param name="ToFirstS">By place, the travel time to the sensor of the first arrival.</param>
/// <param name="ToLaterS">By place, the travel time to the sensor of <paramref name="Later"/>.</param>
/// <param name="ToleranceS">The part of the tolerance that is the same for every place.</param>
/// <param name="RelativeTolerance">The part that is a share of the expected delay.</param>
internal sealed record ArrivalDelay(
    Arrival Later, double MeasuredS, float[] ToFirstS, float[] ToLaterS, double ToleranceS, double RelativeTolerance)
{
    /// <summary>
    /// The difference between the measured and the expected delay, over the tolerance. Up to 1 is a fit.
    /// </summary>
    /// <param name="timeFactor">A factor on all travel times.</param>
    public double Misfit(int place, double timeFactor)
    {
        double expectedS = timeFactor * (ToLaterS[place] - ToFirstS[place]);
        return double.IsFinite(expectedS)
            ? Math.Abs(MeasuredS - expectedS) / (ToleranceS + (RelativeTolerance * Math.Abs(expectedS)))
            : double.PositiveInfinity;
    }
}
