using System.Runtime.CompilerServices;

namespace EdgePump.Bursts.Pipes;

/// <summary>
/// The probability density, in 1/s, of one arrival's residual r: its measured time less the predicted one.
/// </summary>
/// <remarks>
/// It is a mixture of three cases, with z = r / deviation:
/// <code>
/// on time   (1 - lateShare) exp(-z^2 / 2) / (deviation sqrt(2 pi))
/// late      lateShare clamp(1/2 + z/4, 0, 1) / (T (1 + max(r, 0) / T)^2)      T = 0.4 s
/// outlier   0.03 / 10 s
/// </code>
/// An arrival is late when the direct wave was too weak to detect and a later wave was timed instead. That is a Lomax
/// distribution, whose sharp start at r = 0 the clamp softens. An outlier comes from a wrong clock or another cause.
/// </remarks>
internal readonly struct ArrivalDensity
{
    private const double OutlierDensityPerS = 0.03 / 10;
    private const double UnreachableDensityPerS = OutlierDensityPerS / 10;
    private const double TypicalLatenessS = 0.4;
    private const double NegligibleDeviations = 6;

    private readonly double _onTimePeak;
    private readonly double _latePeak;

    public ArrivalDensity(double deviationS, double lateShare)
    {
        InverseDeviation = 1 / deviationS;
        _onTimePeak = (1 - lateShare) / (deviationS * Math.Sqrt(Math.Tau));
        _latePeak = lateShare / TypicalLatenessS;
    }

    /// <summary>For a sensor that no wave from the place can reach: a constant density, below an outlier's.</summary>
    public static ArrivalDensity Unreachable => default;

    /// <summary>In 1/s. It is zero for <see cref="Unreachable"/>.</summary>
    public double InverseDeviation { get; }

    /// <summary>The whole density, and the part of it that is due to the case "on time".</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double At(double residualS, out double onTime)
    {
        if (InverseDeviation == 0)
        {
            onTime = 0;
            return UnreachableDensityPerS;
        }

        double z = residualS * InverseDeviation;
        onTime = Math.Abs(z) < NegligibleDeviations ? _onTimePeak * Math.Exp(-z * z / 2) : 0;
        double tail = 1 + (Math.Max(residualS, 0) / TypicalLatenessS);
        double late = _latePeak * Math.Clamp(0.5 + (z / 4), 0, 1) / (tail * tail);
        return onTime + late + OutlierDensityPerS;
    }

    /// <summary>Whether the case "outlier" is more probable than the other two together.</summary>
    public bool IsOutlier(double residualS) => At(residualS, out _) < 2 * OutlierDensityPerS;
}
