using EdgePump.Protocol;
using EdgePump.Simulation.Plants;
using EdgePump.Station.Hardware;

namespace EdgePump.Simulation.Hardware;

/// <summary>
/// The board's analog inputs: a 15-bit converter that samples each sensor's loop current,
/// <code>
///   counts = clamp(round((current + Gaussian noise) / MaPerCount), 0, 32767)
/// </code>
/// The sensors are wired as the station's first settings say, and stay so. A later change of channel or range therefore
/// misreads them, as it would on site.
/// </summary>
internal sealed class SimulatedInputs : IAnalogInputs
{
    // The converter is an ADS1115, which measures the voltage across a shunt resistor.
    private const double FullScaleMv = 4096;
    private const double ShuntOhm = 150;
    private const int FullScaleCounts = 32767;
    private const double MaPerCount = FullScaleMv / ShuntOhm / (FullScaleCounts + 1);

    private readonly SimulatedSensor?[] _byChannel = new SimulatedSensor?[Signals.MaxChannels];
    private readonly SimulatedSensor[] _sensors;
    private readonly Pipework _pipework;
    private readonly SeededRandom _random;
    private double _filterAlpha = double.NaN;

    public SimulatedInputs(Settings settings, Pipework pipework, int seed)
    {
        _pipework = pipework;
        _random = new SeededRandom(seed, $"inputs {pipework.Spec.Id}");
        foreach (Signal signal in Enum.GetValues<Signal>().Where(settings.Has))
        {
            var sensor = new SimulatedSensor(signal, settings, pipework);
            int channelFromOne = settings.Whole(Signals.Id(signal, SignalSetting.Channel));
            Sensors[signal] = sensor;
            _byChannel[channelFromOne - 1] = sensor;
        }

        _sensors = [.. Sensors.Values];
    }

    public Dictionary<Signal, SimulatedSensor> Sensors { get; } = [];

    /// <summary>
    /// Where the next samples fall in the plant's last step, from 0 to 1. The simulated station sets it before each
    /// scan, and the sensors interpolate between the step's two ends.
    /// </summary>
    public double StepPosition { get; set; }

    public int ChannelCount => _byChannel.Length;

    /// <summary>Lets every sensor follow the plant over one of its steps.</summary>
    public void Advance(double stepS)
    {
        // The plant's step never changes, so this is worked out once.
        if (double.IsNaN(_filterAlpha))
        {
            _filterAlpha = FirstOrderLag.Alpha(stepS, _pipework.Spec.FilterS);
        }

        foreach (SimulatedSensor sensor in _sensors)
        {
            sensor.Advance(stepS, _filterAlpha);
        }
    }

    public bool Read(int channel, long nowUs, AnalogSample sample)
    {
        SimulatedSensor? sensor = _byChannel[channel];
        if (sensor?.Fault == SensorFault.Throws)
        {
            throw new IOException("The converter did not answer.");
        }

        if (sensor?.Fault == SensorFault.Silent)
        {
            return false;
        }

        if (sensor is { Fault: not SensorFault.Freeze })
        {
            double milliamps = sensor.CurrentMa(StepPosition) + (sensor.NoiseMa * _random.Gaussian());
            sensor.LastCounts = (int)Math.Clamp(Math.Round(milliamps / MaPerCount), 0, FullScaleCounts);
        }

        int counts = sensor?.LastCounts ?? 0;
        sample.Set(counts, sensor?.Fault == SensorFault.NotANumber ? double.NaN : counts * MaPerCount, nowUs);
        return true;
    }
}
