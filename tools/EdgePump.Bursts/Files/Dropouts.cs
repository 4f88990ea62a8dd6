namespace EdgePump.Bursts.Files;

/// <summary>
/// Removes the values that loggers write where they have no reading: 0, or an error code such as -999. Taken as
/// pressures, they would look like bursts. A run of equal values is kept or removed as a whole.
/// </summary>
internal static class Dropouts
{
    private const double ImpossibleJumpM = 100;
    private const double MinWorkingPressureM = 3;
    private const double SamePressureM = 1;

    /// <summary>The samples without dropouts. Zeros at the very end stay, since they show a failed sensor.</summary>
    public static (double TimeS, double PressureM)[] Remove((double TimeS, double PressureM)[] samples)
    {
        double[] sortedM = [.. samples.Select(sample => sample.PressureM).Order()];
        List<(double, double)> kept = new(samples.Length);
        int end = 0;
        while (end < samples.Length)
        {
            int start = end;
            double valueM = samples[start].PressureM;
            while (end < samples.Length && samples[end].PressureM == valueM)
            {
                end++;
            }

            // A missing neighbour is NaN, for which every comparison is false.
            double beforeM = start > 0 ? samples[start - 1].PressureM : double.NaN;
            double afterM = end < samples.Length ? samples[end].PressureM : double.NaN;
            double medianM = sortedM[sortedM.Length / 2];
            if (!IsErrorCode(valueM, beforeM, afterM, medianM) && !IsFalseZero(valueM, beforeM, afterM))
            {
                kept.AddRange(samples.AsSpan(start..end));
            }
        }

        return [.. kept];
    }

    private static bool IsErrorCode(double valueM, double beforeM, double afterM, double medianM)
    {
        bool IsNear(double otherM) => Math.Abs(valueM - otherM) < ImpossibleJumpM;
        return Math.Abs(valueM - medianM) > ImpossibleJumpM && !IsNear(beforeM) && !IsNear(afterM);
    }

    // A burst can take a gauge to zero too, but the pressure does not then come straight back to where it was.
    private static bool IsFalseZero(double valueM, double beforeM, double afterM)
    {
        bool hasChanged = Math.Abs(afterM - beforeM) > SamePressureM;
        return valueM == 0 && afterM > MinWorkingPressureM && !hasChanged;
    }
}
