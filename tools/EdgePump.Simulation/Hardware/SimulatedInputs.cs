using EdgePump.Protocol;
using EdgePump.Simulation.Plants;
using EdgePump.Station.Hardware;

namespace EdgePump.Simulation.Hardware;

/// <summary>
/// A 15-bit converter on eight inputs. The sensors are wired as the station's first settings say, and stay so:
/// a later change of channel or range misreads them, as it would on site.
/// </summary>
internal sealed class SimulatedInputs : IAnalogInputs
{
    // An ADS1115 at 4.096 V across 150 ohm.
    private const int FullScaleCounts = 32767;
    private const double MaPerCount = 4096.0 / 150 / 32768;

    private readonly SimulatedSensor?[] _byChannel = new SimulatedSensor?[Signals.MaxChannels];
    private readonly SimulatedSensor[] _wired;
    private readonly Pipework _pipework;
    private readonly SeededNoise _noise;
    private double _filterShare = double.NaN;

    public SimulatedInputs(Settings settings, Pipework pipework, int seed)
    {
        _pipework = pipework;
        _noise = new SeededNoise(seed, $"inputs {pipework.Spec.Id}");
        foreach (Signal signal in Enum.GetValues<Signal>().Where(settings.Has))
        {
            Sensors[signal] = new SimulatedSensor(signal, settings, pipework);
            _byChannel[settings.Whole(Signals.Id(signal, SignalSetting.Channel)) - 1] = Sensors[signal];
        }

        _wired = [.. Sensors.Values];
    }

    public Dictionary<Signal, SimulatedSensor> Sensors { get; } = [];

    /// <summary>Where the next samples fall in the plant's last step, from 0 to 1.</summary>
    public double StepPosition { get; set; }

    public int ChannelCount => _byChannel.Length;

    public void Advance(double stepS)
    {
        _filterShare = double.IsNaN(_filterShare) ? Lag.Share(stepS, _pipework.Spec.FilterS) : _filterShare;
        foreach (SimulatedSensor sensor in _wired)
        {
            sensor.Advance(stepS, _filterShare);
        }
    }

    public bool Read(int channel, long nowUs, AnalogSample sample)
    {
        SimulatedSensor? sensor = _byChannel[channel];
        if (sensor?.Fault is SensorFault.Throws or SensorFault.Silent)
        {
            return sensor.Fault == SensorFault.Throws ? throw new IOException("The converter did not answer.") : false;
        }

        if (sensor is { Fault: not SensorFault.Freeze })
        {
            double milliamps = sensor.CurrentMa(StepPosition) + (sensor.NoiseMa * _noise.Gaussian());
            sensor.LastCounts = (int)Math.Clamp(Math.Round(milliamps / MaPerCount), 0, FullScaleCounts);
        }

        int counts = sensor?.LastCounts ?? 0;
        sample.Set(counts, sensor?.Fault == SensorFault.NotANumber ? double.NaN : counts * MaPerCount, nowUs);
        return true;
    }
}
