using EdgePump.Protocol;
using EdgePump.Simulation;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Benchmarks.Simulation.Campaign;

/// <summary>
/// The true sizes of a campaign run's station and district. They are drawn at random from the seed, and matched to each
/// other so that the pumps can meet the peak demand. The order of the draws must not change.
/// </summary>
internal sealed class PlantDesign
{
    public const double DurationS = 5400;
    public const double PatternStepS = 900;

    private const double NetworkExponent = 1.852;

    private readonly SeededRandom _random;

    public PlantDesign(int seed)
    {
        _random = new SeededRandom(seed, "plant design");
        DrawKinds();
        DrawMain();
        DrawSupply();
        DrawDemand();
    }

    public ControlMode Mode { get; private set; }

    /// <summary>The mode, or in valve mode the loop. A valve on its schedule alone keeps the mode.</summary>
    public ControlMode Loop { get; private set; }

    public PlantKind Plant { get; private set; }

    public SensorSet Sensors { get; private set; } = new();

    public int Pumps { get; private set; }

    /// <summary>Those that the peak needs. Any other stands by.</summary>
    public int DutyPumps { get; private set; }

    public PumpDesign Pump { get; private set; } = new(1, 1, 1, 0);

    public double PeakM3h { get; private set; }

    /// <summary>The friction loss in the main at the peak flow.</summary>
    public double FrictionM { get; private set; }

    public double Exponent { get; private set; }

    /// <summary>How far the end, or the reservoir's floor, lies below the station.</summary>
    public double FallM { get; private set; }

    /// <summary>Subtracted from zero, so that level ground is not written as -0.</summary>
    public double RiseM => 0 - FallM;

    /// <summary>The end pressure that is wanted, or the reservoir's middle level.</summary>
    public double EndM { get; private set; }

    public double SourceM { get; private set; }

    public double MaxDischargeM { get; private set; }

    public double TripM { get; private set; }

    public double DeadTimeS { get; private set; }

    public double LagS { get; private set; }

    public double SpeedLagS { get; private set; }

    /// <summary>The lag that the vessel adds at a pump's rated flow; 0 without one.</summary>
    public double VesselLagS { get; private set; }

    public bool Sleeps { get; private set; }

    /// <summary>What the valve takes at the peak flow.</summary>
    public double ValveLossM { get; private set; }

    /// <summary>The demand as shares of the peak.</summary>
    public IReadOnlyList<double> Pattern { get; private set; } = [];

    public bool IsValve => Mode == ControlMode.Valve;

    public bool IsLevel => Mode == ControlMode.Level;

    public bool HoldsEnd => Loop is ControlMode.Parallel or ControlMode.Cascade or ControlMode.Estimated;

    public double PeakDischargeM => NeededDischargeM(PeakM3h);

    public double VesselM3PerM => VesselLagS * Pump.RatedM3h / 3600 / (2 * (Pump.ShutOffM - Pump.RatedM));

    /// <summary>The highest pressure ahead of the valve.</summary>
    public double UpstreamM => SourceM + (Pumps > 0 ? Pump.ShutOffM : 0);

    public double NeededDischargeM(double flowM3h) =>
        EndM + RiseM + (FrictionM * Math.Pow(flowM3h / PeakM3h, Exponent));

    /// <summary>What the mode makes the discharge at a flow.</summary>
    public double HeldDischargeM(double flowM3h) => HoldsEnd ? NeededDischargeM(flowM3h) : PeakDischargeM;

    private void DrawKinds()
    {
        ControlMode loop = _random.PickByWeight(
            (18, ControlMode.Discharge),
            (12, ControlMode.Program),
            (14, ControlMode.Parallel),
            (30, ControlMode.Cascade),
            (14, ControlMode.Estimated));
        Mode = _random.PickByWeight((76, loop), (14, ControlMode.Valve), (10, ControlMode.Level));
        Loop = IsLevel || (IsValve && _random.Chance(0.06)) ? Mode : loop;

        // Pumps that start at full speed need surge protection, which these plants do not have.
        double withInertia = IsLevel || IsValve ? 0 : 1;
        Plant = _random.PickByWeight(
            (60, PlantKind.Lumped),
            (29, PlantKind.Steady),
            (8 * withInertia, PlantKind.Rigid),
            (3 * withInertia, PlantKind.Elastic));
        Pumps = IsValve ? _random.PickByWeight((7, 0), (1, 1), (2, 2)) : _random.Integer(1, 4);
        bool hasStandby = Pumps > 1 && _random.Chance(0.6);
        DutyPumps = IsValve ? 1 : Pumps - (hasStandby ? 1 : 0);
        Sensors = SensorSet.Draw(_random, Loop, Pumps > 0);
        Sleeps = Sensors.HasFlow && !IsValve && !IsLevel && _random.Chance(0.3);
    }

    private void DrawMain()
    {
        bool isLumped = Plant == PlantKind.Lumped;
        EndM = IsLevel ? 3 : _random.Integer(24, 36);
        FallM = IsLevel ? -_random.Integer(25, 60) : _random.Integer(-14, 4);
        FrictionM = _random.Uniform(3, 15);
        Exponent = isLumped ? _random.PickByWeight((4, _random.Uniform(1.75, 2.1)), (1, 3.0)) : NetworkExponent;
        DeadTimeS = isLumped ? _random.Integer(2, 30) : 0;
        LagS = isLumped ? _random.Integer(8, 60) : 0;
        SpeedLagS = _random.Integer(2, 6);
        if (isLumped && !IsValve && !IsLevel && (Sleeps || _random.Chance(0.25)))
        {
            VesselLagS = Sleeps ? _random.Uniform(5, 12) : _random.Uniform(1, 8);
        }
    }

    private void DrawSupply()
    {
        double ratedM3h = Math.Round(_random.LogUniform(60, 400));
        PeakM3h = Math.Round(DutyPumps * ratedM3h * _random.Uniform(0.75, 0.95));
        MaxDischargeM = Math.Round(PeakDischargeM + _random.Uniform(5, 10));
        TripM = MaxDischargeM + _random.Integer(12, 18);
        bool hasInletPressure = Sensors.HasSuction || _random.Chance(0.4);
        SourceM = hasInletPressure ? Math.Round(_random.Uniform(4, Math.Min(15, EndM - FallM - 14))) : 0;
        ValveLossM = IsValve ? _random.Uniform(10, 22) : 0;

        double ratedM = (MaxDischargeM - SourceM) * _random.Uniform(1, 1.3);
        if (IsValve || IsLevel)
        {
            ratedM = PeakDischargeM + ValveLossM - SourceM;
        }

        double steepness = _random.Uniform(1.15, IsValve ? 1.25 : 1.5);
        double midDrop = _random.Uniform(0.19, 0.3);
        Pump = new PumpDesign(Math.Round(ratedM * steepness, 1), Math.Round(ratedM, 1), ratedM3h, midDrop);
        if (IsValve && Pumps == 0)
        {
            SourceM = Math.Round(PeakDischargeM + ValveLossM);
        }

        // No loop limits the pressure behind a valve on its schedule, or that of pumps at full speed.
        if (Loop == ControlMode.Valve)
        {
            MaxDischargeM = Math.Round(UpstreamM + 4);
            TripM = MaxDischargeM + 12;
        }
        else if (IsLevel)
        {
            MaxDischargeM = Math.Round(Math.Max(MaxDischargeM, UpstreamM));
            TripM = MaxDischargeM + 12;
        }
    }

    private void DrawDemand()
    {
        double lowest = IsValve ? 0.5 : 0.2;
        double highest = IsLevel ? 0.8 : 1;
        double largestChange = _random.Pick(0.05, 0.2, 0.35);
        List<double> pattern = [_random.Uniform(lowest, highest)];
        while (pattern.Count <= DurationS / PatternStepS)
        {
            pattern.Add(Math.Clamp(pattern[^1] + _random.Uniform(-largestChange, largestChange), lowest, highest));
        }

        // A night on which the station can sleep, and a morning that wakes it.
        if (Sleeps && VesselLagS > 0 && _random.Chance(0.6))
        {
            double night = _random.Uniform(0.004, 0.015) * Pump.RatedM3h / PeakM3h;
            pattern = [0.2 / DutyPumps, night, night, night, night, 0.25, 0.5];
        }

        Pattern = pattern;
    }
}
