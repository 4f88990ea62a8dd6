namespace EdgePump.Bursts.Events;

/// <summary>All that the sensors have reported about one pressure event. It is the input of the locators.</summary>
/// <param name="Arrivals">At least one, in order of time.</param>
/// <param name="SilentSensors">The sensors that were working, and detected nothing.</param>
internal sealed record EventObservations(
    IReadOnlyList<Arrival> Arrivals, IReadOnlyList<string> SilentSensors, IReadOnlyList<Waveform> Waveforms)
{
    public Arrival First => Arrivals[0];

    /// <summary>When the next event begins. The waveforms are not used beyond that time.</summary>
    public double NextEventS { get; init; } = double.PositiveInfinity;

    public EventObservations Without(string sensor) => this with
    {
        Arrivals = [.. Arrivals.Where(arrival => arrival.Sensor != sensor)],
        Waveforms = [.. Waveforms.Where(waveform => waveform.Sensor != sensor)],
    };
}
