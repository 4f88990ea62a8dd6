namespace EdgePump.Hydraulics;

/// <summary>
/// The duration and time steps of a run, in whole seconds, as in the [TIMES] section of an EPANET input (.inp) file.
/// The hydraulic, pattern and report steps must be above zero, which the file's reader ensures.
/// </summary>
public sealed class TimeOptions
{
    public long DurationS { get; set; }

    public long HydraulicStepS { get; set; } = Physics.SecondsPerHour;

    public long PatternStepS { get; set; } = Physics.SecondsPerHour;

    /// <summary>How far into its patterns the run begins.</summary>
    public long PatternStartS { get; set; }

    public long ReportStepS { get; set; } = Physics.SecondsPerHour;

    public long ReportStartS { get; set; }

    /// <summary>How often rules are tested, or 0 for a tenth of <see cref="StepLimitS"/>.</summary>
    public long RuleStepS { get; set; }

    /// <summary>The time of day at which the run begins.</summary>
    public long StartClockS { get; set; }

    /// <summary>No solver step may be longer than the shortest of these three steps.</summary>
    internal long StepLimitS => Math.Min(HydraulicStepS, Math.Min(PatternStepS, ReportStepS));

    internal long RuleIntervalS => Math.Clamp(RuleStepS > 0 ? RuleStepS : StepLimitS / 10, 1, StepLimitS);

    /// <summary>The number, from 0, of the pattern step that a time of the run falls in.</summary>
    public long PatternPeriodAt(long timeS) => (timeS + PatternStartS) / PatternStepS;

    /// <summary>The time of day, in seconds, at a time of the run.</summary>
    internal long ClockAt(long timeS) => (timeS + StartClockS) % Physics.SecondsPerDay;

    /// <summary>Makes the run begin this much further into its patterns and its day.</summary>
    internal void StartLater(long byS)
    {
        PatternStartS += byS;
        StartClockS = ClockAt(byS);
    }

    /// <summary>Writes a time of the run as an .inp file does, such as 27:00 or 3:05:20.</summary>
    internal static string Format(long timeS)
    {
        string hoursAndMinutes = $"{timeS / Physics.SecondsPerHour}:{timeS / 60 % 60:00}";
        return timeS % 60 == 0 ? hoursAndMinutes : $"{hoursAndMinutes}:{timeS % 60:00}";
    }
}
