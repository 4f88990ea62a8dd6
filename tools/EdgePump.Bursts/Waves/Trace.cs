namespace EdgePump.Bursts.Waves;

/// <summary>
/// One sensor's fall of pressure around an event, averaged into short bins. Times count from the event's first arrival.
/// </summary>
internal sealed class Trace
{
    private const double BinS = 0.1;
    private const double BeforeS = 4;

    // Nothing arrives this long before the first arrival, so wider bins do there.
    private const double QuietUntilS = -0.6;
    private const double QuietBinS = 0.6;
    private const double LeastNoiseM = 0.01;
    private const int LeastSamples = 5;

    private Trace(Waveform waveform, List<(double TimeS, double PressureM)> samples, double ownOnsetS)
    {
        Sensor = waveform.Sensor;
        ClockDeviationS = waveform.ClockUncertaintyS / Math.Sqrt(3);
        List<(double TimeS, double PressureM)> quiet =
            [.. samples.TakeWhile((sample, index) => index < 2 || sample.TimeS < ownOnsetS)];
        LevelM = quiet.Take(Math.Max(2, quiet.Count / 2)).Average(sample => sample.PressureM);
        NoiseM = EstimateNoiseM(quiet);

        // Bin edges fall between regular samples, so that a little jitter does not move a sample to another bin.
        double edgeS = samples[0].TimeS - (Math.Min(waveform.PeriodS, BinS) / 4);
        var bins = samples.GroupBy(sample => (sample.TimeS < QuietUntilS,
            Math.Floor((sample.TimeS - edgeS) / (sample.TimeS < QuietUntilS ? QuietBinS : BinS)))).ToList();
        TimesS = [.. bins.Select(bin => bin.Average(sample => sample.TimeS))];
        FallsM = [.. bins.Select(bin => LevelM - bin.Average(sample => sample.PressureM))];
        Counts = [.. bins.Select(bin => bin.Count())];
        DriftM2PerS = EstimateDrift();
    }

    public string Sensor { get; }

    public double ClockDeviationS { get; }

    public double[] TimesS { get; }

    public double[] FallsM { get; }

    public int[] Counts { get; }

    public double LevelM { get; }

    public double NoiseM { get; }

    /// <summary>How fast the pressure was wandering before the event, as the variance that a second adds.</summary>
    public double DriftM2PerS { get; }

    /// <summary>Whether the event stands well above the noise.</summary>
    public bool IsClear => FallsM.Average(fallM => fallM * fallM) > 9 * NoiseM * NoiseM;

    /// <summary>Null when the waveform has too little of this window.</summary>
    public static Trace? Cut(Waveform waveform, double firstArrivalS, double lengthS, double? ownArrivalS)
    {
        int from = waveform.IndexAt(firstArrivalS - BeforeS);
        List<(double TimeS, double PressureM)> samples =
        [
            .. Enumerable
                .Range(from, waveform.IndexAt(firstArrivalS + lengthS) - from)
                .Select(index => (waveform.TimesS[index] - firstArrivalS, waveform.PressuresM[index])),
        ];
        return samples.Count < LeastSamples || samples[^1].TimeS < 0
            ? null
            : new Trace(waveform, samples, (ownArrivalS ?? firstArrivalS) - firstArrivalS);
    }

    /// <summary>The rate of fall around each bin, from its neighbours.</summary>
    public double[] SlopesMPerS() => [.. TimesS.Select((_, bin) =>
    {
        int before = Math.Max(bin - 1, 0);
        int after = Math.Min(bin + 1, TimesS.Length - 1);
        return after > before ? (FallsM[after] - FallsM[before]) / (TimesS[after] - TimesS[before]) : 0;
    })];

    // The median step between neighbours is blind to a front or two among them.
    private static double EstimateNoiseM(List<(double TimeS, double PressureM)> quiet)
    {
        double[] stepsM = [.. quiet.Zip(quiet.Skip(1), (a, b) => Math.Abs(b.PressureM - a.PressureM)).Order()];
        return Math.Max(LeastNoiseM, stepsM[stepsM.Length / 2] / 0.954 * (1 + (3.0 / stepsM.Length)));
    }

    private double EstimateDrift()
    {
        double[] rates =
        [
            .. Enumerable
                .Range(1, TimesS.Length - 1)
                .Where(bin => TimesS[bin] < QuietUntilS)
                .Select(bin =>
                    (
                        Math.Pow(FallsM[bin] - FallsM[bin - 1], 2)
                        - (NoiseM * NoiseM * ((1.0 / Counts[bin]) + (1.0 / Counts[bin - 1])))
                    ) / Math.Max(TimesS[bin] - TimesS[bin - 1], BinS)),
        ];
        return Math.Max(LeastNoiseM * LeastNoiseM, rates.DefaultIfEmpty().Average());
    }
}
