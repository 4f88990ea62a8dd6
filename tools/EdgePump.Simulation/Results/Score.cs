using EdgePump.Simulation.Plants;

namespace EdgePump.Simulation.Results;

/// <summary>
/// A station's performance statistics, gathered from the plant's true values at every step. The error is that of what
/// its mode controls: the end pressure, the discharge pressure, or a level outside its band. A statistic for which
/// there were no values is NaN.
/// </summary>
public sealed class Score
{
    private double _timeWithSetpointS;
    private int _startsAtFirstStep = -1;

    /// <summary>The mean absolute error, over the time in which there was a setpoint.</summary>
    public double MeanAbsErrorM => IntegratedAbsErrorMS / _timeWithSetpointS;

    /// <summary>The largest absolute error.</summary>
    public double MaxAbsErrorM { get; private set; } = double.NaN;

    /// <summary>The integral of the absolute error (IAE), in metre-seconds.</summary>
    public double IntegratedAbsErrorMS { get; private set; }

    /// <summary>The lowest end pressure.</summary>
    public double MinEndM { get; private set; } = double.NaN;

    /// <summary>The highest end pressure.</summary>
    public double MaxEndM { get; private set; } = double.NaN;

    /// <summary>The highest discharge pressure.</summary>
    public double MaxDischargeM { get; private set; } = double.NaN;

    /// <summary>The electrical energy that the pumps used.</summary>
    public double EnergyKwh { get; private set; }

    /// <summary>The water that the station delivered.</summary>
    public double VolumeM3 { get; private set; }

    /// <summary>How many times a motor started.</summary>
    public int Starts { get; private set; }

    internal void Add(Pipework pipework, double errorM, double stepS)
    {
        if (!double.IsNaN(errorM))
        {
            _timeWithSetpointS += stepS;
            IntegratedAbsErrorMS += Math.Abs(errorM) * stepS;
            MaxAbsErrorM = double.MaxNumber(MaxAbsErrorM, Math.Abs(errorM));
        }

        MinEndM = double.MinNumber(MinEndM, pipework.EndM);
        MaxEndM = double.MaxNumber(MaxEndM, pipework.EndM);
        MaxDischargeM = double.MaxNumber(MaxDischargeM, pipework.DischargeM);
        EnergyKwh += pipework.PowerKw * stepS / 3600;
        VolumeM3 += pipework.FlowM3h * stepS / 3600;
        int starts = pipework.TotalStarts;
        if (_startsAtFirstStep < 0)
        {
            _startsAtFirstStep = starts;
        }

        Starts = starts - _startsAtFirstStep;
    }
}
