using EdgePump.Hydraulics;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Simulation.Plants;

/// <summary>
/// The source, pumps and valve of a lumped plant, as one curve of head against flow. Running pumps share one speed and the flow,
/// and their number ramps when one joins or leaves.
/// </summary>
internal sealed class LumpedSupply
{
    private const double Gravity = 9.80665;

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
        _valveResistance = _station.HasValve ? ValveResistance() : 0;
        double referencePct = 0;
        _pumps = 0;
        for (int i = 0; i < _shares.Length; i++)
        {
            Motor motor = _station.Motors[i];
            referencePct = Math.Max(referencePct, motor.ReferencePct);
            _shares[i] = Math.Clamp(_shares[i] + (motor.IsOn ? _joinShare : -_joinShare), 0, 1);
            _pumps += _shares[i];
        }

        _speedPct = Lag.Follow(_speedPct, referencePct, _speedShare);
        for (int i = 0; i < _shares.Length; i++)
        {
            _station.Motors[i].SpeedPct = _shares[i] > 0 ? _speedPct : 0;
        }
    }

    public double HeadM(double flowM3s) => SourceM + LiftM(flowM3s) - (_valveResistance * flowM3s * flowM3s);

    public double LiftM(double flowM3s)
    {
        if (_pumps <= 0)
        {
            return 0;
        }

        double each = flowM3s / _pumps, speed = _speedPct / 100;
        return _spec.Model == LumpedModel.Lag
            ? LinearMPerPct * (_speedPct - LinearZeroPct)
            : (_spec.PumpA * each * each) + (_spec.PumpB * each * speed) + (_spec.PumpC * speed * speed);
    }

    private double ValveResistance()
    {
        double areaM2 = Math.PI / 4 * Math.Pow(_spec.ValveDiameterMm / 1000, 2);
        return _station.ValvePct > 0
            ? ValveOpeningLaw.LossCoefficient(_station.ValvePct) / (2 * Gravity * areaM2 * areaM2)
            : double.PositiveInfinity;
    }
}
