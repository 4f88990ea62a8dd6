using EdgePump.Protocol;

namespace EdgePump.Simulation.Studies;

/// <summary>
/// How one station's true end pressure responded to a draw, relative to its setpoint <c>end.setpoint_m</c>.
/// </summary>
public sealed class StationResponse
{
    private readonly SimulatedStation _station;
    private readonly SwingMeter _lateSwing = new();
    private double _firstDischargeM = double.NaN;

    internal StationResponse(SimulatedStation station) => _station = station;

    public string Id => _station.Id;

    /// <summary>The furthest that it fell below the setpoint.</summary>
    public double DropM { get; private set; }

    /// <summary>The furthest that it rose above the setpoint.</summary>
    public double OvershootM { get; private set; }

    /// <summary>The integral of the absolute error, in metre-seconds.</summary>
    public double IntegratedErrorMS { get; private set; }

    /// <summary>The end pressure minus the setpoint, at the last sample.</summary>
    public double FinalErrorM { get; private set; }

    /// <summary>The furthest that the discharge pressure rose above its value at 0 s.</summary>
    public double DischargeRiseM { get; private set; }

    /// <summary>The peak-to-peak oscillation over the run's last 100 s.</summary>
    public double LateSwingM => _lateSwing.Size;

    /// <summary>Takes a sample that stands for <paramref name="stepS"/> of the run.</summary>
    internal void Add(double stepS, bool isLate)
    {
        if (double.IsNaN(_firstDischargeM))
        {
            _firstDischargeM = _station.Pipework.DischargeM;
        }

        FinalErrorM = _station.Pipework.EndM - _station.Settings.Number(ParameterId.EndSetpointM);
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
