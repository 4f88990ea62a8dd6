using EdgePump.Protocol;

namespace EdgePump.Simulation.Studies;

/// <summary>How one station's far end fared against its own setpoint.</summary>
public sealed class StationResponse
{
    private readonly SimulatedStation _station;
    private readonly Swing _lateSwing = new();
    private double _firstDischargeM = double.NaN;

    internal StationResponse(SimulatedStation station) => _station = station;

    public string Id => _station.Id;

    public double DropM { get; private set; }

    public double OvershootM { get; private set; }

    public double IntegratedErrorMS { get; private set; }

    public double FinalErrorM { get; private set; }

    public double DischargeRiseM { get; private set; }

    /// <summary>Over the run's last 100 s.</summary>
    public double LateSwingM => _lateSwing.Size;

    internal void Add(double stepS, bool isLate)
    {
        FinalErrorM = _station.Pipework.EndM - _station.Settings.Number(ParameterId.EndSetpointM);
        _firstDischargeM = double.IsNaN(_firstDischargeM) ? _station.Pipework.DischargeM : _firstDischargeM;
        DropM = Math.Max(DropM, -FinalErrorM);
        OvershootM = Math.Max(OvershootM, FinalErrorM);
        IntegratedErrorMS += Math.Abs(FinalErrorM) * stepS;
        DischargeRiseM = Math.Max(DischargeRiseM, _station.Pipework.DischargeM - _firstDischargeM);
        if (isLate)
        {
            _lateSwing.Add(FinalErrorM);
        }
    }
}
