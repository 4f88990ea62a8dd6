namespace EdgePump.Bursts.Events;

/// <summary>
/// All that is known of one event: its arrivals in order of time, the sensors that listened in vain, and waveforms.
/// </summary>
internal sealed record Evidence(IReadOnlyList<Arrival> Arrivals, IReadOnlyList<string> SilentSensors,
    IReadOnlyList<Waveform> Waveforms)
{
    public Arrival First => Arrivals[0];

    /// <summary>When the next event begins to disturb the waveforms.</summary>
    public double UntilS { get; init; } = double.PositiveInfinity;

    public Evidence Without(string sensor) => this with
    {
        Arrivals = [.. Arrivals.Where(arrival => arrival.Sensor != sensor)],
        Waveforms = [.. Waveforms.Where(waveform => waveform.Sensor != sensor)],
    };
}
