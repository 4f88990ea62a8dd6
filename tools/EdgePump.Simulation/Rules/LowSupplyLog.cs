namespace EdgePump.Simulation.Rules;

/// <summary>
/// Records, for <see cref="Rule.LowSupply"/>, when a station's customers had too little pressure and whether the
/// station could have prevented it. Finding that out takes a solution of the plant, so it is done only every 10 s.
/// </summary>
internal sealed class LowSupplyLog(ObservedStation observed)
{
    public const double MinimumEndM = 15;

    // A station cannot be asked to hit 15 m exactly, nor to leave a setpoint that it is holding.
    private const double MarginM = 1;
    private const double SamplePeriodS = 10;

    // Only the samples at which the pressure was low, by time.
    private readonly OrderedDictionary<double, LowSample> _samples = [];
    private double _nextSampleS;
    private bool _wasSuppliedSinceSample;

    /// <summary>Called once a second, with the controlled pressure minus its setpoint.</summary>
    public void Observe(double timeS, double errorM)
    {
        double endM = observed.Customers.EndM;
        bool isLow = endM < MinimumEndM;
        _wasSuppliedSinceSample |= !isLow;
        if (timeS < _nextSampleS)
        {
            return;
        }

        if (isLow)
        {
            // A sample that follows a moment of supply is marked as unavoidable, which ends the interval before it.
            bool isAvoidable = !_wasSuppliedSinceSample
                && errorM < -MarginM
                && observed.BestEndM(timeS) >= MinimumEndM + MarginM;
            _samples[timeS] = new LowSample(endM, isAvoidable);
        }

        _nextSampleS = timeS + SamplePeriodS;
        _wasSuppliedSinceSample = !isLow;
    }

    /// <summary>The longest avoidable shortage. Its reading is the shortfall from the minimum, in m.</summary>
    /// <param name="faultFree">The same station without faults. Times at which that was low too do not count.</param>
    public LongestInterval LongestShortage(LowSupplyLog? faultFree)
    {
        var shortage = new LongestInterval();
        foreach ((double timeS, LowSample sample) in _samples)
        {
            bool wasLowAnyway = faultFree is not null && faultFree._samples.ContainsKey(timeS);
            shortage.Add(timeS, sample.IsAvoidable && !wasLowAnyway, MinimumEndM - sample.EndM);
        }

        return shortage;
    }

    private readonly record struct LowSample(double EndM, bool IsAvoidable);
}
