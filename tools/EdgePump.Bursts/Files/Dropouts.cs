namespace EdgePump.Bursts.Files;

/// <summary>
/// Loggers write 0, or a mark such as -999, where they have no reading. Taken as pressures, those pass for bursts.
/// </summary>
internal static class Dropouts
{
    private const double ImpossibleJumpM = 100;
    private const double LeastPressureM = 3;
    private const double SamePressureM = 1;

    /// <summary>The samples without those runs. Zeros at the end stay: that is a sensor which has failed.</summary>
    public static (double TimeS, double PressureM)[] Remove((double TimeS, double PressureM)[] samples)
    {
        double[] sortedM = [.. samples.Select(sample => sample.PressureM).Order()];
        List<(double, double)> kept = new(samples.Length);
        for (int first = 0, end = 0; first < samples.Length; first = end)
        {
            double valueM = samples[first].PressureM;
            while (end < samples.Length && samples[end].PressureM == valueM)
            {
                end++;
            }

            double beforeM = first > 0 ? samples[first - 1].PressureM : double.NaN;
            double afterM = end < samples.Length ? samples[end].PressureM : double.NaN;
            if (!IsMark(valueM, beforeM, afterM, sortedM[sortedM.Length / 2]) && !IsBlank(valueM, beforeM, afterM))
            {
                kept.AddRange(samples.AsSpan(first..end));
            }
        }

        return [.. kept];
    }

    private static bool IsMark(double valueM, double beforeM, double afterM, double medianM) =>
        Math.Abs(valueM - medianM) > ImpossibleJumpM
        && !(Math.Abs(valueM - beforeM) < ImpossibleJumpM || Math.Abs(valueM - afterM) < ImpossibleJumpM);

    // A burst can take a gauge to zero too, but the pressure does not then come straight back to where it was.
    private static bool IsBlank(double valueM, double beforeM, double afterM) =>
        valueM == 0 && afterM > LeastPressureM && !(Math.Abs(afterM - beforeM) > SamePressureM);
}
