using EdgePump.Protocol;

namespace EdgePump.Simulation.Plants;

/// <summary>The commissioned limits inside which a station must supply its customers.</summary>
internal sealed class SupplyLimits(Settings settings)
{
    public double MaxDischargeM => settings.Number(ParameterId.DischargeMaxM);

    public double MaxSpeedPct => settings.Number(ParameterId.PumpMaxSpeedPct);

    /// <summary>The indices of the pumps that work, up to as many as may run together.</summary>
    public IEnumerable<int> HealthyPumps(Pipework station) => Enumerable.Range(0, station.Motors.Count)
        .Where(pump => station.Motors[pump].IsHealthy)
        .Take(settings.Whole(ParameterId.PumpMaxRunning));

    /// <summary>The largest opening that the valve can reach.</summary>
    public double OpeningPct(Pipework station) =>
        station.IsValveStuck ? station.ValvePct : settings.Number(ParameterId.ValveMaxPct);
}
