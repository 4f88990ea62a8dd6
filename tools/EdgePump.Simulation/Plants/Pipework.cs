using EdgePump.Protocol;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Simulation.Plants;

/// <summary>One pump's motor. The wiring sets what it is asked for, and the plant what it does.</summary>
public sealed class Motor
{
    public bool IsOn { get; internal set; }

    /// <summary>0 while it is off.</summary>
    public double ReferencePct { get; internal set; }

    public double SpeedPct { get; set; }

    /// <summary>Since power first came, the run-in included.</summary>
    public int Starts { get; internal set; }

    /// <summary>False when the pump moves no water, however fast its motor turns.</summary>
    internal bool Delivers { get; set; } = true;

    /// <summary>The station could run this pump, set its speed and get water from it.</summary>
    internal bool IsSound { get; set; } = true;

    /// <summary>A fault keeps it from the speed that the other pumps share.</summary>
    internal bool HasOwnSpeed { get; set; }

    /// <summary>The speed as the water feels it.</summary>
    internal double PumpingPct => Delivers ? SpeedPct : 0;
}

/// <summary>
/// Where a station meets the water: the true state of its pumps and valve, and the true values at its sensors.
/// </summary>
public sealed class Pipework
{
    private const double KilowattsPerM3hM = 9.80665 / 3600;

    internal Pipework(StationSpec spec, Settings settings)
    {
        Spec = spec;
        HasValve = settings.Flag(ParameterId.ValveInstalled) || spec.Binding.Valve is not null;
        int pumps = settings.Mode == ControlMode.Sensor ? 0 : settings.Whole(ParameterId.PumpCount);
        Motors = [.. Enumerable.Range(0, pumps).Select(_ => new Motor())];
        ValvePct = HasValve ? spec.HandValvePct : double.NaN;
    }

    public StationSpec Spec { get; }

    public IReadOnlyList<Motor> Motors { get; }

    public bool HasValve { get; }

    public double ValvePct { get; internal set; }

    /// <summary>The valve stays where it is, and reports that opening.</summary>
    public bool IsValveStuck { get; set; }

    /// <summary>The pumps have no water: they deliver nothing, and the float switch says so.</summary>
    public bool IsDry { get; set; }

    /// <summary>NaN where the plant has no such value, as for each reading here.</summary>
    public double DischargeM { get; set; } = double.NaN;

    public double EndM { get; set; } = double.NaN;

    public double SuctionM { get; set; } = double.NaN;

    public double LevelM { get; set; } = double.NaN;

    public double FlowM3h { get; set; } = double.NaN;

    /// <summary>The level at which the reservoir gives no more water.</summary>
    internal double EmptyLevelM { get; set; } = double.NaN;

    internal double OverflowLevelM { get; set; } = double.NaN;

    /// <summary>The head that the pumps add.</summary>
    public double LiftM { get; set; }

    public double PowerKw =>
        FlowM3h > 0 && LiftM > 0 ? KilowattsPerM3hM * FlowM3h * LiftM * 100 / Spec.EfficiencyPct : 0;

    public int RunningPumps => Motors.Count(motor => motor.IsOn);

    /// <summary>Of the fastest pump.</summary>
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

    /// <summary>Lets each motor follow its own reference for one step.</summary>
    public void TurnMotors(double stepS)
    {
        double share = Lag.Share(stepS, Spec.SpeedLagS);
        for (int i = 0; i < Motors.Count; i++)
        {
            Motors[i].SpeedPct = Lag.Follow(Motors[i].SpeedPct, Motors[i].ReferencePct, share);
        }
    }
}
