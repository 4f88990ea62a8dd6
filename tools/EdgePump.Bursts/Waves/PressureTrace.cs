namespace EdgePump.Bursts.Waves;

/// <summary>
/// One sensor's waveform, prepared for the waveform locator: cut to a window around the event, averaged into bins of
/// 0.1 s, and expressed as the drop below the pressure before it. Times count from the event's first arrival.
/// </summary>
/// <remarks>
/// The samples p and the binned drops d from before the event also give the sensor's white noise, and the rate of
/// the random walk that ordinary demand causes. For n differences of samples, and bins of c samples each:
/// <code>
/// noise = median |p[i] - p[i-1]| / 0.954 (1 + 3/n)
/// drift = mean of ((d[i] - d[i-1])^2 - noise^2 (1/c[i] + 1/c[i-1])) / (t[i] - t[i-1])
/// </code>
/// The factor 1 + 3/n errs on the high side when there are few samples.
/// </remarks>
internal sealed class PressureTrace
{
    private const double BinS = 0.1;
    private const double WindowBeforeS = 4;

    // No wave arrives this long before the first arrival, so wider bins are enough there.
    private const double QuietUntilS = -0.6;
    private const double QuietBinS = 0.6;

    // The median absolute difference of two samples of Gaussian noise, in standard deviations.
    private const double MedianDifferencePerDeviation = 0.954;
    private const double MinNoiseM = 0.01;
    private const int MinSamples = 5;

    private PressureTrace(Waveform waveform, List<Sample> samples, double onsetS)
    {
        Sensor = waveform.Sensor;

        // The clock's uncertainty is the bound of a uniform distribution.
        ClockDeviationS = waveform.ClockUncertaintyS / Math.Sqrt(3);
        List<Sample> beforeOnset = [.. samples.TakeWhile((sample, index) => index < 2 || sample.TimeS < onsetS)];
        BaselineM = beforeOnset.Take(Math.Max(2, beforeOnset.Count / 2)).Average(sample => sample.PressureM);
        NoiseM = EstimateNoiseM(beforeOnset);

        List<Sample[]> bins = SplitIntoBins(samples, waveform.PeriodS);
        TimesS = [.. bins.Select(bin => bin.Average(sample => sample.TimeS))];
        DropsM = [.. bins.Select(bin => BaselineM - bin.Average(sample => sample.PressureM))];
        SampleCounts = [.. bins.Select(bin => bin.Length)];
        DriftM2PerS = EstimateDriftM2PerS();
    }

    public string Sensor { get; }

    public double ClockDeviationS { get; }

    /// <summary>The mean time of each bin.</summary>
    public double[] TimesS { get; }

    /// <summary>How far each bin's mean pressure is below <see cref="BaselineM"/>.</summary>
    public double[] DropsM { get; }

    public int[] SampleCounts { get; }

    /// <summary>The pressure before the event.</summary>
    public double BaselineM { get; }

    /// <summary>The standard deviation of one sample.</summary>
    public double NoiseM { get; }

    /// <summary>The variance that one second adds to the pressure's random walk.</summary>
    public double DriftM2PerS { get; }

    /// <summary>Whether the root mean square of the drop is more than three times the noise.</summary>
    public bool IsAboveNoise => DropsM.Average(dropM => dropM * dropM) > 9 * NoiseM * NoiseM;

    /// <summary>Returns null when the waveform covers too little of the window.</summary>
    /// <param name="lengthS">How far the window reaches beyond the event's first arrival.</param>
    /// <param name="ownArrivalS">The arrival at this sensor, if it detected one.</param>
    public static PressureTrace? Cut(Waveform waveform, double firstArrivalS, double lengthS, double? ownArrivalS)
    {
        int from = waveform.IndexAt(firstArrivalS - WindowBeforeS);
        int until = waveform.IndexAt(firstArrivalS + lengthS);
        Sample SampleAt(int index) => new(waveform.TimesS[index] - firstArrivalS, waveform.PressuresM[index]);

        List<Sample> samples = [.. Enumerable.Range(from, until - from).Select(SampleAt)];
        if (samples.Count < MinSamples || samples[^1].TimeS < 0)
        {
            return null;
        }

        return new PressureTrace(waveform, samples, (ownArrivalS ?? firstArrivalS) - firstArrivalS);
    }

    /// <summary>The rate at which the drop grows at each bin, by central differences.</summary>
    public double[] SlopesMPerS()
    {
        double[] slopes = new double[TimesS.Length];
        for (int bin = 0; bin < slopes.Length; bin++)
        {
            int before = Math.Max(bin - 1, 0);
            int after = Math.Min(bin + 1, slopes.Length - 1);
            slopes[bin] = after > before ? (DropsM[after] - DropsM[before]) / (TimesS[after] - TimesS[before]) : 0;
        }

        return slopes;
    }

    private static List<Sample[]> SplitIntoBins(List<Sample> samples, double periodS)
    {
        // Bin edges fall between regular samples, so that a little jitter does not move a sample to another bin.
        double firstEdgeS = samples[0].TimeS - (Math.Min(periodS, BinS) / 4);
        (bool IsQuiet, double Number) BinOf(Sample sample)
        {
            bool isQuiet = sample.TimeS < QuietUntilS;
            return (isQuiet, Math.Floor((sample.TimeS - firstEdgeS) / (isQuiet ? QuietBinS : BinS)));
        }

        return [.. samples.GroupBy(BinOf).Select(bin => bin.ToArray())];
    }

    // A wave front or two among the samples do not move the median.
    private static double EstimateNoiseM(List<Sample> samples)
    {
        double[] differencesM = [.. samples.Zip(samples.Skip(1), (a, b) => Math.Abs(b.PressureM - a.PressureM))];
        Array.Sort(differencesM);
        double medianM = differencesM[differencesM.Length / 2];
        return Math.Max(MinNoiseM, medianM / MedianDifferencePerDeviation * (1 + (3.0 / differencesM.Length)));
    }

    private double EstimateDriftM2PerS()
    {
        List<double> ratesM2PerS = [];
        for (int bin = 1; bin < TimesS.Length && TimesS[bin] < QuietUntilS; bin++)
        {
            double changeM2 = Math.Pow(DropsM[bin] - DropsM[bin - 1], 2);
            double noiseM2 = NoiseM * NoiseM * ((1.0 / SampleCounts[bin]) + (1.0 / SampleCounts[bin - 1]));
            ratesM2PerS.Add((changeM2 - noiseM2) / Math.Max(TimesS[bin] - TimesS[bin - 1], BinS));
        }

        return Math.Max(MinNoiseM * MinNoiseM, ratesM2PerS.DefaultIfEmpty().Average());
    }

    private readonly record struct Sample(double TimeS, double PressureM);
}
