using EdgePump.Simulation.Plants;

namespace EdgePump.Simulation.Results;

/// <summary>
/// How a station did, from the plant's true values at every step. A figure with nothing to go on is NaN.
/// </summary>
public sealed class Score
{
    private double _judgedS;
    private int _startsBefore = -1;

    /// <summary>
    /// Of what the station's mode controls: the end or the discharge pressure, or a level outside its band.
    /// </summary>
    public double MeanAbsErrorM => IntegratedAbsErrorMS / _judgedS;

    public double MaxAbsErrorM { get; private set; } = double.NaN;

    public double IntegratedAbsErrorMS { get; private set; }

    public double MinEndM { get; private set; } = double.NaN;

    public double MaxEndM { get; private set; } = double.NaN;

    public double MaxDischargeM { get; private set; } = double.NaN;

    public double EnergyKwh { get; private set; }

    public double VolumeM3 { get; private set; }

    public int Starts { get; private set; }

    internal void Add(Pipework water, double errorM, double stepS)
    {
        if (!double.IsNaN(errorM))
        {
            _judgedS += stepS;
            IntegratedAbsErrorMS += Math.Abs(errorM) * stepS;
            MaxAbsErrorM = double.MaxNumber(MaxAbsErrorM, Math.Abs(errorM));
        }

        MinEndM = double.MinNumber(MinEndM, water.EndM);
        MaxEndM = double.MaxNumber(MaxEndM, water.EndM);
        MaxDischargeM = double.MaxNumber(MaxDischargeM, water.DischargeM);
        EnergyKwh += water.PowerKw * stepS / 3600;
        VolumeM3 += water.FlowM3h * stepS / 3600;
        int starts = 0;
        for (int i = 0; i < water.Motors.Count; i++)
        {
            starts += water.Motors[i].Starts;
        }

        _startsBefore = _startsBefore < 0 ? starts : _startsBefore;
        Starts = starts - _startsBefore;
    }
}
