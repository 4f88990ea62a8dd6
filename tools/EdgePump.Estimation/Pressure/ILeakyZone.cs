namespace EdgePump.Estimation.Pressure;

/// <summary>
/// A steady-state model of the supply zone behind one pump station, with leakage that depends on the pressure. The
/// savings study uses it to compare ways of setting the station's discharge pressure.
/// </summary>
public interface ILeakyZone
{
    LeakLaw Leak { get; set; }

    /// <summary>The zone at a given discharge pressure.</summary>
    /// <param name="demandRatio">The factor on the zone's base demand.</param>
    ZoneState At(double dischargeM, double demandRatio);

    /// <summary>The zone at the lowest discharge pressure that keeps a minimum pressure everywhere.</summary>
    /// <param name="demandRatio">The factor on the zone's base demand.</param>
    ZoneState Keeping(double minPressureM, double demandRatio);
}

/// <summary>A supply zone in one steady state.</summary>
/// <param name="DischargeM">The pressure at the station's outlet.</param>
/// <param name="EndM">The lowest pressure in the zone.</param>
/// <param name="FlowM3h">The station's flow into the zone.</param>
/// <param name="LeakM3h">The whole zone's leakage.</param>
/// <param name="EndNode">The id of the junction with the lowest pressure, if the zone is a network model.</param>
public sealed record ZoneState(double DischargeM, double EndM, double FlowM3h, double LeakM3h, string? EndNode = null);
