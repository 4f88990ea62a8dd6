using EdgePump.Hydraulics;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Simulation.Plants;

/// <summary>
/// The supply curve of a lumped plant: the head (m) that its source, pumps and valve give at a flow Q (m3/s).
/// <code>
///   H(Q) = source + lift(Q / N, n) - K Q^2 / (2 g A^2)
///   lift(q, n) = PumpA q^2 + PumpB q n + PumpC n^2     a quadratic pump curve under the affinity laws
/// </code>
/// N pumps run in parallel at a common speed n, from 0 to 1, which lags its reference. N is fractional while a pump
/// ramps in or out over JoinS. K is the valve's loss coefficient at its opening, and A its area. In the lag model the
/// lift is linear in speed and does not depend on flow. A valve with a pilot is wide open, but lets through no more
/// than the pressure that its <see cref="Pilot"/> asks for, after a lag.
/// </summary>
internal sealed class LumpedSupply
{
    private const int BisectionRounds = 20;

    // A pump is most efficient at this share of its shut-off head, as EPANET takes it to be.
    private const double BestShareOfShutOff = 0.75;

    // The lag model's discharge: 1 % of an 80 m span for each percent of speed, and 32 m at 75 %.
    private const double LinearMPerPct = 0.8;
    private const double LinearZeroPct = 35;

    private readonly LumpedSpec _spec;
    private readonly Pipework _station;

    // For each pump, from 0 when it is off to 1 when it takes its full share of the flow. Their sum is N.
    private readonly double[] _participation;
    private readonly double _speedAlpha;
    private readonly double _pilotAlpha;
    private readonly double _participationPerStep;
    private double _commonSpeedPct;
    private double _effectivePumps;

    // K / (2 g A^2), in s2/m5; infinite when the valve is shut.
    private double _valveResistance;

    // The pressure that a pilot's valve holds at no flow; infinite without a pilot.
    private double _pilotM;

    // Whether a fault keeps a running pump from the common speed.
    private bool _hasOwnSpeeds;

    public LumpedSupply(LumpedSpec spec, Pipework station, double stepS)
    {
        _spec = spec;
        _station = station;
        _participation = [.. station.Motors.Select(motor => motor.IsOn ? 1.0 : 0)];
        _commonSpeedPct = station.SpeedPct;
        _speedAlpha = FirstOrderLag.Alpha(stepS, station.Spec.SpeedLagS);
        _pilotAlpha = FirstOrderLag.Alpha(stepS, station.Spec.Pilot.LagS);
        _pilotM = PilotSettingM(station.ValvePct);
        _participationPerStep = spec.JoinS > 0 ? stepS / spec.JoinS : 1;
        double bestHeadM = BestShareOfShutOff * spec.PumpC;
        station.RatePumps(3600 * PumpFlowM3s(participation: 1, speedPct: 100, bestHeadM), bestHeadM);
    }

    /// <summary>The pressure upstream of the pumps or the valve.</summary>
    public double SourceM { get; private set; }

    /// <summary>Whether any water can pass.</summary>
    public bool IsOpen => !_station.IsDry && (!HasPumps || _effectivePumps > 0) && double.IsFinite(_valveResistance);

    private bool HasPumps => _participation.Length > 0;

    private double BoreM2 => Math.PI / 4 * Math.Pow(_spec.ValveDiameterMm / 1000, 2);

    /// <summary>Updates the source, the valve and the pumps' speeds for one step.</summary>
    public void Advance(double sourceRiseM)
    {
        SourceM = _station.IsDry ? 0 : _spec.SourceM + sourceRiseM;
        _valveResistance = ValveResistance(_station.ValvePct);
        if (_station.Pilot is { } pilot)
        {
            _pilotM = FirstOrderLag.Step(_pilotM, pilot.SettingM(_station.ValvePct), _pilotAlpha);
        }

        _commonSpeedPct = FirstOrderLag.Step(_commonSpeedPct, CommonReferencePct(), _speedAlpha);
        _effectivePumps = 0;
        _hasOwnSpeeds = false;
        for (int i = 0; i < _participation.Length; i++)
        {
            Motor motor = _station.Motors[i];
            double change = motor.IsOn && motor.Delivers ? _participationPerStep : -_participationPerStep;
            _participation[i] = Math.Clamp(_participation[i] + change, 0, 1);
            _effectivePumps += _participation[i];
            if (motor.HasOwnSpeed)
            {
                motor.SpeedPct = FirstOrderLag.Step(motor.SpeedPct, motor.ReferencePct, _speedAlpha);
                _hasOwnSpeeds |= _participation[i] > 0;
            }
            else
            {
                motor.SpeedPct = _participation[i] > 0 || motor.IsOn ? _commonSpeedPct : 0;
            }
        }
    }

    /// <summary>H(Q): the pressure that the station delivers at this flow.</summary>
    public double HeadM(double flowM3s) =>
        Reduced(SourceM + LiftM(flowM3s) - (_valveResistance * flowM3s * flowM3s), _pilotM, flowM3s);

    /// <summary>The head that the pumps add at this flow.</summary>
    public double LiftM(double flowM3s)
    {
        if (_effectivePumps <= 0)
        {
            return 0;
        }

        return _hasOwnSpeeds ? LiftAtUnequalSpeedsM(flowM3s) : PumpLiftM(flowM3s / _effectivePumps, _commonSpeedPct);
    }

    /// <summary>Gives each motor its pump's part of the station's flow.</summary>
    public void ShareFlow(double flowM3s, double liftM)
    {
        for (int i = 0; i < _participation.Length; i++)
        {
            Motor motor = _station.Motors[i];
            double shareM3s = _participation[i] > 0 ? flowM3s * _participation[i] / _effectivePumps : 0;
            bool followsOwnCurve = _hasOwnSpeeds && _spec.Model != LumpedModel.Lag;
            motor.FlowM3h = 3600 * (followsOwnCurve ? PumpFlowM3s(_participation[i], motor.SpeedPct, liftM) : shareM3s);
        }
    }

    /// <summary>H(Q) with the healthy pumps at their highest speed, and the valve as far open as it can go.</summary>
    public double BestHeadM(double flowM3s, SupplyLimits limits)
    {
        int pumps = limits.HealthyPumps(_station).Count();
        double resistance = ValveResistance(limits.OpeningPct(_station));
        if ((pumps == 0 && HasPumps) || double.IsInfinity(resistance))
        {
            return 0;
        }

        double liftM = pumps > 0 ? PumpLiftM(flowM3s / pumps, limits.MaxSpeedPct) : 0;
        double openM = SourceM + liftM - (resistance * flowM3s * flowM3s);
        return Reduced(openM, PilotSettingM(limits.OpeningPct(_station)), flowM3s);
    }

    private double PilotSettingM(double positionPct) =>
        _station.Pilot?.SettingM(positionPct) ?? double.PositiveInfinity;

    private double Reduced(double headM, double settingM, double flowM3s) =>
        _station.Pilot is { } pilot ? Math.Min(headM, settingM - pilot.DroopM(flowM3s, BoreM2)) : headM;

    // With no other pump on, the common speed follows one that has its own, which can then rejoin without a jump.
    private double CommonReferencePct()
    {
        double commonPct = 0;
        double anyPct = 0;
        for (int i = 0; i < _participation.Length; i++)
        {
            Motor motor = _station.Motors[i];
            commonPct = Math.Max(commonPct, motor.HasOwnSpeed ? 0 : motor.ReferencePct);
            anyPct = Math.Max(anyPct, motor.ReferencePct);
        }

        return commonPct > 0 ? commonPct : anyPct;
    }

    private double PumpLiftM(double flowM3s, double speedPct)
    {
        double speed = speedPct / 100;
        return _spec.Model == LumpedModel.Lag
            ? LinearMPerPct * (speedPct - LinearZeroPct)
            : (_spec.PumpA * flowM3s * flowM3s) + (_spec.PumpB * flowM3s * speed) + (_spec.PumpC * speed * speed);
    }

    // Pumps in parallel have one head. It is found by bisection, as the one at which their flows add up.
    private double LiftAtUnequalSpeedsM(double flowM3s)
    {
        double highM = PumpLiftM(0, _station.SpeedPct);
        if (_spec.Model == LumpedModel.Lag)
        {
            return highM;
        }

        double perPumpM3s = flowM3s / _effectivePumps;
        double lowM = Math.Min(PumpLiftM(perPumpM3s, 0), PumpLiftM(perPumpM3s, _station.SpeedPct));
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
        for (int i = 0; i < _participation.Length; i++)
        {
            flowM3s += PumpFlowM3s(_participation[i], _station.Motors[i].SpeedPct, liftM);
        }

        return flowM3s;
    }

    // A pump delivers only below its shut-off head. Its flow is then the positive root of its curve.
    private double PumpFlowM3s(double participation, double speedPct, double liftM)
    {
        double speed = speedPct / 100;
        double belowShutOffM = (_spec.PumpC * speed * speed) - liftM;
        if (belowShutOffM <= 0)
        {
            return 0;
        }

        double linear = _spec.PumpB * speed;
        double root = Math.Sqrt((linear * linear) - (4 * _spec.PumpA * belowShutOffM));
        return participation * (linear + root) / (-2 * _spec.PumpA);
    }

    private double ValveResistance(double valvePct)
    {
        if (!_station.HasValve)
        {
            return 0;
        }

        double areaM2 = BoreM2;
        double openingPct = _station.Pilot is null ? valvePct : 100;
        return openingPct > 0
            ? ValveOpeningLaw.LossCoefficient(openingPct) / (2 * Physics.GravityMs2 * areaM2 * areaM2)
            : double.PositiveInfinity;
    }
}
