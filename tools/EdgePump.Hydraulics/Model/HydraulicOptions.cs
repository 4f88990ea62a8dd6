namespace EdgePump.Hydraulics;

public enum HeadLossFormula
{
    /// <summary>Roughness is the C factor.</summary>
    HazenWilliams,

    /// <summary>Roughness is the height of the wall's bumps, in m.</summary>
    DarcyWeisbach,

    /// <summary>Roughness is Manning's n.</summary>
    ChezyManning,

    /// <summary>Roughness is a Darcy friction factor that holds at every flow.</summary>
    FixedDarcyFactor,
}

/// <summary>The [OPTIONS] of a model, with EPANET's defaults.</summary>
public sealed class HydraulicOptions
{
    public HeadLossFormula HeadLoss { get; set; }

    public double ViscosityM2s { get; set; } = Physics.WaterViscosityM2s;

    public double DemandMultiplier { get; set; } = 1;

    public double EmitterExponent { get; set; } = 0.5;

    /// <summary>Whether an emitter lets water in where the pressure is negative.</summary>
    public bool EmitterBackflow { get; set; } = true;

    /// <summary>
    /// Demands are met in full above <see cref="RequiredPressureM"/>, and not at all below the minimum.
    /// </summary>
    public bool PressureDriven { get; set; }

    public double MinimumPressureM { get; set; }

    public double RequiredPressureM { get; set; } = 0.1;

    public double PressureExponent { get; set; } = 0.5;

    /// <summary>
    /// An extended-period step has converged when its flows change by less than this share of their sum.
    /// </summary>
    public double Accuracy { get; set; } = 0.001;

    public int MaxTrials { get; set; } = 200;

    /// <summary>Trials with every status frozen once <see cref="MaxTrials"/> are used, or null to stop there.</summary>
    internal int? ExtraTrials { get; set; }

    internal int StatusCheckEvery { get; set; } = 2;

    internal int LastStatusCheck { get; set; } = 10;

    internal double DampingLimit { get; set; }

    internal double HeadErrorLimitM { get; set; }

    internal double FlowChangeLimitM3s { get; set; }

    internal double HeadToleranceM { get; set; } = 0.0005 * Physics.FootM;

    internal double FlowToleranceM3s { get; set; } = 0.0001 * Physics.CubicFootM3;

    /// <summary>Below this slope of loss against flow, in s/m2, a loss is taken as linear.</summary>
    internal double MinGradient { get; set; } = 1e-7 * Physics.FootGradient;

    internal string DefaultPatternId { get; set; } = "1";
}

/// <summary>The [TIMES] of a model, in whole seconds.</summary>
public sealed class TimeOptions
{
    public long DurationS { get; set; }

    public long HydraulicStepS { get; set; } = Physics.SecondsPerHour;

    public long PatternStepS { get; set; } = Physics.SecondsPerHour;

    /// <summary>How far into its patterns the run begins.</summary>
    public long PatternStartS { get; set; }

    public long ReportStepS { get; set; } = Physics.SecondsPerHour;

    public long ReportStartS { get; set; }

    /// <summary>How often rules are tested, or 0 for ten times in a hydraulic step.</summary>
    public long RuleStepS { get; set; }

    /// <summary>The time of day at which the run begins.</summary>
    public long StartClockS { get; set; }

    internal long LongestStepS => Math.Min(HydraulicStepS, Math.Min(PatternStepS, ReportStepS));

    internal long RuleIntervalS => Math.Clamp(RuleStepS > 0 ? RuleStepS : LongestStepS / 10, 1, LongestStepS);

    public long PatternPeriodAt(long timeS) => (timeS + PatternStartS) / PatternStepS;

    internal long ClockAt(long timeS) => (timeS + StartClockS) % Physics.SecondsPerDay;
}
