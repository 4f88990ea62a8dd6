using EdgePump.Protocol;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Simulation.Plants;

/// <summary>
/// The values that pass between one station and the plant: the true state of its pumps and valve, and the true
/// pressures, level and flow at its sensors. A value that the plant does not have is NaN.
/// </summary>
public sealed class Pipework
{
    internal Pipework(StationSpec spec, Settings settings)
    {
        Spec = spec;
        HasValve = settings.Flag(ParameterId.ValveInstalled) || spec.Binding.Valve is not null;
        int pumps = settings.Mode == ControlMode.Sensor ? 0 : settings.Whole(ParameterId.PumpCount);
        Motors = [.. Enumerable.Range(0, pumps).Select(_ => new Motor())];
        Pilot = HasValve && settings.HasPilot ? new Pilot(spec.Pilot, settings) : null;
        double? pilotPct = Pilot?.PositionPct(settings.Number(ParameterId.DischargeSetpointM));
        StartValveAt(HasValve ? spec.GivenValvePct ?? pilotPct ?? spec.HandValvePct : double.NaN);

        // A plant that knows its pumps' curves puts their own best points in place of this one.
        RatePumps(settings.Number(ParameterId.PumpRatedFlowM3h), spec.Binding.SourceHeadM);
    }

    /// <summary>The station's description in the scenario.</summary>
    public StationSpec Spec { get; }

    /// <summary>One for each pump; none at a station that only measures.</summary>
    public IReadOnlyList<Motor> Motors { get; }

    /// <summary>Whether the station drives a control valve.</summary>
    public bool HasValve { get; }

    /// <summary>The valve's opening, or its pilot's position between its stops.</summary>
    public double ValvePct { get; internal set; }

    /// <summary>The <see cref="ValvePct"/> at the start, and in Hand.</summary>
    internal double HandValvePct { get; private set; }

    /// <summary>Null for a valve whose stem the station moves.</summary>
    internal Pilot? Pilot { get; }

    /// <summary>True keeps the valve where it is. It still reports its true opening.</summary>
    public bool IsValveStuck { get; set; }

    /// <summary>True leaves the pumps without water: they deliver nothing, and the float switch says so.</summary>
    public bool IsDry { get; set; }

    /// <summary>The pressure at the station's outlet.</summary>
    public double DischargeM { get; set; } = double.NaN;

    /// <summary>The pressure at the far end of the station's zone.</summary>
    public double EndM { get; set; } = double.NaN;

    /// <summary>The pressure at the pumps' inlet.</summary>
    public double SuctionM { get; set; } = double.NaN;

    /// <summary>The level of the reservoir that the station watches.</summary>
    public double LevelM { get; set; } = double.NaN;

    /// <summary>The flow through the station.</summary>
    public double FlowM3h { get; set; } = double.NaN;

    /// <summary>The level at which the reservoir gives no more water.</summary>
    internal double EmptyLevelM { get; set; } = double.NaN;

    /// <summary>The level at which the reservoir spills.</summary>
    internal double OverflowLevelM { get; set; } = double.NaN;

    /// <summary>The head that the pumps add.</summary>
    public double LiftM { get; set; }

    /// <summary>
    /// The power at one fixed efficiency, rho g Q H / efficiency, for traces and scores. <see cref="Motor.PowerKw"/>
    /// follows each pump's operating point.
    /// </summary>
    public double PowerKw =>
        FlowM3h > 0 && LiftM > 0 ? PumpPower.KilowattsPerM3hM * FlowM3h * LiftM * 100 / Spec.EfficiencyPct : 0;

    /// <summary>How many motors have power.</summary>
    public int RunningPumps => Motors.Count(motor => motor.IsOn);

    /// <summary>The speed of the fastest pump.</summary>
    public double SpeedPct
    {
        get
        {
            double fastestPct = 0;
            for (int i = 0; i < Motors.Count; i++)
            {
                fastestPct = Math.Max(fastestPct, Motors[i].SpeedPct);
            }

            return fastestPct;
        }
    }

    /// <summary>The starts of all motors together. It is read at every step, so it allocates nothing.</summary>
    internal int TotalStarts
    {
        get
        {
            int starts = 0;
            for (int i = 0; i < Motors.Count; i++)
            {
                starts += Motors[i].Starts;
            }

            return starts;
        }
    }

    /// <summary>Lets each motor's speed follow its reference for one step, through a first-order lag.</summary>
    public void TurnMotors(double stepS)
    {
        double alpha = FirstOrderLag.Alpha(stepS, Spec.SpeedLagS);
        for (int i = 0; i < Motors.Count; i++)
        {
            Motors[i].SpeedPct = FirstOrderLag.Step(Motors[i].SpeedPct, Motors[i].ReferencePct, alpha);
        }
    }

    internal void StartValveAt(double valvePct)
    {
        ValvePct = valvePct;
        HandValvePct = valvePct;
    }

    /// <summary>Sets the flow and head at which every pump is most efficient at full speed.</summary>
    internal void RatePumps(double bestFlowM3h, double bestHeadM)
    {
        foreach (Motor motor in Motors)
        {
            motor.Power.Rate(bestFlowM3h, bestHeadM, Spec.EfficiencyPct);
        }
    }

    /// <summary>After a step of the plant: works out each pump's electrical power, and adds to its energy.</summary>
    internal void MeterPumps(double stepS)
    {
        int delivering = 0;
        for (int i = 0; i < Motors.Count; i++)
        {
            delivering += Motors[i].IsOn && Motors[i].Delivers ? 1 : 0;
        }

        for (int i = 0; i < Motors.Count; i++)
        {
            Motor motor = Motors[i];
            double equalShareM3h = motor.Delivers ? FlowM3h / Math.Max(delivering, 1) : 0;
            double flowM3h = double.IsNaN(motor.FlowM3h) ? equalShareM3h : motor.FlowM3h;
            motor.Power.Update(motor.IsOn ? motor.SpeedPct / 100 : 0, flowM3h, LiftM);
            motor.EnergyKwh += motor.PowerKw * stepS / 3600;
        }
    }
}
