namespace EdgePump.Bursts.Events;

/// <summary>
/// The delay of one arrival after the first, with the travel times from every place to their two sensors.
/// </summary>
internal sealed record Delay(
    Arrival Later,
    double SeenS,
    float[] ToFirstS,
    float[] ToLaterS,
    double AllowedS,
    double PathSpread)
{
    /// <summary>How far it is from what a wave from the place would give: up to 1 is a fit.</summary>
    public double Misfit(int place, double stretch)
    {
        double expectedS = stretch * (ToLaterS[place] - ToFirstS[place]);
        return double.IsFinite(expectedS)
            ? Math.Abs(SeenS - expectedS) / (AllowedS + (PathSpread * Math.Abs(expectedS)))
            : double.PositiveInfinity;
    }
}
