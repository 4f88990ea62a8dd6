using EdgePump.Protocol;
using EdgePump.Simulation.Plants;

namespace EdgePump.Simulation.Hardware;

/// <summary>
/// A 4-20 mA transducer with its loop and input filter. In each step of the plant,
/// <code>
///   value   = (true value - elevation) (1 + GainErrorPct / 100) + Offset
///   current = 4 mA + 16 mA value / range, limited to 3.8 to 20.5 mA
/// </code>
/// and the current passes through a first-order lag. Values are in m, or in m3/h for a flow meter.
/// </summary>
public sealed class SimulatedSensor
{
    private const double LiveZeroMa = 4;
    private const double SpanMa = 16;
    private const double ShortCircuitMa = 24;

    // NAMUR NE 43: a healthy transducer stays inside these.
    private const double LowestMa = 3.8;
    private const double HighestMa = 20.5;

    private readonly Pipework _pipework;
    private readonly Signal _quantity;
    private readonly double _maPerUnit;
    private readonly double _elevationM;
    private double _stepStartMa = double.NaN;
    private double _stepEndMa = double.NaN;
    private double _valueAtTapping = double.NaN;

    internal SimulatedSensor(Signal signal, Settings settings, Pipework pipework)
    {
        _pipework = pipework;
        _quantity = QuantityOf(signal, settings);
        _maPerUnit = SpanMa / settings.Number(Signals.Id(signal, SignalSetting.Range));
        _elevationM = signal == Signal.Flow ? 0 : settings.Number(Signals.Id(signal, SignalSetting.Elevation));
        NoiseMa = _maPerUnit * (signal == Signal.Flow ? pipework.Spec.FlowNoiseM3h : pipework.Spec.NoiseM);
    }

    /// <summary>The failure that it has now.</summary>
    public SensorFault Fault { get; set; }

    /// <summary>The transducer's zero error, in its own unit.</summary>
    public double Offset { get; set; }

    /// <summary>By how much <see cref="Offset"/> grows in an hour.</summary>
    public double DriftPerH { get; set; }

    /// <summary>The transducer's error in percent of its reading.</summary>
    public double GainErrorPct { get; set; }

    /// <summary>When set, the transducer is off the main and on a calibrator at this value.</summary>
    public double? Applied { get; set; }

    /// <summary>The standard deviation of the noise on each sample.</summary>
    internal double NoiseMa { get; }

    /// <summary>The converter's last result, which a frozen one repeats.</summary>
    internal int LastCounts { get; set; }

    /// <summary>
    /// Whether anything makes it read wrongly. So does having no value from the plant, which leaves its loop without
    /// current.
    /// </summary>
    internal bool HasFault => Fault != SensorFault.None || Offset != 0 || GainErrorPct != 0
        || Applied is not null || double.IsNaN(_valueAtTapping);

    /// <summary>Follows the plant over one of its steps.</summary>
    internal void Advance(double stepS, double filterAlpha)
    {
        Offset += DriftPerH * stepS / 3600;
        if (Fault != SensorFault.Stuck || double.IsNaN(_valueAtTapping))
        {
            _valueAtTapping = TrueValue() - _elevationM;
        }

        double value = ((Applied ?? _valueAtTapping) * (1 + (GainErrorPct / 100))) + Offset;
        double loopMa = LoopCurrentMa(value);
        _stepStartMa = double.IsNaN(_stepEndMa) ? loopMa : _stepEndMa;
        _stepEndMa = FirstOrderLag.Step(_stepStartMa, loopMa, filterAlpha);
    }

    /// <summary>The current at a point of the plant's last step, from 0 at its start to 1 at its end.</summary>
    internal double CurrentMa(double position) => double.Lerp(_stepStartMa, _stepEndMa, position);

    // A backup sensor measures the same pressure as the sensor that it backs up.
    private static Signal QuantityOf(Signal signal, Settings settings)
    {
        if (signal != Signal.Backup)
        {
            return signal;
        }

        return settings.Flag(ParameterId.BackupFor) ? Signal.End : Signal.Discharge;
    }

    private double LoopCurrentMa(double value)
    {
        if (Fault == SensorFault.BrokenWire || double.IsNaN(value))
        {
            return 0;
        }

        return Fault == SensorFault.ShortCircuit
            ? ShortCircuitMa
            : Math.Clamp(LiveZeroMa + (value * _maPerUnit), LowestMa, HighestMa);
    }

    private double TrueValue() => _quantity switch
    {
        Signal.Discharge => _pipework.DischargeM,
        Signal.End => _pipework.EndM,
        Signal.Suction => _pipework.SuctionM,
        Signal.Level => _pipework.LevelM,
        _ => _pipework.FlowM3h,
    };
}
