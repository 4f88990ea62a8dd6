using EdgePump.Common;

namespace EdgePump.Estimation.Pressure;

/// <summary>
/// A throttling valve's head loss in m at the night's lowest flow, as a power law of its opening in percent:
/// <c>C (100 / opening)^N</c>.
/// </summary>
public sealed record ValveCurve(double C, double N)
{
    /// <summary>Fits C and N by a straight line through the logarithms of the readings.</summary>
    /// <exception cref="CannotCompleteException">The loss does not rise as the valve closes.</exception>
    public static ValveCurve Fit(IReadOnlyList<ValveReading> readings)
    {
        double[] inverseOpenings = [.. readings.Select(reading => 100 / reading.OpeningPct)];
        double[] lossesM = [.. readings.Select(reading => reading.LossM)];
        (double c, double n) = MathNet.Numerics.Fit.Power(inverseOpenings, lossesM);
        return n > 0
            ? new ValveCurve(c, n)
            : throw new CannotCompleteException("The valve's loss does not rise as it closes.");
    }

    public double LossM(double openingPct) => C * Math.Pow(100 / openingPct, N);

    /// <summary>The opening at which the valve has a given loss.</summary>
    public double OpeningPct(double lossM) => 100 / Math.Pow(lossM / C, 1 / N);
}
