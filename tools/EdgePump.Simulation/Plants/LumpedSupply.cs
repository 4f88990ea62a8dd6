using EdgePump.Hydraulics;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Simulation.Plants;

/// <summary>
/// The source, pumps and valve of a lumped plant, as one curve of head against flow. Running pumps share one speed and
/// the flow, and their number ramps when one joins or leaves. Only a fault gives a pump a speed of its own.
/// </summary>
internal sealed class LumpedSupply
{
    private const double Gravity = 9.80665;
    private const int BisectionRounds = 20;

    // The lag model's discharge: 1 % of an 80 m span for each percent of speed, and 32 m at 75 %.
    private const double LinearMPerPct = 0.8;
    private const double LinearZeroPct = 35;

    private readonly LumpedSpec _spec;
    private readonly Pipework _station;
    private readonly double[] _shares;
    private readonly double _speedShare;
    private readonly double _joinShare;
    private double _speedPct;
    private double _pumps;
    private double _valveResistance;
    private bool _hasOwnSpeeds;

    public LumpedSupply(LumpedSpec spec, Pipework station, double stepS)
    {
        _spec = spec;
        _station = station;
        _shares = [.. station.Motors.Select(motor => motor.IsOn ? 1.0 : 0)];
        _speedPct = station.SpeedPct;
        _speedShare = Lag.Share(stepS, station.Spec.SpeedLagS);
        _joinShare = spec.JoinS > 0 ? stepS / spec.JoinS : 1;
    }

    public double SourceM { get; private set; }

    /// <summary>Whether any water can pass.</summary>
    public bool IsOpen => !_station.IsDry && (_shares.Length == 0 || _pumps > 0) && double.IsFinite(_valveResistance);

    public void Advance(double sourceRiseM)
    {
        SourceM = _station.IsDry ? 0 : _spec.SourceM + sourceRiseM;
        _valveResistance = ValveResistance(_station.ValvePct);
        _speedPct = Lag.Follow(_speedPct, SharedReferencePct(), _speedShare);
        _pumps = 0;
        _hasOwnSpeeds = false;
        for (int i = 0; i < _shares.Length; i++)
        {
            Motor motor = _station.Motors[i];
            _shares[i] = Math.Clamp(_shares[i] + (motor.IsOn && motor.Delivers ? _joinShare : -_joinShare), 0, 1);
            _pumps += _shares[i];
            if (motor.HasOwnSpeed)
            {
                motor.SpeedPct = Lag.Follow(motor.SpeedPct, motor.ReferencePct, _speedShare);
                _hasOwnSpeeds |= _shares[i] > 0;
            }
            else
            {
                motor.SpeedPct = _shares[i] > 0 || motor.IsOn ? _speedPct : 0;
            }
        }
    }

    public double HeadM(double flowM3s) => SourceM + LiftM(flowM3s) - (_valveResistance * flowM3s * flowM3s);

    public double LiftM(double flowM3s)
    {
        if (_pumps <= 0)
        {
            return 0;
        }

        return _hasOwnSpeeds ? UnequalLiftM(flowM3s) : PumpLiftM(flowM3s / _pumps, _speedPct);
    }

    /// <summary>The head with the sound pumps at their highest speed, and the valve as far open as it can go.</summary>
    public double BestHeadM(double flowM3s, SupplyLimits limits)
    {
        int pumps = limits.SoundPumps(_station).Count();
        double resistance = ValveResistance(limits.OpeningPct(_station));
        if ((pumps == 0 && _shares.Length > 0) || double.IsInfinity(resistance))
        {
            return 0;
        }

        double liftM = pumps > 0 ? PumpLiftM(flowM3s / pumps, limits.MaxSpeedPct) : 0;
        return SourceM + liftM - (resistance * flowM3s * flowM3s);
    }

    // With no other pump on, the shared speed follows one that has its own, which can then rejoin without a jump.
    private double SharedReferencePct()
    {
        double sharedPct = 0;
        double anyPct = 0;
        for (int i = 0; i < _shares.Length; i++)
        {
            Motor motor = _station.Motors[i];
            sharedPct = Math.Max(sharedPct, motor.HasOwnSpeed ? 0 : motor.ReferencePct);
            anyPct = Math.Max(anyPct, motor.ReferencePct);
        }

        return sharedPct > 0 ? sharedPct : anyPct;
    }

    private double PumpLiftM(double flowM3s, double speedPct)
    {
        double speed = speedPct / 100;
        return _spec.Model == LumpedModel.Lag
            ? LinearMPerPct * (speedPct - LinearZeroPct)
            : (_spec.PumpA * flowM3s * flowM3s) + (_spec.PumpB * flowM3s * speed) + (_spec.PumpC * speed * speed);
    }

    // Pumps in parallel have one head. It is found by bisection, as the one at which their flows add up.
    private double UnequalLiftM(double flowM3s)
    {
        double highM = PumpLiftM(0, _station.SpeedPct);
        if (_spec.Model == LumpedModel.Lag)
        {
            return highM;
        }

        double lowM = Math.Min(PumpLiftM(flowM3s / _pumps, 0), PumpLiftM(flowM3s / _pumps, _station.SpeedPct));
        for (int round = 0; round < BisectionRounds; round++)
        {
            double middleM = (lowM + highM) / 2;
            if (FlowAtLiftM3s(middleM) > flowM3s)
            {
                lowM = middleM;
            }
            else
            {
                highM = middleM;
            }
        }

        return lowM;
    }

    private double FlowAtLiftM3s(double liftM)
    {
        double flowM3s = 0;
        for (int i = 0; i < _shares.Length; i++)
        {
            double speed = _station.Motors[i].SpeedPct / 100;
            double spareM = (_spec.PumpC * speed * speed) - liftM;

            // Under its shut-off head, a pump's check valve is open.
            if (_shares[i] > 0 && spareM > 0)
            {
                double linear = _spec.PumpB * speed;
                double root = Math.Sqrt((linear * linear) - (4 * _spec.PumpA * spareM));
                flowM3s += _shares[i] * (linear + root) / (-2 * _spec.PumpA);
            }
        }

        return flowM3s;
    }

    private double ValveResistance(double openingPct)
    {
        if (!_station.HasValve)
        {
            return 0;
        }

        double areaM2 = Math.PI / 4 * Math.Pow(_spec.ValveDiameterMm / 1000, 2);
        return openingPct > 0
            ? ValveOpeningLaw.LossCoefficient(openingPct) / (2 * Gravity * areaM2 * areaM2)
            : double.PositiveInfinity;
    }
}
