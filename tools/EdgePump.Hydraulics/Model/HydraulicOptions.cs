namespace EdgePump.Hydraulics;

/// <summary>The friction law of a network's pipes, which also sets the meaning of their roughness.</summary>
public enum HeadLossFormula
{
    /// <summary>Roughness is the C factor.</summary>
    HazenWilliams,

    /// <summary>Roughness is the equivalent sand roughness, in m.</summary>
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

    /// <summary>The kinematic viscosity.</summary>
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

    /// <summary>The most iterations of the solver for one extended-period step.</summary>
    public int MaxTrials { get; set; } = 200;

    /// <summary>Trials with every status frozen once <see cref="MaxTrials"/> are used, or null to stop there.</summary>
    internal int? ExtraTrials { get; set; }

    /// <summary>CHECKFREQ: the trials between status checks of pumps, check valves, FCVs and tank links.</summary>
    internal int StatusCheckEvery { get; set; } = 2;

    /// <summary>MAXCHECK: after this trial, those statuses are checked only on convergence.</summary>
    internal int LastStatusCheck { get; set; } = 10;

    /// <summary>DAMPLIMIT: the error below which steps are damped, or 0 for never.</summary>
    internal double DampingLimit { get; set; }

    /// <summary>HEADERROR: the largest error of any link's head loss at convergence, or 0 for no limit.</summary>
    internal double HeadErrorLimitM { get; set; }

    /// <summary>FLOWCHANGE: the largest change of any flow at convergence, or 0 for no limit.</summary>
    internal double FlowChangeLimitM3s { get; set; }

    /// <summary>HTOL: the head difference that status checks ignore.</summary>
    internal double HeadToleranceM { get; set; } = 0.0005 * Physics.FootM;

    /// <summary>QTOL: the flow that status checks ignore.</summary>
    internal double FlowToleranceM3s { get; set; } = 0.0001 * Physics.CubicFootM3;

    /// <summary>RQTOL: below this slope of loss against flow, in s/m2, a loss is taken as linear.</summary>
    internal double MinGradient { get; set; } = 1e-7 * Physics.UsGradientUnit;

    internal string DefaultPatternId { get; set; } = "1";
}
