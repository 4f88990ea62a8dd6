using EdgePump.Protocol;

namespace EdgePump.Simulation.Plants;

/// <summary>The commissioned limits inside which a station must supply its customers.</summary>
internal sealed class SupplyLimits(Settings settings)
{
    public double CapM => settings.Number(ParameterId.DischargeMaxM);

    public double MaxSpeedPct => settings.Number(ParameterId.PumpMaxSpeedPct);

    /// <summary>Those that work, as many as may run together.</summary>
    public IEnumerable<int> SoundPumps(Pipework station) => Enumerable.Range(0, station.Motors.Count)
        .Where(pump => station.Motors[pump].IsSound)
        .Take(settings.Whole(ParameterId.PumpMaxRunning));

    /// <summary>The largest opening that the valve can reach.</summary>
    public double OpeningPct(Pipework station) =>
        station.IsValveStuck ? station.ValvePct : settings.Number(ParameterId.ValveMaxPct);
}
