using EdgePump.Companion.Fleet;

namespace EdgePump.Companion.History;

/// <summary>
/// One sample, or the mean and range of the period that starts at the time. Each array has one value for each signal
/// that was asked for, and NaN is a gap.
/// </summary>
internal sealed record TrendRow(long TMs, double[] Mean, double[] Min, double[] Max)
{
    /// <summary>A minute that covers this much is complete: a few lost telemetry messages are no gap.</summary>
    public const int CompleteMinuteS = 56;

    // Lost messages add up over an hour, so it may lack more than a minute may.
    private const int CompleteHourS = 3540;

    public Resolution Resolution { get; init; }

    /// <summary>The end of the period, or a sample's own time.</summary>
    public long EndTMs => TMs + ((int)Resolution * 1000L);

    public long MiddleTMs => (TMs + EndTMs) / 2;

    /// <summary>For a period, as at its end.</summary>
    public OperatingState Operating { get; init; }

    /// <summary>How many seconds of the period its values stand for. 0 for a sample.</summary>
    public double CoveredS { get; init; }

    /// <summary>How many of those seconds came from the station's own history, and not from its telemetry.</summary>
    public double BackfilledS { get; init; }

    /// <summary>False for a period with an outage in it.</summary>
    public bool IsComplete => Resolution switch
    {
        Resolution.Minute => CoveredS >= CompleteMinuteS,
        Resolution.Hour => CoveredS >= CompleteHourS,
        _ => true,
    };

    /// <summary>Whether history is missing between the row before and this one.</summary>
    public bool FollowsGapAfter(TrendRow previous)
    {
        long longestPeriodMs = Math.Max((int)Resolution, (int)previous.Resolution) * 1000L;
        return MiddleTMs - previous.MiddleTMs > Math.Max(longestPeriodMs, StationState.StaleAfterMs);
    }
}
