using EdgePump.Protocol;
using EdgePump.Simulation.Plants;

namespace EdgePump.Simulation.Hardware;

public enum SensorFault
{
    None,

    /// <summary>The current falls to 0 mA, as fast as the input filter lets it.</summary>
    BrokenWire,

    /// <summary>The current rises to 24 mA.</summary>
    ShortCircuit,

    /// <summary>The converter repeats its last count.</summary>
    Freeze,

    /// <summary>The adapter throws.</summary>
    Throws,

    /// <summary>No conversion is ever ready.</summary>
    Silent,

    /// <summary>The adapter reports a current that is not a number.</summary>
    NotANumber,

    /// <summary>The tapping is blocked: the transducer keeps its present value, with its ordinary noise.</summary>
    Stuck,
}

/// <summary>A 4-20 mA transducer, its loop and the input filter.</summary>
public sealed class SimulatedSensor
{
    private const double ShortCircuitMa = 24;

    // NAMUR NE 43: a healthy transducer stays inside these.
    private const double LowestMa = 3.8;
    private const double HighestMa = 20.5;

    private readonly Pipework _pipework;
    private readonly Signal _measures;
    private readonly double _maPerUnit;
    private readonly double _elevationM;
    private double _earlierMa = double.NaN;
    private double _latestMa = double.NaN;
    private double _tappedValue = double.NaN;

    internal SimulatedSensor(Signal signal, Settings settings, Pipework pipework)
    {
        _pipework = pipework;
        _measures =
            signal != Signal.Backup ? signal
            : settings.Flag(ParameterId.BackupFor) ? Signal.End
            : Signal.Discharge;
        _maPerUnit = 16 / settings.Number(Signals.Id(signal, SignalSetting.Range));
        _elevationM = signal == Signal.Flow ? 0 : settings.Number(Signals.Id(signal, SignalSetting.Elevation));
        NoiseMa = _maPerUnit * (signal == Signal.Flow ? pipework.Spec.FlowNoiseM3h : pipework.Spec.NoiseM);
    }

    public SensorFault Fault { get; set; }

    /// <summary>The transducer's error, in its own unit.</summary>
    public double Offset { get; set; }

    /// <summary>By how much <see cref="Offset"/> grows in an hour.</summary>
    public double DriftPerH { get; set; }

    /// <summary>The transducer's error in percent of its reading.</summary>
    public double GainErrorPct { get; set; }

    /// <summary>When set, the transducer is off the main and on a calibrator at this value.</summary>
    public double? Applied { get; set; }

    internal double NoiseMa { get; }

    internal int LastCounts { get; set; }

    /// <summary>A sensor that the plant gives no value counts too, as its loop carries no current.</summary>
    internal bool HasFault => Fault != SensorFault.None || Offset != 0 || GainErrorPct != 0
        || Applied is not null || double.IsNaN(_tappedValue);

    /// <summary>Follows the plant over one of its steps.</summary>
    internal void Advance(double stepS, double filterShare)
    {
        Offset += DriftPerH * stepS / 3600;
        if (Fault != SensorFault.Stuck || double.IsNaN(_tappedValue))
        {
            _tappedValue = TrueValue() - _elevationM;
        }

        double value = ((Applied ?? _tappedValue) * (1 + (GainErrorPct / 100))) + Offset;
        double loopMa = Fault == SensorFault.BrokenWire || double.IsNaN(value) ? 0
            : Fault == SensorFault.ShortCircuit ? ShortCircuitMa
            : Math.Clamp(4 + (value * _maPerUnit), LowestMa, HighestMa);
        _earlierMa = double.IsNaN(_latestMa) ? loopMa : _latestMa;
        _latestMa = Lag.Follow(_earlierMa, loopMa, filterShare);
    }

    /// <summary>The current at a point of the plant's last step, from 0 at its start to 1 at its end.</summary>
    internal double CurrentMa(double position) => double.Lerp(_earlierMa, _latestMa, position);

    private double TrueValue() => _measures switch
    {
        Signal.Discharge => _pipework.DischargeM,
        Signal.End => _pipework.EndM,
        Signal.Suction => _pipework.SuctionM,
        Signal.Level => _pipework.LevelM,
        _ => _pipework.FlowM3h,
    };
}
